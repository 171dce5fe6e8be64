"""The run file, and what a recording keeps in it."""
