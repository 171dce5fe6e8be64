"""Finding what is wrong with a source and its sensors."""
