"""How long work tells its caller what it is doing."""

from collections.abc import Callable

# What is being done, and the fraction of it that is done if that is known.
Progress = Callable[[str, float | None], None]


def silent(what: str, fraction: float | None) -> None:
    """Progress that goes nowhere."""
