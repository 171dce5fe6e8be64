"""Code that runs unchanged on MicroPython and CPython. It does no I/O."""

VERSION = "1.1.0"
