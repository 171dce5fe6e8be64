"""A table of the page, as text that is ready to print."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from coilrig.views.figures.labels import ABSENT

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


def filled(table: Table) -> Table:
    """Without the columns that hold nothing."""
    kept = [
        i
        for i in range(len(table.columns))
        if any(row[i] not in (ABSENT, "") for row in table.rows)
    ]
    rows = [[row[i] for i in kept] for row in table.rows]
    return replace(table, columns=[table.columns[i] for i in kept], rows=rows)
