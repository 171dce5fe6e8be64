"""Giving back the heap that a module's code takes."""

import sys


def forget(name: str) -> None:
    """A source file stays, since compiling it again would need far more than it frees."""
    if getattr(sys.modules.get(name), "__file__", "").endswith(".mpy"):
        del sys.modules[name]
        package, _, own = name.rpartition(".")
        delattr(sys.modules[package], own)
