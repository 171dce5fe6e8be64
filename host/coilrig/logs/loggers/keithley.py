"""The saved reading buffer of a Keithley DAQ6510, DMM6500 and their kin: a row for each reading."""

import re
from collections.abc import Sequence

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.layouts.long import Readings, widen
from coilrig.logs.loggers import declared
from coilrig.logs.structure import stamps
from coilrig.logs.structure.cells import ANY, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading, fold, parse_heading
from coilrig.logs.structure.table import Column, Table

_OWN = {"rangedigits", "dispdigits", "fractionalseconds", "chlabel"}
_TIMES = ("date", "time", "timestamp", "seconds", "relativetime", "fractionalseconds")
_DIRECT = re.compile(r"(volt|amp)s? ?dc", re.IGNORECASE)


def recognises(grid: Grid) -> bool:
    styled = any(fold(row[0]) == "style" for row in grid.top)
    return any(_is_names(row) and (styled or _OWN & set(map(fold, row))) for row in grid.head[:20])


def read(grid: Grid) -> Table:
    table = declared.read_declared(grid, "Keithley", _is_data, _header)
    table.date_order = "mdy"
    _stack(table)
    declared.note_shortfall(table, declared.setting(grid.head, "count"), "readings")
    by_key = {column.heading.key: column for column in reversed(table.columns)}
    table.clock = _clock(by_key, declared.setting(grid.head, "basetime"))
    blank = np.full(len(table), "", object)
    channels, labels, units = (
        by_key[key].values if key in by_key else blank for key in ("channel", "chlabel", "unit")
    )
    names = list(zip(channels, labels, units, strict=True))
    readings = Readings(names, [by_key["reading"]], _heading)
    return widen(table, [table.clock] if table.clock else [], readings)


def _is_names(row: Sequence[str]) -> bool:
    return len(row) > 1 and "reading" in map(fold, row[:2])


def _is_data(row: Row) -> bool:
    return row.kinds[0] == NUMBER


def _header(above: Sequence[Row], first: Row) -> Header | None:
    names = next((row for row in reversed(above) if _is_names(row.cells)), None)
    if names is None:
        return None
    headings = [
        Heading(at, names.cell(at) or f"#{at + 1}", fold(names.cell(at)), "", None, "", None)
        for at in range(names.kinds.rfind(TEXT) + 1)
    ]
    kinds = "".join(
        NUMBER if heading.key in ("index", "reading") else ANY if heading.key in _TIMES else TEXT
        for heading in headings
    )
    return Header(names, headings, kinds, len(kinds) - (headings[-1].key == "chlabel"))


def _stack(table: Table) -> None:
    """Put readings that stand side by side, each with its own columns, below one another."""
    alike: dict[str, list[Column]] = {}
    for column in table.columns:
        alike.setdefault(column.heading.key, []).append(column)
    count = len(alike["reading"])
    if count == 1:
        return
    if len(alike.get("channel", ())) != count:
        raise CoilrigError(
            "it has several columns of readings, but not the channel of each; save the buffer "
            "again with a row for each reading"
        )
    table.columns, table.lines = [each[0] for each in alike.values()], table.lines.repeat(count)
    for first, *others in alike.values():
        parts = [first, *others]
        if len(parts) != count or any(other.kind != first.kind for other in others):
            parts = [first] * count
        stacked = np.stack([part.values for part in parts], axis=1)
        first.values = stacked.reshape(-1, *first.values.shape[1:])


def _clock(by_key: dict[str, Column], base: str) -> Column | None:
    """The instrument offers a date and time, seconds since 1970, or seconds since `base`."""
    numeric = {key: column for key, column in by_key.items() if column.kind == NUMBER}
    part = numeric["fractionalseconds"].values if "fractionalseconds" in numeric else None
    stamped = [by_key[key] for key in ("date", "time", "timestamp") if key in by_key]
    if clock := declared.joined_clock(stamped, part):
        return clock
    clock = next(
        (numeric[key] for key in ("seconds", "relativetime", "time") if key in numeric), None
    )
    if clock is None:
        return None
    clock.heading = parse_heading(clock.heading.position, clock.heading.text, "s")
    if clock.heading.key == "seconds" and part is not None:
        clock.values = clock.values + np.where(np.isfinite(part), part, 0.0)
    elif clock.heading.key == "relativetime" and base:
        traits: set[str] = set()
        start = stamps.parse([base], traits)
        if np.isfinite(start[0, : stamps.ZONE]).all():
            values = np.repeat(start, len(clock.values), axis=0)
            values[:, stamps.CLOCK] += np.where(np.isfinite(clock.values), clock.values, np.nan)
            return Column(clock.heading, STAMP, values, traits)
    return clock


def _heading(position: int, name: tuple[str, ...], column: Column) -> Heading:
    channel, label, unit = name
    if direct := _DIRECT.fullmatch(unit):
        unit = direct[1]
    channel = "Reading" if channel in ("", "None") else channel  # at the front terminals
    number = declared.channel_number(channel)
    return declared.channel_heading(position, channel, unit, label=label, number=number)
