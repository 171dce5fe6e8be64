"""A table of the page, as text that is ready to print."""

from collections.abc import Sequence
from dataclasses import dataclass

MOST_ROWS = 300  # the workbook has the rest


@dataclass(frozen=True)
class Column:
    title: str
    unit: str = ""
    subscript: str = ""
    words: bool = False  # set to the left and free to wrap, unlike numbers


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    muted: frozenset[int] = frozenset()  # rows of points that the fits do not use


def cut_short(count: int) -> str:
    """What a caption says of a table that would have had so many rows."""
    if count <= MOST_ROWS:
        return ""
    return f" These are the first {MOST_ROWS} of {count:,}; the workbook has them all."
