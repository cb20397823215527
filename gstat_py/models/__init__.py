"""Variogram models as values: their shapes, anisotropy and printed form."""
