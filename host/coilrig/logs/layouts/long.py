"""A table with a row for each reading: its time, its channel and its value."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.options import DECIMAL_MARKS, ReadOptions
from coilrig.logs.structure import amounts, roles
from coilrig.logs.structure.cells import NUMBER, TEXT, UNREADABLE
from coilrig.logs.structure.headings import Heading, known_unit, parse_heading
from coilrig.logs.structure.table import Column, Table
from coilrig.logs.time.clocks import read_clock
from coilrig.logs.time.ordering import Index, usual_step
from coilrig.physics.arrays import Array

Name = tuple[str, ...]  # what tells one channel from another, ending with its unit

_CHANNEL = re.compile(
    "(ch|chan|channel|kanal|canal|voie|sensor|probe|tag|signal|entity|variable|parameter|quantity|"
    "field|metric|topic)(name|id|no|nr|number)?|name|id"
)
_UNIT = re.compile("units?|uom|einheit|unite|unidad")
_NEW_SCAN = 0.6  # of the time from one scan to the next: a longer pause is not within a scan


@dataclass(frozen=True)
class Readings:
    names: Sequence[Name]  # of each row's channel
    values: Sequence[Column]
    heading: Callable[[int, Name, Column], Heading]  # from a position, a channel and its values


def widen_if_long(table: Table, options: ReadOptions) -> Table:
    """The table with a column for each channel, if a column of it says whose reading a row is."""
    if table.maker or table.layout:
        return table
    named = [c for c in table.columns if _CHANNEL.fullmatch(c.heading.key) and c.values.ndim == 1]
    valued = [c for c in table.columns if _holds_values(c)]
    few = sum(column.kind == NUMBER for column in table.columns) <= 2
    words = [c for c in table.columns if c.kind == TEXT and c not in valued]
    units = [c.values.tolist() for c in words if _UNIT.fullmatch(c.heading.key)]
    candidates = named or (words if few and len(words) == 1 else [])
    if not candidates or (time := roles.time_columns(table, options)) is None:
        return table
    values = valued or [c for c in roles.channels(table, time) if c not in candidates]
    label = next((c for c in candidates if _takes_turns(c, sure=bool(named and valued))), None)
    if label is None or not values:
        return table
    for column in values:
        if column.kind == TEXT:
            column.values, own = amounts.apart(
                column.values.tolist(), DECIMAL_MARKS.get(options.decimal or "")
            )
            units.insert(0, own)
    names = with_usual_units(_texts(label), units[0] if units else [""] * len(table))

    def heading(position: int, name: Name, column: Column) -> Heading:
        channel, unit = name
        text = channel if len(values) == 1 else f"{channel} {column.heading.key}"
        found = parse_heading(position, text, unit or column.heading.unit_text)
        return replace(found, channel=int(text)) if re.fullmatch("[0-9]{1,4}", text) else found

    return widen(table, time.columns, Readings(names, values, heading), options)


def widen(
    table: Table, times: Sequence[Column], readings: Readings, options: ReadOptions | None = None
) -> Table:
    """A scan has the time of its first reading."""
    spellings: dict[object, Name] = {}  # case and the spelling of a unit make no other channel
    usual = {
        name: spellings.setdefault(
            (*map(str.casefold, name[:-1]), known_unit(name[-1]) or name[-1]), name
        )
        for name in dict.fromkeys(readings.names)
    }
    known = list(spellings.values())
    limits.check_columns(len(known) * len(readings.values))
    if all(name[0].isdecimal() for name in known):
        known.sort(key=lambda name: (len(name[0]), name[0]))
    places = {name: place for place, name in enumerate(known)}
    codes = {name: places[first] for name, first in usual.items()}
    channel = np.fromiter(map(codes.__getitem__, readings.names), np.intp, len(table))
    seconds = _seconds(table, times, options or ReadOptions())
    order = np.arange(len(table))
    if np.count_nonzero(np.diff(channel)) < len(known):  # one channel after the other
        order = np.argsort(seconds, kind="stable")
    scan = np.empty(len(table), np.intp)
    scan[order] = _scans(channel[order], seconds[order])
    firsts = order[np.flatnonzero(np.diff(scan[order], prepend=-1))]
    limits.check(len(firsts) * len(known) * len(readings.values), limits.CELLS, "cells")
    columns = list(times)
    for column in readings.values:
        wide = np.full((len(known), len(firsts)), np.nan)
        wide[channel, scan] = column.values
        for name, values in zip(known, wide, strict=True):
            heading = readings.heading(len(columns), name, column)
            columns.append(Column(heading, NUMBER, values, declared=True))
        for row in np.flatnonzero(column.values == UNREADABLE)[:1]:
            columns[len(columns) - len(known) + channel[row]].oddity = column.oddity
    for position, column in enumerate(times):
        column.heading = replace(column.heading, position=position)
        column.values = column.values[firsts]
    table.columns, table.lines = columns, table.lines[firsts]
    table.layout = "a row for each reading"
    return table


def with_usual_units(names: Sequence[str], units: Sequence[str]) -> list[Name]:
    """A missing reading may have lost its unit, and must not become a channel of its own."""
    usual = {name: unit for name, unit in zip(names, units, strict=True) if unit}
    return [(name, unit or usual.get(name, "")) for name, unit in zip(names, units, strict=True)]


def _holds_values(column: Column) -> bool:
    if column.kind == TEXT:
        return amounts.are_of_many_channels(column.heading, column.values[:200].tolist())
    return column.kind == NUMBER and bool(amounts.VALUE_NAMES.fullmatch(column.heading.key))


def _texts(column: Column) -> list[str]:
    values = column.values.tolist()
    return values if column.kind == TEXT else [f"{value:.12g}" for value in values]


def _takes_turns(column: Column, *, sure: bool) -> bool:
    """Channels come round again and again, where a state such as "heater on" lasts."""
    names = _texts(column)
    distinct = len(set(names))
    if sure:
        return 1 < distinct < len(names)
    changes = sum(a != b for a, b in pairwise(names))
    return 1 < distinct <= len(names) / 2 and changes > 0.7 * (len(names) - 1)


def _seconds(table: Table, times: Sequence[Column], options: ReadOptions) -> Array:
    """Zeros where there is no time. What is wrong with it is said when the timeline is read."""
    try:
        time = roles.time_columns(table, options) if times else None
        return read_clock(table, time, options, None).seconds if time else np.zeros(len(table))
    except CoilrigError:
        return np.zeros(len(table))


def _scans(channel: Index, seconds: Array) -> Index:
    """A scan ends at a pause, or when a channel comes round again."""
    by_channel = np.argsort(channel, kind="stable")
    again = np.diff(channel[by_channel]) == 0
    before = np.full(len(channel), -1)  # the row of the same channel's last reading
    before[by_channel[1:][again]] = by_channel[:-1][again]
    period = usual_step(seconds[by_channel])
    pauses = np.abs(np.diff(seconds, prepend=np.nan)) > (_NEW_SCAN * period or np.inf)
    starts, start = np.zeros(len(channel), np.intp), 0
    for row, (last, pause) in enumerate(zip(before.tolist(), pauses.tolist(), strict=True)):
        if pause or last >= start:
            starts[row], start = 1, row
    return np.cumsum(starts)
