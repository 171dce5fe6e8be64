"""One module for each kind of instrument."""
