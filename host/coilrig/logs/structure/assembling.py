"""From a scanned grid to its one table: joined files merged, and a bad last row dropped."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.structure.cells import NUMBER, STAMP, TEXT, count_values
from coilrig.logs.structure.headings import Heading, parse_heading
from coilrig.logs.structure.scanning import Scan
from coilrig.logs.structure.section import Section
from coilrig.logs.structure.table import Column, Table, on_lines

NO_SCANS = (
    "it holds no scans, only the logger's settings and the names of its channels; check that the "
    "scan was started, and export it again"
)
_SURE_AFTER = 20  # rows; enough to know how long a column's numbers are


def assemble(scan: Scan, *, terminated: bool = True, declared: bool = False) -> Table:
    """`terminated` is whether the file's last line has its line end.

    In a `declared` format every section is part of the table, and no row is a total.
    """
    main = scan.main
    if main is None or (not declared and _lacks_scans(scan)):
        raise no_table(scan)
    kin = [section for section in scan.sections if declared or _are_kin(section, main)]
    tables = [section.table() for section in kin]
    for section, table in zip(kin, tables, strict=True):
        if not terminated and table.lines[-1] == scan.last_line:
            _check_last_line(table, section.tail)
        if not declared:
            _drop_total(table)
    table = tables[0] if len(tables) == 1 else _merged(tables)
    table.preamble = [row.cells for row in scan.top if row.line < table.header_line]
    table.columns = [column for column in table.columns if not _is_padding(column)]

    skipped = [line for section in kin for line, _ in section.misfits]
    skipped += [line for line in scan.strays if line > table.header_line]
    if skipped:
        message = f"left out {on_lines(sorted(skipped))}: cut short, or not a row of the table."
        table.note("skipped-lines", message)
    if totals := [line for line in scan.statistics if line > table.header_line]:
        table.note("skipped-lines", f"left out {on_lines(totals)}: totals or averages.")
    if others := [s.header.row.line for s in scan.sections if s not in kin and _rivals(s, main)]:
        table.note(
            "other-table",
            f"read the table under line {table.header_line}, and left out one with other "
            f"columns under {on_lines(others)}; --header-line chooses.",
        )
    return table


def no_table(scan: Scan) -> CoilrigError:
    stated = scan.dialect.header_line
    if not scan.top:
        return CoilrigError("it is empty; check that the export finished")
    if _lacks_scans(scan):
        return CoilrigError(NO_SCANS)
    if stated:
        return CoilrigError(f"no rows of numbers follow a header on line {stated} (--header-line)")
    if not any(re.search(r"\d", "".join(row.cells)) for row in scan.top[1:]):
        return CoilrigError("it has no rows of numbers; check that it is the log, and is complete")
    if any(count_values(row.kinds) > 1 and TEXT not in row.kinds for row in scan.top):
        return CoilrigError(
            "its rows of numbers have no header above them; add a line that names the columns, "
            "or point at it with --header-line"
        )
    return CoilrigError(
        "no table found: it needs a header and, below that, rows with numbers in two or more "
        "columns. If the table is there, give --separator, --header-line or --encoding"
    )


def _lacks_scans(scan: Scan) -> bool:
    """Whether a logger's export stops at or before its header, after its list of channels."""
    headings = scan.main.header.headings if scan.main else []
    if any(heading.channel for heading in headings):
        return False
    if [heading.key for heading in headings[:3]] == ["channel", "name", "function"]:
        return not scan.dialect.header_line
    last = scan.trailing[-1].cells if scan.trailing else []
    names = [parse_heading(0, cell) for cell in last[1:]]
    return len(last) > 2 and any(name.channel and name.unit for name in names)


def _keys(headings: Sequence[Heading]) -> list[tuple[str, int]]:
    """What a column is known by from one header to the next."""
    seen: Counter[str] = Counter()
    keys = []
    for heading in headings:
        key = str(heading.channel) if heading.channel and heading.unit else heading.key
        seen[key] += 1
        keys.append((key, seen[key]))
    return keys


def _are_kin(section: Section, main: Section) -> bool:
    ours, theirs = ({k for k in _keys(s.header.headings) if k[0]} for s in (section, main))
    return section is main or 2 * len(ours & theirs) > min(len(ours), len(theirs))


def _rivals(section: Section, main: Section) -> bool:
    kinds = section.first.kinds
    alike = (STAMP in kinds) == (STAMP in main.first.kinds)
    return alike and count_values(kinds) > 2 * kinds.count(TEXT)


def _is_padding(column: Column) -> bool:
    unnamed = column.heading.text == f"#{column.heading.position + 1}"
    return unnamed and column.kind == NUMBER and bool(np.isnan(column.values).all())


