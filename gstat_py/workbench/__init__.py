"""The interactive variogram screen."""
