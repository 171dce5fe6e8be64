"""The error that users are meant to see."""

import difflib
from collections.abc import Iterable


class CoilrigError(ValueError):
    """Something the user can mend. The message names the cause and the cure."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Advice for a word that is not one of the choices: the nearest one, and the list."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), names, n=1)
    listed = f"choose from {', '.join(names)}"
    return f"did you mean {nearest[0]}? Otherwise {listed}" if nearest else listed
