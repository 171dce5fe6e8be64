"""The rows under one header, turned into columns as they arrive."""

import sys
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.errors import CoilrigError
from coilrig.logs.structure import amounts, cells, stamps
from coilrig.logs.structure.cells import ANY, BLANK, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import BATCH_ROWS, Batch, Dialect
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading
from coilrig.logs.structure.table import Column, Table
from coilrig.logs.writing import unguard

_SAMPLE_ROWS = 200  # settle each column's kind and the decimal mark
_TAIL_ROWS = 50


class Section:
    """A fault waits in `problem`: it matters only if this turns out to be the file's table."""

    def __init__(self, header: Header, first: Row, dialect: Dialect) -> None:
        self.header, self.first, self.dialect = header, first, dialect
        self.width = len(header.headings)
        self.size = 0
        self.tail: deque[list[str]] = deque(maxlen=_TAIL_ROWS)
        self.misfits: list[tuple[int, int]] = []  # line, fields
        self.problem: str | None = None
        self._needed = header.fields or len(first.kinds[: self.width].rstrip(BLANK + TEXT))
        self._widest = 0
        self._decimal = "."
        self._columns: list[Column] = []
        self._parts: list[list[NDArray[Any]]] = []
        self._lines: list[NDArray[np.int64]] = []
        self._waiting: list[tuple[int, list[str]]] = []

    @property
    def weight(self) -> float:
        """How much it looks like the file's measurements, and not its list of channels."""
        kinds = self.first.kinds
        per_row = max(cells.count_values(kinds) - kinds.count(TEXT) / 2, 0.5)
        return (self.size + len(self.misfits) / 4) * per_row * (8 if STAMP in kinds else 1)

    def resembles(self, row: Row) -> bool:
        if row.kinds == self.first.kinds:
            return True
        pairs = list(zip(self.first.kinds, row.kinds, strict=False))
        values = cells.count_values(row.kinds[: self.width])
        words = pairs.count((NUMBER, TEXT)) + pairs.count((STAMP, TEXT))
        if not words:
            return values > 0
        if STAMP in self.first.kinds:
            return (STAMP, STAMP) in pairs and NUMBER in row.kinds
        return values > words

    def add(self, row: Row) -> None:
        shifted = len(row.cells) < self._needed or cells.count_values(row.kinds[self.width :])
        if self.header.kinds and not self.header.open_ended:
            shifted = shifted or bool("".join(row.cells[self.width :]).strip())
        if self.dialect.separator and shifted:
            self.misfits.append((row.line, len(row.cells)))
            return
        self._widest = max(self._widest, len(row.cells))
        self._waiting.append((row.line, row.cells))
        self.tail.append(row.cells)
        self.size += 1
        if len(self._waiting) >= BATCH_ROWS:
            self._flush()

    def add_if_regular(self, batch: Batch) -> bool:
        """Take a whole batch at once, unless one of its rows needs a closer look."""
        if self.size < _SAMPLE_ROWS or self.problem:
            return False
        if self.dialect.separator and min(batch.widths) < self._needed:
            return False
        self._flush()
        texts = batch.columns(max(self.width, *batch.widths))
        texts, beyond = texts[: self.width], texts[self.width :]
        if self.dialect.separator and any(map(any, beyond)):
            return False
        parts = self._convert(batch.lines, texts)
        empty = np.ones(len(batch), bool)
        expected = self.header.kinds or self.first.kinds
        for column, kind, values in zip(self._columns, expected, parts, strict=False):
            if column.kind == NUMBER and kind in (NUMBER, ANY):
                if (values == cells.UNREADABLE).any():
                    return False
                empty &= np.isnan(values)
            elif column.kind == STAMP and np.isnan(values).all(axis=1).any():
                return False
        if self.problem or empty.any():
            return False
        self._keep(batch.lines, texts, parts)
        self.tail.extend(batch.rows(max(0, len(batch) - _TAIL_ROWS)))
        self.size += len(batch)
        return True

    def table(self) -> Table:
        self._flush()
        self._check_widths()
        if self.problem:
            raise CoilrigError(self.problem)
        for column, parts in zip(self._columns, self._parts, strict=True):
            column.values = np.concatenate(parts)
            parts.clear()
        return Table(
            self._columns, np.concatenate(self._lines), self.header.row.line, self._decimal
        )

    def _check_widths(self) -> None:
        named = len(self.header.kinds or self.header.row.kinds.rstrip(BLANK))
        if len(self.misfits) > max(1, self.size / 5) or not self.size:
            line, fields = self.misfits[0]
        elif self.dialect.separator and self._widest < named and not self.header.kinds:
            line, fields = self.first.line, len(self.first.cells)
        else:
            return
        raise CoilrigError(
            f"line {line} has {fields} fields, but the header on line {self.header.row.line} has "
            f"{named}, so values could land in the wrong column. Give each column one name, and "
            "put quotes around any name or number that holds the separator"
        )

    def _flush(self) -> None:
        if not self._waiting:
            return
        lines, rows = zip(*self._waiting, strict=True)
        self._waiting = []
        texts = Batch.of(lines, rows).columns(self.width)
        if not self._columns:
            self._settle([sample[:_SAMPLE_ROWS] for sample in texts])
        if not self.problem:
            self._keep(lines, texts, self._convert(lines, texts))

    def _settle(self, texts: list[list[str]]) -> None:
        numeric = []
        declared = self.header.kinds or ANY * self.width
        for heading, kind, sample in zip(self.header.headings, declared, texts, strict=True):
            if any(heading.matches(label) for label in self.dialect.labels):
                kind = TEXT
            if kind == ANY and amounts.are_of_many_channels(heading, sample):
                kind = TEXT
            if kind != TEXT:
                heading, sample = amounts.settle(heading, sample)
                kind = self._kind(heading, sample) if kind == ANY else kind
            self._columns.append(Column(heading, kind, np.empty(0)))
            self._parts.append([])
            numeric += [sample] if kind == NUMBER else []
        found = self.dialect.decimal or cells.decimal_mark(numeric, self.dialect.separator)
        # Loggers do not mark thousands. Elsewhere, a doubtful comma among points is an error.
        self._decimal = found or ("," if self.header.kinds else ".")

    def _kind(self, heading: Heading, sample: Sequence[str]) -> str:
        kinds = cells.kinds(sample)
        if kinds.count(STAMP) > max(kinds.count(NUMBER), kinds.count(TEXT)):
            return STAMP
        measured = heading.unit or heading.channel
        return TEXT if kinds.count(TEXT) > kinds.count(NUMBER) and not measured else NUMBER

    def _convert(self, lines: Sequence[int], texts: list[list[str]]) -> list[NDArray[Any]]:
        parts: list[NDArray[Any]] = []
        for column, column_cells in zip(self._columns, texts, strict=True):
            if column.kind == STAMP:
                parts.append(stamps.parse(column_cells, column.traits))
            elif column.kind == TEXT:
                known = {cell: sys.intern(unguard(cells.clean(cell))) for cell in set(column_cells)}
                parts.append(np.array([known[cell] for cell in column_cells], object))
            else:
                try:
                    parts.append(self._numbers(column, column_cells))
                except cells.AmbiguousNumber as error:
                    line = next(
                        n for n, c in zip(lines, column_cells, strict=True) if error.cell in c
                    )
                    self.problem = f"line {line}, column {column}: {error}"
                    return []
        return parts

    def _numbers(self, column: Column, texts: list[str]) -> NDArray[Any]:
        stated = self.dialect.decimal is not None
        values = cells.numbers(texts, self._decimal, stated=stated)
        if column.heading.unit:
            amounts.fill(values, texts, column.heading.unit, self._decimal, stated=stated)
        return values

    def _keep(
        self, lines: Sequence[int], texts: list[list[str]], parts: list[NDArray[Any]]
    ) -> None:
        self._lines.append(np.array(lines, np.int64))
        for position, (column, values) in enumerate(zip(self._columns, parts, strict=False)):
            self._parts[position].append(values)
            if column.kind == NUMBER and not column.oddity:
                for row in np.flatnonzero(values == cells.UNREADABLE)[:1]:
                    column.oddity = lines[row], texts[position][row].strip()[:40]
