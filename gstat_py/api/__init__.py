"""The Python API: thin functions that check arrays, and call what the interpreter calls."""
