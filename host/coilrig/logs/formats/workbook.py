"""The table in an xlsx workbook."""

import datetime as dt
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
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

_AS_CSV = "save the sheet as CSV"
_DAY_ZERO = dt.datetime(1899, 12, 31)


def read_workbook(path: Path, dialect: Dialect, name: str | None, suits: Suits | None) -> Table:
    """With several tables and no `name`: the one that `suits` best, or without it the largest."""
    from openpyxl import load_workbook

    with path.open("rb") as file, _plain_errors():
        _check_size(zipfile.ZipFile(file), path.stat().st_size)
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            titles = [_named(sheets, name)] if name else _candidates(sheets, dialect, suits)
            table = _table(Grid.of(_batches(sheets[titles[0]]), dialect))
    table.sheet = titles[0]
    if titles[1:]:
        others = some([repr(title) for title in titles[1:]])
        table.note("other-table", f"read sheet {titles[0]!r}, not {others}; --sheet chooses.")
    return table


def _table(grid: Grid) -> Table:
    table = read_recognised([grid])
    return assemble(Scan(grid.batches, grid.dialect)) if table is None else table


@contextmanager
def _plain_errors() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        try:
            yield
        except (CoilrigError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets errors of every type out of a damaged file
            raise CoilrigError(
                f"it is not a whole xlsx workbook ({error}); save it again as .xlsx, or as CSV"
            ) from error


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    """By the sizes that the archive declares; zipfile never reads past them."""
    parts = archive.infolist()
    limits.check(len(parts), limits.WORKBOOK_PARTS, "parts", _AS_CSV)
    unpacked = sum(part.file_size for part in parts)
    limits.check(unpacked, limits.UNPACKED_BYTES, "bytes unpacked", _AS_CSV)
    if unpacked > limits.LARGE_UNPACKED:
        limits.check(unpacked // packed, limits.PACKING, "bytes unpacked for each byte", _AS_CSV)
    held = sum(
        part.file_size
        for part in parts
        if not part.filename.startswith(("xl/worksheets/", "xl/media/", "xl/charts/"))
    )
    limits.check(held, limits.UNPACKED_BESIDE_SHEETS, "bytes of text and styles", _AS_CSV)


def _named(sheets: dict[str, Any], name: str) -> str:
    found = [name] if name in sheets else [title for title in sheets if fold(title) == fold(name)]
    if len(found) != 1:
        raise CoilrigError(f"--sheet {name!r} is not one of {some([repr(t) for t in sheets], 30)}")
    return found[0]


def _candidates(sheets: dict[str, Any], dialect: Dialect, suits: Suits | None) -> list[str]:
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    if len(visible) == 1:
        return visible
    head = limits.PREAMBLE_ROWS // BATCH_ROWS
    found: dict[str, tuple[float, list[Heading]]] = {}
    scans = []
    for title in visible or sheets:
        grid = Grid.of(islice(_batches(sheets[title]), head), dialect)
        if (table := read_recognised([grid])) is not None:
            found[title] = len(table) * len(table.columns), [c.heading for c in table.columns]
            continue
        scans.append(Scan(grid.batches, dialect))
        if main := scans[-1].main:
            found[title] = main.weight, main.header.headings
    if not found:
        raise no_table(max(scans, key=lambda scan: len(scan.top)))
    titles = sorted(found, key=lambda title: -found[title][0])
    if suits is None:
        return titles
    scores = {title: suits(found[title][1]) for title in titles}
    best = [title for title in titles if scores[title] == max(scores.values())]
    if len(best) > 1:
        listed = some([repr(title) for title in best], 30)
        raise CoilrigError(f"the sheets {listed} each hold a table; choose one with --sheet")
    return best + [title for title in titles if scores[title] and title not in best]


def _batches(sheet: Any) -> Iterator[Batch]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would hide rows
    lines: list[int] = []
    rows: list[list[str]] = []
    cell_count = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cell_count += len(values)
        limits.check(line, limits.SHEET_ROWS, "rows in a sheet", _AS_CSV)
        limits.check(cell_count, limits.CELLS, "cells", _AS_CSV)
        if values.count(None) < len(values):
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
        text = repr(value)
        return f"{text}0" if EITHER_WAY.fullmatch(text) else text  # never taken for thousands
    if isinstance(value, dt.datetime):
        if value.year > 1900:
            return value.isoformat(" ")
        value -= _DAY_ZERO  # a time past 24 hours, shown as a clock
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).replace("\0", "")
