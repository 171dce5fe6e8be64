"""What a file holds, as read: the content of `coilrig inspect`."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from coilrig.logs.mapping import columns as mapping
from coilrig.logs.mapping.faults import Faults
from coilrig.logs.opening import naming, read_table
from coilrig.logs.options import DECIMAL_MARKS, SEPARATORS, ReadOptions
from coilrig.logs.structure import roles
from coilrig.logs.structure.maker import format_name
from coilrig.logs.structure.table import Column, Table, some
from coilrig.logs.time.ordering import usual_step
from coilrig.logs.time.timeline import Timeline, read_timeline
from coilrig.physics.arrays import Array
from coilrig.rig.channels import Channel
from coilrig.rig.measurements import Measurements, Notice
from coilrig.rig.quantities import MEASURED

_GAP_STEPS = 2.5  # so that one lost scan is no gap, and two are
_MOST_GAPS = 100
# Text that is a unit of something, though not one that coilrig converts.
_SYMBOL = re.compile(
    r"\S*[/%°^]\S*|rpm|ppm|lux|slpm|s?cfm|sccm|ft|gal|lbs?|btu|m?l|k?(g|j|n|wh)|n ?m|[nuμ][vas]",
    re.IGNORECASE,
)


@dataclass
class ChannelSummary:
    """Statistics are in the file's own unit. A suspect channel has none."""

    name: str
    unit: str | None
    missing: int
    mean: float | None = None
    min: float | None = None
    max: float | None = None
    suspect: bool = False
    channel: int | None = None
    quantity: str | None = None


@dataclass
class Gap:
    start_s: float
    duration_s: float


@dataclass
class Summary:
    file: str
    format: str
    rows: int
    kind: str = "points"  # or "log"
    start: str | None = None
    end: str | None = None
    duration_s: float | None = None
    interval_s: float | None = None
    gap_count: int = 0
    gaps: list[Gap] = field(default_factory=list)  # the longest, in time order
    read_as: dict[str, str | int] = field(default_factory=dict)
    channels: list[ChannelSummary] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    other_columns: list[str] = field(default_factory=list)  # counters, alarms and text


def summarize_file(path: Path, options: ReadOptions, channels: Mapping[str, Channel]) -> Summary:
    """`channels` are those of a rig file, if there is one to map the columns by."""
    mapping.check_names(options)
    with naming(path):
        table = read_table(path, options)
        timeline = read_timeline(table, options)
        readings = roles.channels(table, timeline.columns)
        mapped = mapping.map_columns(table, readings, channels, options, table.note)
        units = mapping.stated_units(table, mapped, options)
    summary = Summary(path.name, format_name(table), len(timeline.rows))
    summary.read_as = _read_as(table, timeline)
    summary.warnings = [*table.notices, *timeline.notices]
    if timeline.seconds is not None:
        _add_times(summary, timeline.seconds, timeline.start)
    quantities = {column: name for name, column in mapped.items()}
    _note_unknown_units(summary, [column for column in readings if column not in units])
    timed = timeline.columns.columns if timeline.columns else []
    summary.other_columns = [c.heading.text for c in table.columns if c not in (*readings, *timed)]
    for column in readings:
        if column.derived and column not in quantities:
            continue
        channel = _channel(column, column.values[timeline.rows], summary)
        channel.quantity = quantities.get(column)
        if column in units:
            channel.unit = str(units[column])
        summary.channels.append(channel)
    return summary


def summarize_measurements(measurements: Measurements) -> Summary:
    """The same for a run, whose readings are in default units."""
    origin = measurements.origins[0]
    summary = Summary(origin.name, origin.format, len(measurements))
    summary.warnings = list(measurements.notices)
    _add_times(summary, measurements.columns["time"], measurements.start)
    for name, values in measurements.columns.items():
        if name in MEASURED:
            channel = _statistics(name, MEASURED[name].default_unit, values)
            channel.quantity = name
            summary.channels.append(channel)
    return summary


def _read_as(table: Table, timeline: Timeline) -> dict[str, str | int]:
    separators = {character: name for name, character in SEPARATORS.items()}
    marks = {character: name for name, character in DECIMAL_MARKS.items()}
    time, dates = timeline.columns, timeline.dates
    found = {
        "sheet": table.sheet,
        "encoding": table.encoding,
        "separator": separators.get(table.separator or ""),
        "decimal": marks[table.decimal] if table.separator else None,
        "layout": table.layout,
        "header_line": table.header_line or None,
        "time_column": time.main.heading.text if time else None,
        "time_form": timeline.form,
        "date_order": dates.order if dates else None,
        "date_evidence": dates.reason if dates else None,
    }
    return {key: value for key, value in found.items() if value is not None}


def _add_times(summary: Summary, seconds: Array, start: dt.datetime | None) -> None:
    summary.kind = "log"
    if start is not None:
        summary.start, summary.end = (
            (start + dt.timedelta(seconds=float(seconds[row]))).isoformat() for row in (0, -1)
        )
    summary.duration_s = round(float(seconds[-1] - seconds[0]), 6)
    summary.interval_s = round(usual_step(seconds), 6) or None
    steps = np.diff(seconds)
    rows = np.flatnonzero(steps > _GAP_STEPS * usual_step(seconds))
    summary.gap_count = len(rows)
    longest = np.sort(rows[np.argsort(-steps[rows], kind="stable")[:_MOST_GAPS]])
    summary.gaps = [Gap(float(seconds[row]), round(float(steps[row]), 6)) for row in longest]


def _is_doubtful(column: Column) -> bool:
    text = column.heading.unit_text
    return bool(text and not (column.heading.unit or column.declared or _SYMBOL.fullmatch(text)))


def _note_unknown_units(summary: Summary, readings: list[Column]) -> None:
    if unknown := [f"{c.heading.unit_text!r} in {c}" for c in readings if _is_doubtful(c)]:
        message = (
            f"not a unit that coilrig knows: {some(unknown)}. To use such a column, give "
            '--unit "HEADER=UNIT".'
        )
        summary.warnings.append(Notice("unknown-unit", message))


def _channel(column: Column, values: Array, summary: Summary) -> ChannelSummary:
    heading, faults = column.heading, Faults.of(column)
    unit = str(heading.unit) if heading.unit else heading.unit_text or None
    unit = None if _is_doubtful(column) else unit
    channel = _statistics(heading.text, unit, values)
    channel.channel = heading.channel
    if faults.suspect:
        channel.suspect = True
        channel.mean = channel.min = channel.max = None
        message = f"column {column}: {faults}, so its other values cannot be trusted either."
        summary.warnings.append(Notice("suspect-channel", message))
    elif faults.count:
        summary.warnings.append(Notice("missing-readings", f"column {column}: {faults}."))
    return channel


def _statistics(name: str, unit: str | None, values: Array) -> ChannelSummary:
    good = values[np.isfinite(values)]
    channel = ChannelSummary(name, unit, len(values) - len(good))
    if len(good):
        channel.mean, channel.min, channel.max = map(float, (good.mean(), good.min(), good.max()))
    return channel
