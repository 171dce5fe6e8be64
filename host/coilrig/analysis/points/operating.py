"""Operating points: the rows of a table, or the means of a log's windows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from coilrig.analysis.points import steps
from coilrig.analysis.points.averages import Averages, Members
from coilrig.analysis.points.findings import named_points
from coilrig.analysis.points.no_heat import NoHeatCheck, NoHeatWindow, no_heat_check, thermometers
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.selection import Given, parse_window
from coilrig.analysis.points.steady import MIN_SAMPLES, Index, Limits, watched_limits
from coilrig.analysis.points.tables import require
from coilrig.analysis.points.windows import detect
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.rig.measurements import Measurements, Notice, Window, in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.quantities import COUNTERFLOW, LABELS, MEASURED

_MOST_ROWS = 200_000  # of a table of points; the result holds about 4 kB for each
_NUMBERS = (*MEASURED, COUNTERFLOW)
_WANDER = 2.0  # scatter limits; a window that spreads wider is not one state


@dataclass
class OperatingPoints:
    """An entry a point in each field. A table has no windows and no scatter."""

    basis: Literal["rows", "detected", "campaign", "manual", "files"]
    means: dict[str, Array]
    labels: dict[str, list[str]]
    files: list[str | None] = field(default_factory=list)  # None for arrays given in Python
    windows: list[Window] = field(default_factory=list)
    samples: list[int] = field(default_factory=list)
    errors: dict[str, Array] = field(default_factory=dict)  # the standard error of each mean
    unsteady: dict[int, list[str]] = field(default_factory=dict)  # quantities, by point index
    notices: list[Notice] = field(default_factory=list)
    no_heat: list[NoHeatCheck] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.labels["series"])


def operating_points(
    rig: Rig, exchanger: Exchanger, measurements: Measurements, options: Options
) -> OperatingPoints:
    columns, size = measurements.columns, len(measurements)
    require(exchanger, [*columns, *options.deferred])
    if not size:
        raise CoilrigError("there are no rows of measurements; check the file")
    if options.no_heat and ("time" not in columns or options.each_file):
        raise CoilrigError(
            "a no-heat stretch needs a log with a time column, and no --each-file; "
            "put the check in a file of its own, and give that to --no-heat"
        )
    checked = thermometers(exchanger, options.no_heat_channels)
    if "time" in columns:
        points = _from_log(rig, measurements, options, checked)
    elif options.each_file:
        points = OperatingPoints("files", {}, {})
        members = _rows_by_file(measurements)
        _average(points, {**columns, "time": np.zeros(size)}, members, {})
        points.samples = []
        _name_files(points, measurements, members)
    elif options.windows:
        raise CoilrigError("windows need a log with a time column; leave rows out with --exclude")
    elif size > _MOST_ROWS:
        raise CoilrigError(
            f"the table has {size:,} rows and no time column, so each would be an operating point. "
            "If it is a log, name its times with --column time=HEADER; to reduce every row, "
            "use coilrig.reduce from Python"
        )
    else:
        means = {name: np.array(columns[name], np.float64) for name in _NUMBERS if name in columns}
        labels = {name: [str(x) for x in columns.get(name, [""] * size)] for name in LABELS}
        points = OperatingPoints("rows", means, labels)
        names: list[str | None] = [*(origin.name for origin in measurements.origins), None]
        points.files = [names[place] for place in measurements.row_origins().tolist()]
    for data in options.no_heat_data:
        origin = ", ".join(each.name for each in data.origins) or "a table"
        points.no_heat.append(no_heat_check(origin, data.columns, np.arange(len(data)), checked))
    _apply_given(rig, points, options)
    return points


def _from_log(
    rig: Rig, measurements: Measurements, options: Options, checked: list[str]
) -> OperatingPoints:
    columns = dict(measurements.columns)
    time = columns["time"] = as_array(columns["time"])
    if not np.isfinite(time).all() or (np.diff(time) < 0).any():
        raise CoilrigError("time has missing values or runs backwards; sort the rows by time")
    limits = watched_limits(rig, columns)
    spikes = {name: steps.spikes(columns[name], limit) for name, limit in limits.items()}
    for name, rows in spikes.items():
        columns[name] = np.array(columns[name], np.float64)
        columns[name][rows] = np.nan

    points, idle = OperatingPoints("detected", {}, {}), np.zeros(len(time), np.bool_)
    taken = [window for window in measurements.windows if not isinstance(window, NoHeatWindow)]
    stretches = [parse_window(text).on(measurements.start) for text in options.no_heat]
    for window in stretches or [each for each in measurements.windows if each not in taken]:
        rows = _rows_in(time, window, "manual")
        origin, idle[rows] = f"{window.start:g}..{window.end:g} s", True
        points.no_heat.append(no_heat_check(origin, columns, rows, checked))
    if options.windows:
        points.basis = "manual"
        points.windows = [window.on(measurements.start) for window in options.hand_windows]
    elif taken and not options.detect:
        points.basis, points.windows = "campaign", taken
    if options.each_file:
        points.basis, members = "files", _rows_by_file(measurements)
        points.windows = _spanning(time, members)
    elif points.windows:
        members = [_rows_in(time, window, points.basis) for window in points.windows]
        points.notices += _overlaps(points.windows)
    else:
        members = detect(columns, limits, options.hold or rig.steady.hold)
        if not (members := [rows for rows in members if not idle[rows].any()]):
            raise CoilrigError("every steady window overlaps the no-heat stretch; check its times")
        points.windows = _spanning(time, members)
    _average(points, columns, members, limits)
    points.notices += _spike_notices(spikes, np.concatenate(members))
    _name_files(points, measurements, members)
    return points


def _spanning(time: Array, members: list[Index]) -> list[Window]:
    return [Window(float(time[rows[0]]), float(time[rows[-1]])) for rows in members]


def _rows_by_file(measurements: Measurements) -> list[Index]:
    places = measurements.row_origins()
    order = np.argsort(places, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(places[order])) + 1)


def _name_files(points: OperatingPoints, measurements: Measurements, members: list[Index]) -> None:
    """A point is named for the file that holds most of its rows."""
    places, origins = measurements.row_origins(), measurements.origins
    counts = [np.bincount(places[rows], minlength=len(origins)) for rows in members]
    points.files = [
        origins[count.argmax()].name if origins and count.any() else None for count in counts
    ]
    shared = [row for row, count in enumerate(counts) if np.count_nonzero(count) > 1]
    if shared and points.basis == "detected" and measurements.start is None:
        message = (
            f"Rows of several files were averaged into {named_points(shared)}, as they are at one "
            "steady state. If each file is an operating point, give --each-file."
        )
        points.notices.append(Notice("joined-files", message, "note"))
    used = np.sum(counts, axis=0)
    if unused := [origin.name for origin, count in zip(origins, used, strict=False) if not count]:
        cure = "Check the windows."
        if points.basis == "detected":
            cure = "If each file is an operating point, give --each-file; else shorten --hold."
        lack = "has no steady window" if points.basis == "detected" else "has no rows in a window"
        lack = f"each {lack}" if len(unused) > 1 else f"it {lack}"
        message = f"No point comes from {', '.join(unused)}: {lack}. {cure}"
        points.notices.append(Notice("file-without-point", message))


def _rows_in(time: Array, window: Window, basis: str) -> Index:
    rows = np.arange(
        np.searchsorted(time, window.start), np.searchsorted(time, window.end, "right")
    )
    if not len(rows) and basis == "manual":
        raise CoilrigError(
            f"the window from {window.start:g} s to {window.end:g} s holds no samples; "
            f"the log runs from {time[0]:g} s to {time[-1]:g} s"
        )
    return rows


def _average(
    points: OperatingPoints,
    columns: Mapping[str, Any],
    windows: list[Index],
    limits: Mapping[str, Limits],
) -> None:
    members = Members(columns["time"], windows)
    points.samples = members.sizes.tolist()
    for name in (name for name in _NUMBERS if name in columns):
        averages = Averages(members, columns[name])
        points.means[name], points.errors[name] = averages.mean, averages.error
        if name == COUNTERFLOW:
            del points.errors[name]
        if name in limits:
            unsteady = _unsteady(averages, limits[name], detected=points.basis == "detected")
            for index in np.flatnonzero(unsteady & (members.sizes >= MIN_SAMPLES)).tolist():
                points.unsteady.setdefault(index, []).append(name)
    for name in LABELS:
        points.labels[name] = [
            str(Counter(columns[name][rows].tolist()).most_common(1)[0][0])
            if name in columns and len(rows)
            else ""
            for rows in windows
        ]


def _unsteady(averages: Averages, limits: Limits, *, detected: bool) -> Mask:
    drift, scatter = averages.trend()
    # Too few readings to show that it held still, or it did not.
    unsteady = np.isnan(drift) | (averages.deviation > _WANDER * limits.scatter)
    if not detected:
        unsteady |= (np.abs(drift) > limits.drift) | (scatter > limits.scatter)
    return np.asarray(unsteady & (averages.count > 0))


def _overlaps(windows: list[Window]) -> list[Notice]:
    ordered = sorted(windows, key=lambda window: window.start)
    if all(later.start >= earlier.end for earlier, later in pairwise(ordered)):
        return []
    message = (
        "Some windows overlap, so their points share samples and the fits' intervals are "
        "too narrow. Give each steady state one window."
    )
    return [Notice("overlapping-windows", message)]


def _spike_notices(spikes: Mapping[str, Index], used: Index) -> list[Notice]:
    counts = {name: int(np.isin(rows, used).sum()) for name, rows in spikes.items() if len(rows)}
    listed = ", ".join(f"{count} of {name}" for name, count in counts.items() if count)
    message = (
        f"Lone readings far from their neighbours were left out of the means: {listed}. "
        "If there are many, check the wiring and shielding."
    )
    return [Notice("spikes", message)] if listed else []


def _apply_given(rig: Rig, points: OperatingPoints, options: Options) -> None:
    size = len(points)
    given: list[tuple[str, int, Given]] = []
    for name, values in options.given.items():
        if len(values) not in (1, size):
            found = ", ".join(f"{w.start:g}..{w.end:g}" for w in points.windows[:40])
            raise CoilrigError(
                f"--per-window lists {len(values)} values of {name} for {size} points"
                + (f" (at {found} s)" if found else "")
                + "; give one for each, or set the windows with --window"
            )
        given += [(name, index, values[index % len(values)]) for index in range(size)]
    for index, window in enumerate(options.hand_windows):
        given += [(name, index, value) for name, value in window.given.items()]
    points.notices += _replaced(rig, points, {(name, index) for name, index, _ in given})
    # A flow needs its inlet temperature, and a gauge pressure the ambient one, to be in place.
    given.sort(key=lambda entry: (entry[0] != "p_ambient", entry[0].startswith("flow")))
    for name, index, value in given:
        if isinstance(value, str):
            points.labels[name][index] = value
            continue
        conditions = {key: values[index] for key, values in points.means.items()}
        column = points.means.setdefault(name, np.full(size, np.nan))
        column[index] = in_default_unit(rig, name, value, conditions)
        points.errors.setdefault(name, np.zeros(size))[index] = 0.0


def _replaced(rig: Rig, points: OperatingPoints, given: set[tuple[str, int]]) -> list[Notice]:
    """Where a value given by hand takes the place of a reading."""
    notices = []
    for name, means in points.means.items():
        rows = sorted(index for key, index in given if key == name and np.isfinite(means[index]))
        if rows and (constant := rig.constants.get(name)):
            logged = ~np.isclose(means, in_default_unit(rig, name, constant, points.means))
            rows = [index for index in rows if logged[index]]
        if rows:
            message = (
                f"Values given by hand replaced the readings of {name} at {named_points(rows)}. "
                "To keep the readings, give a value only to a window that lacks one, with --window."
            )
            notices.append(Notice("replaced-readings", message))
    return notices
