"""The range and ticks of an axis, settled before drawing so that the layout can be fixed."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Axis
from coilrig.views.figures.labels import fixed, number, power_of_ten

_MARGIN = 0.06
_REACH = 2.5  # an interval widens the range by at most this factor, and then leaves the frame
_LARGEST = 1e100
_LOG_STEPS = ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: list[float]
    labels: list[str]
    log: bool = False

    def share(self, values: ArrayLike) -> Array:
        """Where values fall along the axis: 0 at `low`, 1 at `high`, NaN if nowhere."""
        values, ends = _drawable(values, self.log), np.array([self.low, self.high])
        if self.log:
            values, ends = np.log(values), np.log(ends)
        return as_array((values - ends[0]) / (ends[1] - ends[0]))


def scale_of(axis: Axis, values: list[ArrayLike], intervals: list[ArrayLike], most: int) -> Scale:
    """A scale that covers the values, with at most about `most` ticks."""
    if axis.categories:
        places = [float(place) for place in range(len(axis.categories))]
        return Scale(len(places) - 0.5, -0.5, places, list(axis.categories))
    low, high = _range(axis, values, intervals)
    if not axis.log or high / low < 3:
        ticks = [tick for tick in _even_ticks(low, high, most) if tick % 1 == 0 or not axis.whole]
        return Scale(low, high, ticks, _even_labels(ticks), axis.log)
    ticks = _log_ticks(low, high, most)
    return Scale(low, high, ticks, [_log_label(tick) for tick in ticks], log=True)


def _drawable(values: ArrayLike, log: bool) -> Array:
    values = as_array(values)
    return np.where(
        (values < _LARGEST) & (values > (1 / _LARGEST if log else -_LARGEST)), values, np.nan
    )


def _pooled(parts: list[ArrayLike], log: bool) -> Array:
    values = _drawable(np.concatenate([np.empty(0), *map(np.ravel, map(as_array, parts))]), log)
    return as_array(values[np.isfinite(values)])


def _range(axis: Axis, values: list[ArrayLike], intervals: list[ArrayLike]) -> tuple[float, float]:
    known = _pooled([*values, axis.including, [0.0] * axis.from_zero], axis.log)
    low, high = (known.min(), known.max()) if len(known) else (1.0, 1.0)
    reach = _REACH * max(abs(low), abs(high))
    ends = np.clip(_pooled(intervals, axis.log), low / _REACH if low >= 0 else -reach, reach)
    low, high = ends.min(initial=low), ends.max(initial=high)
    if axis.log:
        low, high = math.log(low), math.log(high)
    size = 1.0 if axis.log else max(abs(low), abs(high)) or 1.0
    margin = _MARGIN * (high - low) * (not axis.tight) if high - low > 1e-6 * size else 0.05 * size
    low, high = 0.0 if axis.from_zero and low == 0 else low - margin, high + margin
    return (math.exp(low), math.exp(high)) if axis.log else (float(low), float(high))


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(low, high)
    slack = 1e-9 * (high - low)
    return [float(tick) for tick in ticks if low - slack <= tick <= high + slack]


def _even_labels(ticks: list[float]) -> list[str]:
    if len(ticks) < 2:
        return [number(tick, 3) for tick in ticks]
    last = math.floor(math.log10(ticks[1] - ticks[0]) + 1e-6)  # the last digit that changes
    first = math.floor(math.log10(max(map(abs, ticks))))
    if -5 < first < 6:
        return [fixed(tick, max(0, -last)) for tick in ticks]
    return [number(tick, first - last + 1) for tick in ticks]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in _LOG_STEPS:
        ticks = [t for p in powers for step in steps if low <= (t := step * 10.0**p) <= high]
        if len(ticks) <= most:
            break
    return ticks[:: math.ceil(len(ticks) / most) or 1]


def _log_label(tick: float) -> str:
    if 1e-3 <= tick < 1e6:
        return f"{tick:g}"
    mantissa, power = f"{tick:.1e}".split("e")
    return f"{float(mantissa):g}×".removeprefix("1×") + power_of_ten(int(power))
