"""The command language: text to a frozen `Job`, and back."""
