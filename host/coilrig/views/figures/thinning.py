"""Fewer points for the same picture: nothing that would show at print size is dropped."""

from dataclasses import dataclass

import numpy as np

from coilrig.physics.arrays import Array

_COLUMNS = 600  # across a figure: a third of a millimetre each
_CELL = 0.75  # points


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


def distinct(x: Array, y: Array) -> tuple[Array, Array]:
    """Positions in points, without the missing and those that another marker would cover."""
    known = np.isfinite(x + y)
    x, y = x[known], y[known]
    if len(x) < 200:
        return x, y
    _, rows = np.unique(x // _CELL + 1j * (y // _CELL), return_index=True)
    return x[rows], y[rows]
