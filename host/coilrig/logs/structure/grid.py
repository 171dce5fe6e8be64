"""Rows of text cells: the form in which text files and workbooks both arrive."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

BATCH_ROWS = 2_000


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
