"""Cutting a grid into sections, each a header and its rows, by structure alone."""

import re
from collections import deque
from collections.abc import Iterable

from coilrig.logs import limits
from coilrig.logs.structure import amounts, cells
from coilrig.logs.structure.cells import BLANK, TEXT
from coilrig.logs.structure.grid import Batch, Dialect
from coilrig.logs.structure.header_rows import Header, Row, find_header, header_at, names_channels
from coilrig.logs.structure.section import Section

_STATISTIC = re.compile(r"(grand |sub)?(totals?|sum|mean|average|avg|st(an)?d(ard)?\.? ?dev\w*)\W*")
_EXTREME = re.compile(r"(min|max)(imum)?\W*|median|count|std|sd")


class Scan:
    reach = 8  # rows above the first row of data in which its header is looked for

    def __init__(self, batches: Iterable[Batch], dialect: Dialect) -> None:
        self.dialect = dialect
        self.sections: list[Section] = []
        self.top: list[Row] = []  # the file's first rows, for what its preamble says
        self.strays: list[int] = []  # lines that hold values, but in no section
        self.statistics: list[int] = []  # lines of totals and means
        self.last_line = 0
        self._current: Section | None = None
        self._above: deque[Row] = deque(maxlen=self.reach)  # since the last row of data
        self._doubtful: list[Row] = []  # those of them that hold values
        cell_count = 0
        for batch in batches:
            cell_count += len(batch.cells)
            limits.check(cell_count, limits.CELLS, "cells")
            self.last_line = batch.lines[-1]
            if self._above or not (self._current and self._current.add_if_regular(batch)):
                for line, row in zip(batch.lines, batch.rows(), strict=True):
                    self._take(Row.of(line, row))
        self.trailing = list(self._above)  # the rows below the last row of data
        self._pass_over(since=0)

    @property
    def main(self) -> Section | None:
        """The section that holds the file's measurements."""
        if self.dialect.header_line:
            return next(iter(self.sections), None)
        return max(self.sections, key=lambda section: section.weight, default=None)

    def _take(self, row: Row) -> None:
        if not row.kinds.strip(BLANK):
            return
        if len(self.top) < limits.PREAMBLE_ROWS:
            self.top.append(row)
        if row.line < (self.dialect.header_line or 0):
            return
        current = self._current
        if TEXT in row.kinds and not (current and row.kinds == current.first.kinds):
            row = self._with_amounts(row)
        if current and self._is_statistic(row, current):
            self.statistics.append(row.line)
            return
        fits = current is not None and current.resembles(row)
        data = fits or _looks_like_data(row)
        if not (current and row.kinds == current.first.kinds) and _lists_channels(row):
            fits = data = False
        if data and (header := self._header_for(row)):
            self._pass_over(since=header.row.line)
            self._current = self._section_under(header, row)
            self._current.add(row)
        elif current and fits and row.cells != current.header.row.cells:
            self._pass_over(since=0)
            current.add(row)
        else:
            self._above.append(row)
            if cells.count_values(row.kinds):
                self._doubtful.append(row)
                if len(self._doubtful) > limits.PREAMBLE_ROWS:
                    self._pass_over(since=0)

    def _with_amounts(self, row: Row) -> Row:
        """Cells such as "5 V" are readings only below a header; in one, they are names."""
        read = amounts.as_numbers(row)
        named = any(
            above.kinds.count(TEXT) >= cells.count_values(read.kinds) for above in self._above
        )
        follows = self._current and self._current.resembles(read)
        return read if named or follows else row

    def _header_for(self, row: Row) -> Header | None:
        above = list(self._above)
        if self.dialect.header_line and not self.sections:
            stated = above and above[0].line == self.dialect.header_line
            return header_at(above, 0) if stated else None
        return find_header(above, row) if above else None

    def _pass_over(self, since: int) -> None:
        """Forget the rows above. Those before line `since` are a preamble, and no loss."""
        for row in self._doubtful:
            lost = self._current or since
            if lost and (row.line > since or (_is_all_values(row) and not names_channels(row))):
                self.strays.append(row.line)
        self._doubtful.clear()
        self._above.clear()

    def _section_under(self, header: Header, first: Row) -> Section:
        for section in self.sections:
            if section.header.headings == header.headings:
                return section
        limits.check(len(self.sections), limits.TABLES, "different headers")
        self.sections.append(Section(header, first, self.dialect))
        return self.sections[-1]

    def _is_statistic(self, row: Row, section: Section) -> bool:
        position = row.kinds.find(TEXT)
        if position < 0 or not cells.count_values(row.kinds):
            return False
        word = row.cell(position).lower()
        follows = self.statistics[-1:] == [row.line - 1]
        if word == section.first.cell(position).lower():
            return False
        in_numbers = section.first.kinds[position : position + 1] == cells.NUMBER
        extreme = (follows or in_numbers) and _EXTREME.fullmatch(word)
        return bool(extreme or _STATISTIC.fullmatch(word))


def _looks_like_data(row: Row) -> bool:
    return cells.count_values(row.kinds) >= 2 or _is_all_values(row)


def _lists_channels(row: Row) -> bool:
    return row.kinds.count(cells.NUMBER) > 1 and names_channels(row)


def _is_all_values(row: Row) -> bool:
    return TEXT not in row.kinds
