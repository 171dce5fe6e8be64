"""Fewer points for the same picture: nothing that would show at print size is dropped."""

from dataclasses import dataclass, replace

import numpy as np

from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Trace

_COLUMNS = 600  # across a figure: a third of a millimetre each
_CELLS = 250  # along each side of a panel: a quarter of a millimetre each


@dataclass(frozen=True)
class Outline:
    """A line, broken by NaN at gaps, and the times of gaps, which may be too short to see."""

    time: Array
    values: Array
    gaps: Array


def outline(time: Array, values: Array) -> Outline:
    """The first, lowest, highest and last reading of each narrow stretch of time."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < 2:
        return Outline(np.repeat(time[rows], 2), np.repeat(values[rows], 2), np.empty(0))
    start, width = time[0], (time[-1] - time[0]) / _COLUMNS or 1.0
    time, values = time[rows], values[rows]
    steps = np.diff(time)
    usual = np.median(steps[steps > 0]) if steps.any() else np.inf
    gap = np.append(False, steps > usual * np.where(np.diff(rows) > 1, 1.5, 3.0))
    column = np.minimum((time - start) // width, _COLUMNS - 1)
    firsts = np.flatnonzero(np.diff(column, prepend=-1))
    kept: list[int] = []  # -1 is a break
    for first, stop in zip(firsts.tolist(), [*firsts[1:].tolist(), len(time)], strict=True):
        chosen = [first, stop - 1]
        if stop - first > 2:
            part = values[first:stop]
            chosen += [first + int(part.argmin()), first + int(part.argmax())]
        chosen = sorted(set(chosen))
        # A reading is doubled at the start of a piece, so that a lone one shows as a dot.
        kept += [-1, first, *chosen] if gap[first] else chosen if kept else [first, *chosen]
    index = np.array(kept)
    middles = (time[:-1] + steps / 2)[gap[1:]]
    _, unlike = np.unique((middles - start) // width, return_index=True)
    return Outline(time[index], np.where(index < 0, np.nan, values[index]), middles[unlike])


def uncovered(trace: Trace, log_x: bool, log_y: bool) -> Trace:
    """A trace of many markers, without those that another would cover at print size."""
    x, y = as_array(trace.x), as_array(trace.y)
    if len(x) < _CELLS or trace.x_interval or trace.y_interval:
        return trace
    places = np.array([np.log(x) if log_x else x, np.log(y) if log_y else y])
    if not len(known := np.flatnonzero(np.isfinite(places).all(axis=0))):
        return trace
    across, up = (each // (np.ptp(each) / _CELLS or 1.0) for each in places[:, known])
    rows = known[np.unique(across + 1j * up, return_index=True)[1]]
    return replace(trace, x=x[rows], y=y[rows])
