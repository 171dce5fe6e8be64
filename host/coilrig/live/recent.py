"""The latest stretch of a run, and for how long the rig has been steady at each of its samples."""

from collections.abc import Mapping

import numpy as np

from coilrig.acquire.runs import calibrated
from coilrig.analysis.points import steps
from coilrig.analysis.points.steady import (
    MIN_SAMPLES,
    Index,
    Limits,
    Steadiness,
    sample_interval,
    totals,
    trends,
    watched_limits,
)
from coilrig.live.feed import Batch
from coilrig.physics.arrays import Array
from coilrig.rig.model import Rig

Means = dict[str, float]

SPIKE_REACH = 2  # samples that must follow one before it is known to be no spike
_COVERED = 0.8  # of a hold time must have readings


class Recent:
    """Steady is as the analysis has it: drift and scatter within limits over the last hold time.

    The first half of the first such hold time may have the tail of a transient in it, so steady
    time counts from its middle.
    """

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.dwell = rig.campaign.dwell if rig.campaign else 2 * rig.steady.hold
        self.boot: int | None = None
        self.interval = rig.device.interval
        self.time: Array = np.empty(0)
        self.seq: Index = np.empty(0, np.intp)
        self.columns: dict[str, Array] = {}  # in default units, without spikes
        self.complete = np.empty(0, bool)  # every reading that the service needs is there
        self.steady_from: Array = np.empty(0)  # a time for each sample; NaN if it is not steady
        self.steadiness: dict[str, Steadiness] = {}  # at the last sample
        self._read: dict[str, Array] = {}

    def __len__(self) -> int:
        return len(self.time)

    def extend(self, batch: Batch) -> None:
        keep = slice(len(self), None)
        if batch.boot == self.boot:
            reach = self.dwell + 2 * self.rig.steady.hold + 10 * self.interval
            keep = slice(int(self.time.searchsorted(self.time[-1] - reach)), None)
        self.boot = batch.boot
        self.time = np.append(self.time[keep], batch.elapsed)
        self.seq = np.append(self.seq[keep], batch.samples.head["seq"].astype(np.intp))
        self._read = {
            name: np.append(self._read.get(name, np.empty(0))[keep], values)
            for name, values in calibrated(self.rig, batch.samples.raw).items()
        }
        self.interval = sample_interval(self.time) or self.interval
        self._judge()

    def means(self, first: int, last: int) -> Means:
        return _means({name: values[first : last + 1] for name, values in self.columns.items()})

    def present(self) -> Means:
        """The last few readings: quick to follow a valve, and calmer than a single one."""
        return _means({name: values[-MIN_SAMPLES:] for name, values in self._read.items()})

    def row_at(self, time: float) -> int:
        """The first sample at or after this time."""
        return int(self.time.searchsorted(time - 1e-6))

    def steady_rows(self, row: int) -> int:
        """The first row of the steady time that ends at `row`, or of its last dwell time."""
        start = max(self.steady_from[row], self.time[row] - self.dwell + self.interval / 2)
        return max(0, min(self.row_at(start), row - MIN_SAMPLES + 1))

    def _judge(self) -> None:
        time, hold, last = self.time, self.rig.steady.hold, np.arange(len(self))
        limits = watched_limits(self.rig, self._read)
        self.columns = _without_spikes(self._read, limits)
        first = np.maximum(np.minimum(time.searchsorted(time - hold, "right"), last - 2), 0)
        held = time - time[0] + 1.5 * self.interval >= hold
        steady, self.complete, self.steadiness = held.copy(), np.ones(len(self), bool), {}
        for name in self.rig.required:
            there = np.isfinite(self.columns.get(name, time))
            count = totals(there * 1.0, first, last + 1)
            steady &= count >= max(MIN_SAMPLES, _COVERED * hold / self.interval)
            self.complete &= there
        for name, limit in limits.items():
            drift, scatter = trends(time, self.columns[name], first, last, limit)
            steady &= ~((np.abs(drift) > limit.drift) | (scatter > limit.scatter))
            self.steadiness[name] = Steadiness(
                float(drift[-1]), float(scatter[-1]), limit, bool(held[-1])
            )
        began = np.minimum(np.maximum.accumulate(np.where(steady, 0, last + 1)), last)
        self.steady_from = np.where(steady, time[began] - hold / 2, np.nan)


def point_means(rig: Rig, raw: Mapping[str, Array]) -> Means:
    """The operating point that these raw readings stand for."""
    columns = calibrated(rig, raw)
    return _means(_without_spikes(columns, watched_limits(rig, columns)))


def _without_spikes(columns: Mapping[str, Array], limits: Mapping[str, Limits]) -> dict[str, Array]:
    cleaned = {name: values.copy() for name, values in columns.items()}
    for name, limit in limits.items():
        cleaned[name][steps.spikes(cleaned[name], limit)] = np.nan
    return cleaned


def _means(columns: Mapping[str, Array]) -> Means:
    readings = {name: values[np.isfinite(values)] for name, values in columns.items()}
    return {name: float(x.mean()) if len(x) else np.nan for name, x in readings.items()}


def runs_of(rows: Index) -> list[Index]:
    """Ascending rows, split where they are not consecutive."""
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []
