"""The coilrig firmware."""
