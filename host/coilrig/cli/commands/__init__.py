"""Each module is one command and defines `command`.

All of them are imported for `coilrig --help`, so they import the rest of coilrig inside
their functions.
"""
