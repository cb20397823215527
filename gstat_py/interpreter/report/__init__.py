"""All that a job tells its user: the report, the listings for debugging, and warnings."""
