"""A file's table as it was read, before any column has a meaning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.errors import CoilrigError
from coilrig.logs.structure.headings import Heading
from coilrig.rig.measurements import Level, Notice


@dataclass(eq=False)
class Column:
    heading: Heading
    kind: str  # cells.NUMBER, STAMP or TEXT
    values: NDArray[Any]  # from cells.numbers or stamps.parse, or strings
    traits: set[str] = field(default_factory=set)  # of its stamps
    oddity: tuple[int, str] | None = None  # the first cell that is not of its kind, by line
    declared: bool = False  # the file's format says that it is a channel
    derived: bool = False  # computed from others, and not in the file

    def __str__(self) -> str:
        return str(self.heading)


@dataclass
class Table:
    columns: list[Column]
    lines: NDArray[np.int64]  # where each row is in the file
    header_line: int
    decimal: str
    preamble: list[list[str]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    layout: str | None = None  # if it is not a row for each scan or point
    container: str = "CSV"
    maker: str | None = None  # the logger whose format it is
    clock: Column | None = None  # the time column, if the format says which it is
    date_order: str | None = None  # that the logger itself writes

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, wanted: str) -> Column | None:
        """The column that a user means by a header, a name, a channel number or #position."""
        ranks = [column.heading.matches(wanted) for column in self.columns]
        best = max(ranks)
        found = [column for column, rank in zip(self.columns, ranks, strict=True) if rank == best]
        if best and len(found) > 1:
            raise CoilrigError(f"{wanted!r} could be {either(found)}; give the one you mean")
        return found[0] if best else None

    def require(self, flag: str, wanted: str) -> Column:
        column = self.find(wanted)
        if column is None and re.fullmatch(r"[A-Za-z]+\d+", wanted):  # the T1 of "Temp T1 (C)"
            tag = re.compile(rf"\b{wanted}\b", re.IGNORECASE)
            tagged = [each for each in self.columns if tag.search(each.heading.text)]
            column = tagged[0] if len(tagged) == 1 else None
        if column is None:
            raise CoilrigError(f"{flag}: there is no column {wanted!r}. {listing(self.columns)}")
        return column

    def select(self, rows: NDArray[Any] | slice) -> None:
        self.lines = self.lines[rows]
        for column in self.columns:
            column.values = column.values[rows]

    def note(self, code: str, message: str, level: Level = "warning") -> None:
        self.notices.append(Notice(code, message, level))


def either(columns: Sequence[Column]) -> str:
    return " or ".join(f"{column} (#{column.heading.position + 1})" for column in columns[:6])


def listing(columns: Sequence[Column]) -> str:
    return f"The columns found are {some([str(column) for column in columns], 60)}"


def some(items: Sequence[object], most: int = 5) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def on_lines(lines: Sequence[int]) -> str:
    return f"line{'s' if len(lines) > 1 else ''} {some(lines)}"
