"""How steady a quantity is: its drift and scatter over a stretch of a log, against limits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array, as_array
from coilrig.rig.flows import usable_conditions
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED

Index = NDArray[np.intp]

MIN_SAMPLES = 3  # a line and its scatter need three
_BLOCK = 16384  # running sums start again this often, which keeps their rounding small
_JUMP = 100.0  # scatter limits; a larger jump fails just the same, and would swamp the sums


@dataclass(frozen=True)
class Limits:
    """In the quantity's default unit; drift is per minute."""

    drift: float
    scatter: float


# Where the rig file is silent. All but the temperatures' are shares of the typical reading.
_DEFAULTS = {"temperature": Limits(0.04, 0.15), "pressure": Limits(0.003, 0.012)}
_DEFAULT_SHARE = Limits(0.006, 0.02)


@dataclass(frozen=True)
class Steadiness:
    """One quantity over the last hold time. Drift and scatter are NaN with too few readings."""

    drift: float
    scatter: float
    limits: Limits
    held: bool  # the readings reach back a whole hold time

    @property
    def steady(self) -> bool:
        within = abs(self.drift) <= self.limits.drift and self.scatter <= self.limits.scatter
        return self.held and within


def watched_limits(rig: Rig, columns: Mapping[str, Any]) -> dict[str, Limits]:
    """Limits for each logged quantity that the service needs or the rig file lists."""
    typical = {name: as_array(_typical(columns[name])) for name in MEASURED if name in columns}
    conditions = usable_conditions(rig, typical)
    limits = {}
    for name in dict.fromkeys((*rig.model.needs(typical), *rig.steady.limits)):
        if name not in typical or np.isnan(typical[name]):
            continue
        if stated := rig.steady.limits.get(name):
            drift, scatter = (
                float(in_default_unit(rig, name, amount, conditions, difference=True))
                for amount in (stated.drift, stated.scatter)
            )
            limits[name] = Limits(drift, scatter)
        else:
            dimension = MEASURED[name].dimensions[0]
            default = _DEFAULTS.get(dimension, _DEFAULT_SHARE)
            scale = 1.0 if dimension == "temperature" else max(float(typical[name]), 1e-9)
            limits[name] = Limits(default.drift * scale, default.scatter * scale)
    return limits


def _typical(values: Array) -> float:
    """The usual size of a reading while the rig runs, however long it stood idle."""
    sizes = np.abs(values[:: max(1, len(values) // 5000) | 1])
    sizes = sizes[np.isfinite(sizes)]
    if not len(sizes):
        sizes = np.abs(values[np.isfinite(values)])
    if not len(sizes):
        return np.nan
    return float(np.median(sizes[sizes >= 0.1 * np.percentile(sizes, 95)]))


def sample_interval(time: Array) -> float:
    steps = np.diff(time)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def trends(
    time: Array, values: Array, first: Index, last: Index, limits: Limits
) -> tuple[Array, Array]:
    """Drift a minute, and scatter about that line, over each stretch of rows first..last.

    Both are NaN where the readings are too few or too bunched to tell. Linear in the rows.
    """
    drift, scatter = np.full((2, len(first)), np.nan)
    for start in range(0, len(first), _BLOCK):
        part = slice(start, start + _BLOCK)
        low, high = first[part].min(), last[part].max() + 1
        drift[part], scatter[part] = _lines(
            time[low:high], values[low:high] / limits.scatter, first[part] - low, last[part] - low
        )
    return drift * (60 * limits.scatter), scatter * limits.scatter


def _lines(time: Array, values: Array, first: Index, last: Index) -> tuple[Array, Array]:
    longest = (time[last] - time[first]).max()
    t = np.cumsum(np.minimum(np.diff(time, prepend=time[0]), longest))  # long gaps closed up
    valid = np.isfinite(values)
    y = np.zeros(len(t))
    y[valid] = without_jumps(values[valid])
    span = t[last] - t[first]
    t = np.where(valid, t, 0.0)
    sums = (totals(terms, first, last + 1) for terms in (valid * 1.0, t, y, t * t, t * y, y * y))
    return line_from_sums(span, *sums)


def line_from_sums(span: Any, *sums: Any) -> tuple[Array, Array]:
    """Slope and scatter from the sums of 1, t, y, t^2, t y and y^2."""
    n, st, sy, stt, sty, syy = sums
    with np.errstate(all="ignore"):
        stt, sty, syy = stt - st * st / n, sty - st * sy / n, syy - sy * sy / n
        # Evenly spread readings have a variance in time of span^2 / 12.
        told = (n >= MIN_SAMPLES) & (span > 0) & (stt / n >= span**2 / 48)
        slope = np.where(told, sty / stt, np.nan)
        return slope, np.sqrt(np.maximum(syy - slope * sty, 0.0) / (n - 2))


def without_jumps(scaled: Array) -> Array:
    """Readings in scatter limits, from zero, with each huge jump cut down to a large one."""
    return np.cumsum(np.clip(np.diff(scaled, prepend=scaled[:1]), -_JUMP, _JUMP))


def totals(terms: Array, start: Index, stop: Index) -> Array:
    running = np.concatenate(([0.0], np.cumsum(terms)))
    return as_array(running[stop] - running[start])