def _check_last_line(table: Table, tail: Sequence[list[str]]) -> None:
    """A line without its end may have been cut inside its last number."""
    *before, last = tail
    position = len(last) - 1
    others = [row[position] for row in before if len(row) > position and row[position].strip()]
    if len(others) < 2:
        return
    fewer_fields = all(len(row) > len(last) for row in before)
    shorter = (
        position < len(table.columns)
        and table.columns[position].kind != TEXT
        and last[position].strip()
        and _digits(last[position]) < min(map(_digits, others))
    )
    line = table.lines[-1]
    if shorter and len(others) >= _SURE_AFTER and not fewer_fields:
        table.columns[position].values[-1] = np.nan
        table.note(
            "cut-short", f"{last[position]!r} at the very end is cut short; it counts as missing."
        )
    elif fewer_fields:
        table.select(slice(-1))
        table.note("skipped-lines", f"left out line {line}, the last: it is cut short.")
    elif shorter:
        table.note(
            "cut-short",
            f"the file stops without a line end after {last[position]!r} on line {line}, which "
            "is shorter than the values above it; check that it is whole.",
        )


def _digits(cell: str) -> tuple[bool, int, int]:
    """What cutting takes away: an exponent, then decimals, then other digits."""
    whole, *rest = re.split("[.,]", cell.strip().lstrip("+-"), maxsplit=1)
    return "e" in cell.lower(), len("".join(rest)), len(whole)


def _drop_total(table: Table) -> None:
    """Drop a last row that sums or averages the rows above, whatever it is labelled."""
    columns = [c.values for c in table.columns if c.kind == NUMBER and np.isfinite(c.values[-1])]
    columns = [values for values in columns if np.isfinite(values[:-1]).sum() > 1]
    if len(columns) < 3:
        return
    varies = False
    for values in columns:
        above, last = values[:-1][np.isfinite(values[:-1])], float(values[-1])
        rounding = 0.51 * 10.0 ** -min(len(f"{last:.9f}".rstrip("0").partition(".")[2]), 6)
        if min(abs(last - above.sum()), abs(last - above.mean())) > rounding:
            return
        varies |= np.abs(above - last).min() > 5 * rounding
    # A centre point of a designed experiment is a mean too, but its noise gives it away.
    if varies:
        table.note("skipped-lines", f"left out line {table.lines[-1]}: totals or averages.")
        table.select(slice(-1))


def _merged(tables: list[Table]) -> Table:
    """Tables whose columns differ in order, number or unit, as one."""
    keyed = [
        dict(zip(_keys([c.heading for c in t.columns]), t.columns, strict=True)) for t in tables
    ]
    lines = np.concatenate([table.lines for table in tables])
    order = np.argsort(lines, kind="stable")
    keys = dict.fromkeys(key for part in keyed for key in part)
    limits.check_columns(len(keys))
    limits.check(len(keys) * len(lines), limits.CELLS, "cells")
    columns = []
    for key in keys:
        found = [part[key] for part in keyed if key in part]
        model = next((column for column in found if column.kind != NUMBER), found[0])
        values = [
            _like(model, part.get(key), table) for part, table in zip(keyed, tables, strict=True)
        ]
        model.values = np.concatenate(values)[order]
        model.traits = set().union(*(column.traits for column in found))
        model.oddity = next((column.oddity for column in found if column.oddity), None)
        columns.append(model)
    first = tables[0]
    notices = [notice for table in tables for notice in table.notices]
    return Table(columns, lines[order], first.header_line, first.decimal, notices=notices)


def _like(model: Column, column: Column | None, table: Table) -> NDArray[Any]:
    """A column's values in the kind and unit of `model`."""
    if column is None or (column.kind == NUMBER and np.isnan(column.values).all()):
        blank: Any = "" if model.kind == TEXT else np.nan
        return np.full((len(table), *model.values.shape[1:]), blank, model.values.dtype)
    ours, theirs = column.heading.unit, model.heading.unit
    if column.kind == model.kind:
        if ours == theirs and (ours or column.heading.unit_text == model.heading.unit_text):
            return column.values
        if ours and theirs and (ours.dimension, ours.gauge) == (theirs.dimension, theirs.gauge):
            return np.asarray(theirs.from_default(ours.to_default(column.values)))
    if model.kind == TEXT and column.kind == NUMBER:
        return np.array([f"{x:.12g}" if np.isfinite(x) else "" for x in column.values], object)
    raise CoilrigError(
        f"column {model} turns into {column} under the header on line {table.header_line}, with "
        "another unit or kind of value; give the parts as separate files"
    )
