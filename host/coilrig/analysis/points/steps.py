"""Sudden changes in one logged quantity: lone spikes, steps, and the tail of a transient."""

import numpy as np

from coilrig.analysis.points.steady import Index, Limits, sample_interval, totals, without_jumps
from coilrig.physics.arrays import Array, as_array

LEVEL = 1.5  # scatter limits; two levels further apart are two operating points
_ABRUPT = 4.5  # a step over the scatter beside it; a plain ramp reaches 3.5
_SPIKE = 5.0  # scatter limits
_QUIET = 1e-3  # scatter limits; the least noise assumed, so that exact data has a scale


def noise(values: Array) -> float:
    """The standard deviation from one reading to the next, unmoved by steps and spikes."""
    return float(np.median(np.abs(np.diff(values)))) / 0.9539 if len(values) > 1 else 0.0


def spikes(values: Array, limits: Limits) -> Index:
    """Rows where one or two readings leap away and come back."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < 5:
        return rows[:0]
    readings = values[rows]
    limit = max(_SPIKE * limits.scatter, 6 * noise(readings))
    # To stand that far from the median of five, a reading must be near a jump of half as much.
    jumps = np.flatnonzero(np.abs(np.diff(readings)) > limit / 2)
    near = np.unique(np.clip(jumps[:, np.newaxis] + np.arange(-1, 3), 0, len(rows) - 1))
    fives = np.pad(readings, 2, "reflect")[near[:, np.newaxis] + np.arange(5)]
    return np.asarray(rows[near[np.abs(readings[near] - np.median(fives, axis=1)) > limit]])


def steps(time: Array, values: Array, limits: Limits, hold: float) -> Index:
    """Rows that begin a new level, or a short run of missing readings that hides the change."""
    rows = np.flatnonzero(np.isfinite(values))
    interval = sample_interval(time[rows])
    side = max(2, round(hold / 4 / interval)) if interval else len(rows)
    if len(rows) <= 2 * side:
        return rows[:0]
    y = without_jumps(values[rows] / limits.scatter)
    starts = np.arange(len(y) - side + 1)
    means = totals(y, starts, starts + side) / side
    squares = np.maximum(totals(y * y, starts, starts + side) - side * means**2, 0.0)
    rise = np.abs(means[side:] - means[:-side])
    beside = np.sqrt((squares[side:] + squares[:-side]) / (2 * side - 2))
    found = np.flatnonzero((rise > LEVEL) & (rise > _ABRUPT * np.maximum(beside, noise(y))))
    runs = np.split(found, np.flatnonzero(np.diff(found) > 1) + 1) if len(found) else []
    places = np.array([run[rise[run].argmax()] + side for run in runs], np.intp)
    before, after = rows[places - 1], rows[places]
    seen = time[after] - time[before] <= hold / 2
    return np.concatenate((before[seen] + 1, after[seen]))


def unsettled_start(scaled: Array, most: int) -> tuple[float, int]:
    """How many leading rows, up to `most`, differ most from the rest, and by how many sigma.

    `scaled` has a row of readings in scatter limits for each quantity.
    """
    if most < 1:
        return 0.0, 0
    valid = np.isfinite(scaled)
    with np.errstate(all="ignore"):
        count = valid.sum(axis=1, keepdims=True)
        y = np.where(valid, scaled, 0.0)
        y = np.where(valid, y - y.sum(axis=1, keepdims=True) / count, 0.0)
        head, lead = np.cumsum(y[:, :most], axis=1), np.cumsum(valid[:, :most], axis=1)
        between = head**2 * count / (lead * (count - lead))
        within = ((y * y).sum(axis=1, keepdims=True) - between) / (count - 2)
        sigmas = as_array(np.sqrt(between / np.maximum(within, _QUIET**2)))
    worst = np.where(np.isfinite(sigmas), sigmas, 0.0).max(axis=0)
    return float(worst.max()), int(worst.argmax()) + 1
