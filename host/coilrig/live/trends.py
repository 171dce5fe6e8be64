"""Trends of a run of any length, in a fixed number of means."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from coilrig.physics.arrays import Array

SPANS = {"30 min": 1800.0, "4 h": 14400.0, "all": None}
BUCKETS = 360


class Trend:
    """The last `span` seconds, or with None everything, in buckets that widen as it grows."""

    def __init__(self, span: float | None, interval: float) -> None:
        self._span, self._interval = span, interval
        self._width = (span or 1800.0) / BUCKETS
        self._names: list[str] = []
        self._keys = np.empty(0, np.int64)
        self._sums = np.empty((0, 0, 2))  # by bucket and column: the total and the count

    def add(self, time: Array, columns: Mapping[str, Array]) -> None:
        if not self._names:
            self._names = list(columns)
            self._sums = np.empty((0, 1 + len(columns), 2))
        missing = np.full(len(time), np.nan)
        values = np.column_stack([time, *(columns.get(name, missing) for name in self._names)])
        there = np.isfinite(values)
        self._merge(
            np.append(self._keys, (time // self._width).astype(np.int64)),
            np.concatenate((self._sums, np.stack((np.where(there, values, 0), there), axis=2))),
        )
        if self._span:
            kept = self._keys > self._keys[-1] - BUCKETS
            self._keys, self._sums = self._keys[kept], self._sums[kept]
        while len(self._keys) > BUCKETS:
            self._width *= 2
            self._merge(self._keys // 2, self._sums)

    def document(self) -> dict[str, Any]:
        """A mean is None where most readings were missing, and a row of None marks a gap."""
        if not len(self._keys):
            return {"time": [], "columns": {}}
        totals, counts = self._sums[..., 0], self._sums[..., 1]
        means = np.where(2 * counts > counts[:, :1], totals / np.maximum(counts, 1), np.nan)
        gaps = np.flatnonzero(np.diff(means[:, 0]) > 3 * max(self._width, self._interval))
        time, *columns = np.insert(means, gaps + 1, np.nan, axis=0).T
        return {
            "time": _listed(time, 9),
            "columns": {name: _listed(x, 5) for name, x in zip(self._names, columns, strict=True)},
        }

    def _merge(self, keys: Any, sums: Any) -> None:
        self._keys, places = np.unique(keys, return_inverse=True)
        self._sums = np.zeros((len(self._keys), *sums.shape[1:]))
        np.add.at(self._sums, places, sums)


def _listed(values: Array, digits: int) -> list[float | None]:
    return [float(f"{x:.{digits}g}") if x == x else None for x in values.tolist()]
