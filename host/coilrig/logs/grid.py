"""Rows of text cells: the form in which text files and workbooks both arrive."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

BATCH_ROWS = 1_000


class Batch(NamedTuple):
    lines: Sequence[int]  # from 1, as an editor or a spreadsheet numbers them
    rows: list[list[str]]


@dataclass(frozen=True)
class Dialect:
    """How to take a grid's cells."""

    separator: str = ""  # none in a workbook, whose cells cannot slip into another column
    decimal: str | None = None  # as the user stated it
    header_line: int | None = None
    labels: tuple[str, ...] = ()  # columns that are text even if they hold numbers
