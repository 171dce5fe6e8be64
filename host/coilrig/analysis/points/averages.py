"""One quantity over each of a log's windows: its mean, that mean's error, and its trend."""

from functools import cached_property

import numpy as np

from coilrig.analysis.points.steady import Index, line_from_sums
from coilrig.physics.arrays import Array, as_array


class Members:
    """The rows of all windows end to end, each with the number of its window."""

    def __init__(self, time: Array, windows: list[Index]) -> None:
        self.sizes = np.array([len(rows) for rows in windows])
        self.rows = np.concatenate(windows)
        self.owner = np.repeat(np.arange(len(windows)), self.sizes)
        ends = np.array([time[rows[[0, -1]]] if len(rows) else (0.0, 0.0) for rows in windows])
        self.spans = ends[:, 1] - ends[:, 0]
        self.time = time[self.rows] - ends[self.owner, 0]


class Averages:
    """An entry a window in each array, NaN where it has too few readings."""

    def __init__(self, members: Members, column: Array) -> None:
        values = column[members.rows]
        valid = np.isfinite(values)
        self._members, values = members, values[valid]
        self._owner, self._time = members.owner[valid], members.time[valid]
        self.count = np.bincount(self._owner, minlength=len(members.sizes))
        anchor = np.full(len(self.count), np.nan)
        anchor[self._owner] = values  # any reading will do: a constant's mean must come out exact
        with np.errstate(all="ignore"):
            self.mean = anchor + self._sum(values - anchor[self._owner]) / self.count
            self._departures = values - self.mean[self._owner]
            self._squares = self._sum(self._departures**2)
            self.deviation = np.sqrt(self._squares / self.count)

    def _sum(self, terms: Array) -> Array:
        return as_array(np.bincount(self._owner, terms, len(self.count)))

    @cached_property
    def error(self) -> Array:
        """The mean's standard error, allowing for each reading's likeness to the last."""
        follows = np.diff(self._owner, prepend=-1) == 0
        with np.errstate(all="ignore"):
            products = self._sum(follows * self._departures * np.roll(self._departures, 1))
            likeness = np.clip(products / self._squares, 0.0, 1.0)
            independent = np.maximum(1.0, self.count * (1 - likeness) / (1 + likeness))
            error = np.sqrt(self._squares / (self.count - 1) / independent)
        return np.where(self._squares > 0, error, 0.0)

    def trend(self) -> tuple[Array, Array]:
        """Drift a minute, and scatter about that line."""
        t, y = self._time, self._departures
        sums = self.count, self._sum(t), 0.0, self._sum(t * t), self._sum(t * y), self._squares
        slope, scatter = line_from_sums(self._members.spans, *sums)
        return 60 * slope, scatter
