"""Asking for a password without showing it."""

import getpass
import sys

from coilrig.text import printable


def ask_password(what: str) -> str | None:
    """None unless a person is there to answer."""
    if sys.stdin is None or not sys.stdin.isatty():
        return None
    return getpass.getpass(printable(f"Enter the {what}: "), sys.stderr)
