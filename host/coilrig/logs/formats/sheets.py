"""Choosing among a file's sheets, and reading the table in one."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.recognising import read_recognised
from coilrig.logs.structure.assembling import assemble, no_table
from coilrig.logs.structure.cells import EITHER_WAY
from coilrig.logs.structure.grid import BATCH_ROWS, Batch, Dialect, Grid
from coilrig.logs.structure.headings import Heading, fold
from coilrig.logs.structure.scanning import Scan
from coilrig.logs.structure.table import Table, some

Suits = Callable[[list[Heading]], int]  # how many of the wanted quantities a header names
Found = dict[str, tuple[float, list[Heading]]]  # the weight and the header of each sheet's table

AS_CSV = "save the sheet as CSV"
_DAY_ZERO = dt.datetime(1899, 12, 31)


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Iterable[Sequence[Any]]]  # from its first, each time
    visible: bool


def read_sheet(
    sheets: Mapping[str, Sheet], dialect: Dialect, name: str | None, suits: Suits | None
) -> Table:
    visible = {title: sheet for title, sheet in sheets.items() if sheet.visible} or sheets
    if name:
        titles = [named(sheets, name)]
    else:
        titles = list(visible) if len(visible) == 1 else choose(_tables(visible, dialect), suits)
    grid = Grid.of(_batches(sheets[titles[0]]), dialect)
    table = read_recognised([grid])
    if table is None:
        table = assemble(Scan(grid.batches, dialect))
    note_others(table, titles)
    return table


def named(titles: Collection[str], name: str) -> str:
    found = [name] if name in titles else [title for title in titles if fold(title) == fold(name)]
    if len(found) != 1:
        raise CoilrigError(f"--sheet {name!r} is not one of {some([repr(t) for t in titles], 30)}")
    return found[0]


def choose(found: Found, suits: Suits | None) -> list[str]:
    """The sheet that `suits` best, or without it the largest; then its rivals."""
    titles = sorted(found, key=lambda title: -found[title][0])
    if suits is None:
        return titles
    scores = {title: suits(found[title][1]) for title in titles}
    best = [title for title in titles if scores[title] == max(scores.values())]
    if len(best) > 1:
        listed = some([repr(title) for title in best], 30)
        raise CoilrigError(f"the sheets {listed} each hold a table; choose one with --sheet")
    return best + [title for title in titles if scores[title] and title not in best]


def note_others(table: Table, titles: Sequence[str]) -> None:
    table.sheet = titles[0]
    if titles[1:]:
        others = some([repr(title) for title in titles[1:]])
        table.note("other-table", f"read sheet {titles[0]!r}, not {others}; --sheet chooses.")


def _tables(sheets: Mapping[str, Sheet], dialect: Dialect) -> Found:
    found: Found = {}
    scans, errors = [], []
    for title, sheet in sheets.items():
        grid = Grid.of(islice(_batches(sheet), limits.PREAMBLE_ROWS // BATCH_ROWS), dialect)
        try:
            table = read_recognised([grid])
        except CoilrigError as error:
            errors.append(CoilrigError(f"sheet {title!r}: {error}"))
            continue
        if table is not None:
            weight = len(table) * len(table.columns) * (8 if table.clock else 1)
            found[title] = weight, [column.heading for column in table.columns]
            continue
        scans.append(Scan(grid.batches, dialect))
        if main := scans[-1].main:
            found[title] = main.weight, main.header.headings
    if not found:
        raise errors[0] if errors else no_table(max(scans, key=lambda scan: len(scan.top)))
    return found


def _batches(sheet: Sheet) -> Iterator[Batch]:
    lines: list[int] = []
    rows: list[list[str]] = []
    cell_count = 0
    for line, values in enumerate(sheet.rows(), 1):
        cell_count += len(values)
        limits.check(line, limits.SHEET_ROWS, "rows in a sheet", AS_CSV)
        limits.check(cell_count, limits.CELLS, "cells", AS_CSV)
        if values.count(None) + values.count("") < len(values):
            row = list(map(_as_text, values))
            while row and not row[-1]:
                row.pop()
            limits.check_columns(len(row))
            lines.append(line)
            rows.append(row)
        if len(rows) == BATCH_ROWS:
            yield Batch.of(lines, rows)
            lines, rows = [], []
    if rows:
        yield Batch.of(lines, rows)


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")  # .xls and .ods have no whole numbers
        return f"{text}0" if EITHER_WAY.fullmatch(text) else text  # never taken for thousands
    if isinstance(value, dt.datetime):
        if value.year > 1900:
            return value.isoformat(" ")
        value -= _DAY_ZERO  # a time past 24 hours, shown as a clock
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).replace("\0", "")
