"""Rows of text cells: the form in which text files and workbooks both arrive."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice, pairwise

BATCH_ROWS = 2_000
FIRST_BATCH_ROWS = 256  # it holds the header, and so is read a row at a time
HEAD_ROWS = 250  # by which a format is recognised


@dataclass(frozen=True)
class Batch:
    """Rows in one flat list: a list for each row would cost more than the parsing."""

    lines: Sequence[int]  # from 1, as an editor or a spreadsheet numbers them
    widths: list[int]
    cells: list[str]

    @classmethod
    def of(cls, lines: Sequence[int], rows: Sequence[list[str]]) -> "Batch":
        return cls(lines, list(map(len, rows)), list(chain.from_iterable(rows)))

    def __len__(self) -> int:
        return len(self.widths)

    def rows(self, first: int = 0) -> Iterator[list[str]]:
        ends = accumulate(self.widths[first:], initial=sum(self.widths[:first]))
        return (self.cells[start:end] for start, end in pairwise(ends))

    def columns(self, count: int) -> list[list[str]]:
        """The first `count` columns, with blanks where a row is shorter."""
        cells, width = self.cells, self.widths[0]
        if width < count or self.widths.count(width) < len(self):
            padding, width = [""] * count, count
            cells = list(chain.from_iterable((row + padding)[:count] for row in self.rows()))
        return [cells[position::width] for position in range(count)]


@dataclass(frozen=True)
class Dialect:
    """How to take a grid's cells."""

    separator: str = ""  # none in a workbook, whose cells cannot slip into another column
    decimal: str | None = None  # as the user stated it
    header_line: int | None = None
    labels: tuple[str, ...] = ()  # columns that are text even if they hold numbers
    wanted: tuple[str, ...] = ()  # the columns that the user named


@dataclass(frozen=True)
class Grid:
    """A file or a sheet, before anything is known about its layout."""

    head: list[list[str]]  # its first rows
    head_lines: list[int]
    short: bool  # whether the head is all of it
    batches: Iterable[Batch]  # from the top; they can be read once
    dialect: Dialect
    terminated: Callable[[], bool] = lambda: True  # whether the last line has its line end

    @property
    def top(self) -> list[list[str]]:
        """Where a maker's mark is looked for: someone may have typed a title above it."""
        return [row for row in self.head[:10] if row]

    @classmethod
    def of(cls, batches: Iterator[Batch], dialect: Dialect) -> "Grid":
        first: list[Batch] = []
        while sum(map(len, first)) <= HEAD_ROWS and (batch := next(batches, None)):
            first.append(batch)
        rows = list(islice(chain.from_iterable(batch.rows() for batch in first), HEAD_ROWS))
        lines = [line for batch in first for line in batch.lines]
        return cls(rows, lines[:HEAD_ROWS], len(lines) <= HEAD_ROWS, chain(first, batches), dialect)
