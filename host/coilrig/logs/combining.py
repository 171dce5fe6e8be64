"""Several files as one set of measurements."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.time import ordering
from coilrig.rig.measurements import Measurements, Notice
from coilrig.rig.quantities import LABELS, MEASURED


def combine(parts: Sequence[Measurements]) -> Measurements:
    """Join tables of points in the order given, or logs on one time axis.

    Dated logs fall where their dates put them; other logs follow one another.
    """
    if not parts:
        raise CoilrigError("there is no file to read; name at least one")
    if len(parts) == 1:
        return parts[0]
    _check_joinable(parts)
    names = dict.fromkeys(name for part in parts for name in part.columns)
    whole = Measurements(
        {
            name: np.concatenate(
                [
                    part.columns[name]
                    if name in part.columns
                    else np.full(len(part), "" if name in LABELS else np.nan)
                    for part in parts
                ]
            )
            for name in names
        },
        origins=[origin for part in parts for origin in part.origins],
        notices=[notice for part in parts for notice in part.notices],
    )
    firsts = np.cumsum([0, *(len(part.origins) for part in parts)])
    whole.origin_of_row = np.concatenate(
        [first + part.row_origins() for first, part in zip(firsts, parts, strict=False)]
    )
    for part in parts:
        if lacking := [name for name in names if name not in part.columns]:
            message = f"{_name(part)} has no {', '.join(lacking)}, which another file has."
            whole.notices.append(Notice("columns-differ", message))
    if "time" in names and len(whole):
        _share_time_axis(whole, parts)
    return whole


def end_to_end(parts: Sequence[Measurements]) -> Measurements:
    """Join them in the order given and with every row, whatever their own clocks say."""
    timed = all("time" in part.columns for part in parts)
    times, end = [], 0.0
    for part in parts:
        if not len(part):
            raise CoilrigError(f"{_name(part)} has no rows, so it cannot be a point; leave it out")
        if timed:
            time = part.columns["time"]
            times.append(time - time[0] + end)
            end = times[-1][-1] + (np.median(np.diff(time)) if len(time) > 1 else 1.0)
    rest = [{name: x for name, x in part.columns.items() if name != "time"} for part in parts]
    whole = combine(
        [
            replace(part, columns=own, start=None, windows=[])
            for part, own in zip(parts, rest, strict=True)
        ]
    )
    if timed:
        whole.columns = {"time": np.concatenate(times), **whole.columns}
    return whole


def _name(part: Measurements) -> str:
    return ", ".join(origin.name for origin in part.origins) or "one input"


def _check_joinable(parts: Sequence[Measurements]) -> None:
    logs = [part for part in parts if "time" in part.columns]
    tables = [part for part in parts if "time" not in part.columns]
    if logs and tables:
        raise CoilrigError(
            f"{_name(logs[0])} is a log, but {_name(tables[0])} has no time column and so is a "
            "table of points. Analyze the log alone, then give its points.csv with the table"
        )
    seen: dict[str, str] = {}
    for origin in (origin for part in parts for origin in part.origins if origin.sha256):
        if origin.sha256 in seen:
            raise CoilrigError(
                f"{seen[origin.sha256]} and {origin.name} hold the same bytes, so every point "
                "would count twice; leave one out"
            )
        seen[origin.sha256] = origin.name


def _share_time_axis(whole: Measurements, parts: Sequence[Measurements]) -> None:
    piece = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    shifts = np.zeros(len(parts))
    starts = [part.start for part in parts if part.start is not None]
    # A clock without a time zone cannot be placed against one that has it.
    if len(starts) == len(parts) and len({start.tzinfo is None for start in starts}) == 1:
        whole.start = min(starts)
        shifts += [(start - whole.start).total_seconds() for start in starts]

    time = whole.columns["time"] + shifts[piece]
    readings = [values for name, values in whole.columns.items() if name in MEASURED]
    rows = np.flatnonzero(~ordering.repeats(time, readings, piece))
    if len(rows) < len(time):
        message = f"{len(time) - len(rows):,} rows stand in more than one file and count once."
        whole.notices.append(Notice("repeated-rows", message))

    spans = ordering.spans(time[rows], piece[rows])
    if whole.start is None or ordering.overlap(list(spans.values())):
        moves = dict(zip(spans, ordering.end_to_end(list(spans.values())), strict=True))
        if any(moves.values()):
            shifts[list(moves)] += list(moves.values())
            why = "do not share a calendar" if whole.start is None else "overlap in time"
            places = "; ".join(
                f"{_name(parts[index])} from {spans[index][0] + move:.0f} s"
                for index, move in moves.items()
            )
            message = f"The files {why}, so they are laid end to end: {places}."
            whole.notices.append(Notice("end-to-end", message))
            whole.start = None

    time = whole.columns["time"] = whole.columns["time"] + shifts[piece]
    rows = rows[np.argsort(time[rows], kind="stable")]
    whole.origin_of_row = whole.row_origins()[rows]
    whole.columns = {name: values[rows] for name, values in whole.columns.items()}
    windows = {
        replace(window, start=window.start + shift, end=window.end + shift)
        for part, shift in zip(parts, shifts.tolist(), strict=True)
        for window in part.windows
    }
    whole.windows = sorted(windows, key=lambda window: window.start)
