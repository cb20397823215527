"""The interactive variogram screen. Only `screen` and `widgets` know Textual."""
