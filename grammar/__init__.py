"""The Lark grammar of the command language, shipped as `gstat_py.grammar`."""
