"""Thin layers for other packages. Only the modules and names in the manual are public."""
