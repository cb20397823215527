"""The compiled loops. They allocate nothing, hold no lock, and know only arrays."""
