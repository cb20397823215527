"""Grid maps. Each format is a module with a `FORMAT`; `catalogue` lists them."""
