"""The channels of a LabVIEW TDMS file, which npTDMS reads."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.formats.sheets import Suits, choose, named, note_others
from coilrig.logs.layouts.aligning import align
from coilrig.logs.loggers import declared
from coilrig.logs.structure import cells, roles
from coilrig.logs.structure.assembling import NO_SCANS
from coilrig.logs.structure.cells import NUMBER, TEXT
from coilrig.logs.structure.headings import Heading, parse_heading
from coilrig.logs.structure.table import Column, Table, some
from coilrig.physics.arrays import Array

MARK = b"TDSm"

_1904_TO_1970_S = 2_082_844_800


def read_tdms(path: Path, group: str | None, suits: Suits | None) -> Table:
    """Groups of dated waveforms make one table. Other groups are chosen between, as sheets are."""
    from nptdms import TdmsFile

    limits.check(path.stat().st_size, limits.TEXT_BYTES, "bytes")
    with path.open("rb") as file, _plain_errors(), TdmsFile.open(file) as tdms:
        groups = {each.name: [c for c in each.channels() if len(c)] for each in tdms.groups()}
        groups = {
            name: channels for name, channels in groups.items() if any(map(_is_numeric, channels))
        }
        if not groups:
            raise CoilrigError(NO_SCANS)
        every = [channel for channels in groups.values() for channel in channels]
        limits.check(sum(map(len, every)), limits.CELLS, "cells")
        titles = []
        if group:
            titles = [named(groups, group)]
        elif not all(map(_start, every)):
            found = {
                name: (float(sum(map(len, channels))), [_heading(0, c) for c in channels])
                for name, channels in groups.items()
            }
            titles = choose(found, suits)
        table = _table(groups[titles[0]] if titles else every)
        if tdms.file_status.incomplete_final_segment:
            table.note("cut-short", "its last segment is cut short; what is whole was read.")
    table.maker, table.container = "LabVIEW", "TDMS"
    if titles:
        note_others(table, titles)
    return table


@contextmanager
def _plain_errors() -> Iterator[None]:
    from nptdms.log import log_manager

    level = log_manager.log_level
    log_manager.set_level(logging.CRITICAL)  # it prints what the warnings here say
    try:
        yield
    except CoilrigError:
        raise
    except Exception as error:  # npTDMS lets errors of every type out of a damaged file
        raise CoilrigError(
            f"it is not a whole TDMS file ({str(error)[:200]}); copy it again, or export it as CSV"
        ) from error
    finally:
        log_manager.set_level(level)


def _is_numeric(channel: Any) -> bool:
    return channel.dtype.kind in "fiub"


def _heading(position: int, channel: Any, name: str | None = None) -> Heading:
    about = channel.properties
    unit = about.get("unit_string") or about.get("NI_UnitDescription") or ""
    return declared.channel_heading(position, name or channel.name, str(unit))


def _unix(moments: Any) -> Any:
    return (moments - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def _start(channel: Any) -> float | None:
    """Of a waveform, in Unix time. One that knows no date starts in 1904."""
    start = channel.properties.get("wf_start_time")
    dated = isinstance(start, np.datetime64) and _is_waveform(channel) and _unix(start) > 0
    return float(_unix(start)) if dated else None


def _is_waveform(channel: Any) -> bool:
    in_time = str(channel.properties.get("wf_xname", "")).lower() in ("", "time")
    return _is_numeric(channel) and in_time and channel.properties.get("wf_increment", 0) > 0


def _values(channel: Any) -> Array:
    with np.errstate(invalid="ignore"):
        return cells.with_overloads(np.array(channel[:], np.float64))


def _table(channels: Sequence[Any]) -> Table:
    limits.check_columns(len({channel.name for channel in channels}))
    numeric = [channel for channel in channels if _is_numeric(channel)]
    stamped = any(channel.dtype.kind == "M" for channel in channels)
    if stamped or not all(map(_is_waveform, numeric)):
        return _by_rows(channels)
    about = numeric[0].properties
    if about["wf_increment"] == 1 and about.get("wf_samples", 1) == 1:
        if len({c.group_name for c in numeric}) == 1 and (table := _by_rows(channels)).clock:
            return table
        table = _by_times(numeric)
        table.note(
            "assumed-time",
            "its wf_increment of 1 s is what LabVIEW writes when it knows none. Rows were taken "
            "as 1 s apart; if they were not, durations are wrong.",
        )
        return table
    return _by_times(numeric)


def _by_times(channels: Sequence[Any]) -> Table:
    """A channel that goes on in a later group is one column."""
    starts = [_start(channel) for channel in channels]
    zero = min(filter(None, starts), default=0.0)
    parts: dict[Heading, list[tuple[Array, Array]]] = {}
    for start, channel in sorted(zip(starts, channels, strict=True), key=lambda each: each[0] or 0):
        about = channel.properties
        times = about.get("wf_start_offset", 0) + about["wf_increment"] * np.arange(len(channel))
        times = times + ((start or zero) - zero)
        heading = _heading(0, channel)
        if heading in parts and times[0] <= parts[heading][-1][0][-1]:
            heading = _heading(0, channel, f"{channel.group_name} {channel.name}")
        parts.setdefault(heading, []).append((times, _values(channel)))
    series = [
        (np.concatenate([times for times, _ in each]), np.concatenate([x for _, x in each]))
        for each in parts.values()
    ]
    seconds, values = align(series)
    columns = [
        Column(replace(heading, position=position), NUMBER, each)
        for position, (heading, each) in enumerate(zip(parts, values, strict=True))
    ]
    heading = parse_heading(len(columns), "waveform time", "s")
    clock = (
        declared.unix_clock(heading, zero + seconds) if zero else Column(heading, NUMBER, seconds)
    )
    return declared.keep(_empty(len(seconds)), clock, columns)


def _by_rows(channels: Sequence[Any]) -> Table:
    """Without times of their own, only channels of one length can be known to belong together."""
    rows = max(len(channel) for channel in channels if _is_numeric(channel))
    limits.check(rows * len(channels), limits.CELLS, "cells")
    table, columns, clock, odd = _empty(rows), [], None, []
    for position, channel in enumerate(channels):
        heading = _heading(position, channel)
        if not rows - 1 <= len(channel) <= rows + 1:  # a write may have been cut between channels
            odd.append(str(heading))
        elif channel.dtype.kind == "M":
            clock = clock or declared.unix_clock(heading, _sized(_unix(channel[:]), rows, np.nan))
        elif _is_numeric(channel):
            columns.append(Column(heading, NUMBER, _sized(_values(channel), rows, np.nan)))
        elif channel.dtype.kind == "O":
            columns.append(Column(heading, TEXT, _sized(channel[:], rows, "")))
    clock = clock or roles.own_clock(columns)
    if clock and clock.kind == NUMBER and np.nanmin(clock.values) > _1904_TO_1970_S + 1e9:
        seconds = np.where(np.isfinite(clock.values), clock.values, np.nan) - _1904_TO_1970_S
        columns.remove(clock)
        clock = declared.unix_clock(clock.heading, seconds)
    if odd:
        table.note("skipped-columns", f"left out {some(odd)}: not as long as the other channels.")
    return declared.keep(table, clock, columns)


def _sized(values: Any, rows: int, blank: Any) -> Any:
    return np.append(values, np.array([blank], values.dtype))[:rows]


def _empty(rows: int) -> Table:
    return Table([], np.arange(1, rows + 1, dtype=np.int64), 0, ".")
