"""Finding the steady stretches of a log.

The log is first cut at gaps, at changes of label and at abrupt steps. Within a piece, a row is
steady if some hold time around it keeps every watched quantity within its limits. What is
left of a transient is then trimmed from the ends, and neighbours at one level are joined.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from coilrig.analysis.points import steps
from coilrig.analysis.points.steady import MIN_SAMPLES, Index, Limits, sample_interval, trends
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array, as_array
from coilrig.rig.quantities import LABELS, MEASURED

_SIGNIFICANT = 4.5  # sigma
_KEPT = 0.8  # of a hold time, however much of a window looks unsettled
_INTERRUPTION = 2.0  # hold times; after a longer gap the same state is a new point


def detect(columns: Mapping[str, Any], limits: Mapping[str, Limits], hold: float) -> list[Index]:
    """The rows of each steady window, in order. It is an error to find none."""
    return _Search(columns, limits, hold).windows()


class _Search:
    def __init__(
        self, columns: Mapping[str, Any], limits: Mapping[str, Limits], hold: float
    ) -> None:
        self.columns, self.limits, self.hold = columns, limits, hold
        self.time = time = as_array(columns["time"])
        self.interval = sample_interval(time)
        self.hold_rows = max(MIN_SAMPLES, round(hold / self.interval)) if self.interval else 0
        gaps = np.diff(time, prepend=time[:1])
        parted = gaps > max(_INTERRUPTION * hold, 3 * self.interval)
        for name in LABELS:
            if name in columns:
                parted[1:] |= columns[name][1:] != columns[name][:-1]
        self.session = np.cumsum(parted)
        self.cuts = parted | (gaps > max(hold / 2, 3 * self.interval))
        for name, limit in limits.items():
            self.cuts[steps.steps(time, columns[name], limit, hold)] = True

    def windows(self) -> list[Index]:
        first, last = self._holds()
        found = {
            name: trends(self.time, self.columns[name], first, last, limit)
            for name, limit in self.limits.items()
        }
        # A sensor that is out has no say, so its point is kept and flagged instead of lost.
        judges = np.zeros(len(first), np.intp)
        steady = np.ones(len(first), bool)
        for name, (drift, scatter) in found.items():
            judges += np.isfinite(drift)
            steady &= ~(self._excess(name, drift, scatter) > 1)
        steady &= (judges > 0) & (2 * judges >= len(found))
        if not steady.any():
            raise CoilrigError(self._why_none(found))
        first, last = first[steady], last[steady]
        breaks = np.flatnonzero((np.diff(last) > 1) | (first[1:] > last[:-1])) + 1
        starts, ends = first[np.append(0, breaks)], last[np.append(breaks - 1, -1)]
        return self._joined([self._trimmed(*run) for run in zip(starts, ends + 1, strict=True)])

    def _holds(self) -> tuple[Index, Index]:
        """The first and last row of every hold time that lies within one piece."""
        time, last = self.time, np.arange(len(self.time))
        piece = np.maximum.accumulate(np.where(self.cuts, last, 0))
        first = np.searchsorted(time, time - self.hold, "right")
        first = np.maximum(np.minimum(first, last - (MIN_SAMPLES - 1)), piece)
        whole = time - time[piece] + 1.5 * self.interval >= self.hold
        whole &= last - first >= MIN_SAMPLES - 1
        return first[whole], last[whole]

    def _excess(self, name: str, drift: Array, scatter: Array) -> Array:
        limit = self.limits[name]
        return as_array(np.maximum(np.abs(drift) / limit.drift, scatter / limit.scatter))

    def _scaled(self, rows: slice | Index) -> Array:
        return np.array([self.columns[n][rows] / limit.scatter for n, limit in self.limits.items()])

    def _trimmed(self, start: int, stop: int) -> tuple[int, int]:
        kept = max(MIN_SAMPLES, int(_KEPT * self.hold_rows))
        latest_start, earliest_stop = start + self.hold_rows, stop - self.hold_rows
        while (spare := stop - start - kept) > 0:
            reach = min(stop - start, 3 * self.hold_rows)
            head = self._scaled(slice(start, start + reach))
            tail = self._scaled(slice(stop - reach, stop))[:, ::-1]
            head_sigmas, lead = steps.unsettled_start(head, min(spare, latest_start - start))
            # A transient's tail is at the start; while more may go there, the end is cut only
            # for a short, sharp change.
            most = min(spare, stop - earliest_stop, self.hold_rows // 2 if lead else spare)
            tail_sigmas, trail = steps.unsettled_start(tail, most)
            if max(head_sigmas, tail_sigmas) < _SIGNIFICANT:
                break
            if tail_sigmas > head_sigmas:
                stop -= trail
            else:
                start += lead
        return start, stop

    def _joined(self, stretches: list[tuple[int, int]]) -> list[Index]:
        windows: list[list[Index]] = []
        reached = 0
        for start, stop in stretches:
            rows = np.arange(max(start, reached), stop)
            if windows and self._same_state(reached, np.arange(start, stop)):
                windows[-1].append(rows)
            elif len(rows) >= max(MIN_SAMPLES, self.hold_rows / 2):
                windows.append([rows])
            else:
                continue
            reached = max(reached, stop)
        return [np.concatenate(parts) for parts in windows]

    def _same_state(self, reached: int, rows: Index) -> bool:
        """Whether `rows` go on from the window that ends just before row `reached`."""
        if self.session[reached - 1] != self.session[rows[0]]:
            return False
        length = max(MIN_SAMPLES, self.hold_rows // 2)
        before = self._scaled(slice(max(0, reached - length), reached))
        change = _means(before) - _means(self._scaled(rows[:length]))
        return not (np.abs(change) > steps.LEVEL).any()

    def _why_none(self, found: Mapping[str, tuple[Array, Array]]) -> str:
        cures = (
            "shorten the hold time (--hold), or set windows by hand (--window START..END). "
            "If each file is an operating point, give --each-file; if each row is, leave out the "
            "time column"
        )
        told = {name: pair for name, pair in found.items() if np.isfinite(pair[0]).any()}
        if not told:
            return (
                "no steady window: no stretch of the log has readings for a whole hold time "
                f"({self.hold:g} s, and at least {MIN_SAMPLES} samples) without a gap or a step. "
                f"Log for longer, {cures}"
            )
        name = max(told, key=lambda name: np.nanmedian(self._excess(name, *told[name])))
        (drift, scatter), limit = told[name], self.limits[name]
        unit = MEASURED[name].default_unit.replace("degC", "K")
        return (
            f"no steady window: the limits are never all met for {self.hold:g} s. Furthest off is "
            f"{name}, which typically drifts {np.nanmedian(np.abs(drift)):.2g} {unit} a minute "
            f"(limit {limit.drift:.2g}) and scatters {np.nanmedian(scatter):.2g} {unit} "
            f"(limit {limit.scatter:.2g}). Widen [steady.limits] in the rig file, {cures}"
        )


def _means(scaled: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return as_array(np.nansum(scaled, axis=1) / np.isfinite(scaled).sum(axis=1))
