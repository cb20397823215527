"""Sample variograms, and fitting models to them."""
