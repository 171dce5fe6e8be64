"""Smooth curves, resampled so finely that reading them linearly adds no error of note."""

from collections.abc import Callable
from typing import Self

import numpy as np

from coilrig.physics.arrays import Array, as_array

_STEPS = 16384
_DEGREE = 5


class Curve:
    def __init__(self, function: Callable[[Array], Array], low: float, high: float) -> None:
        self.ends = low, high
        self.values = as_array(function(np.linspace(low, high, _STEPS + 1)))
        self.rises: Array = np.append(np.diff(self.values), 0.0)

    @classmethod
    def through(cls, x: Array, y: Array, *, logarithmic: bool = False) -> Self:
        """A spline, which is NaN beyond the first and the last of the values that are numbers."""
        from scipy.interpolate import make_interp_spline  # slow, and `inspect` never gets here

        with np.errstate(all="ignore"):
            y = np.log(y) if logarithmic else y
        known = np.isfinite(y)
        if known.sum() <= _DEGREE:
            return cls(lambda fine: fine * np.nan, x[0], x[-1])
        spline = make_interp_spline(x[known], y[known], k=_DEGREE)
        spline.extrapolate = False
        return cls((lambda fine: np.exp(spline(fine))) if logarithmic else spline, x[0], x[-1])

    def at(self, x: Array) -> Array:
        return Place(x, *self.ends).read(self)


class Place:
    """Positions on an axis, found once and used for every curve along it.

    The first step reaches one step further down, which takes water from its triple point to 0 degC.
    """

    def __init__(self, x: Array, low: float, high: float) -> None:
        with np.errstate(over="ignore"):
            position = (x - low) * (_STEPS / (high - low))
        inside = (position > -1) & (position <= _STEPS + 1e-6)
        self._index = np.where(inside, position, 0.0).astype(np.intp)
        self._fraction = np.where(inside, position - self._index, np.nan)

    def read(self, curve: Curve) -> Array:
        return as_array(
            curve.values.take(self._index) + curve.rises.take(self._index) * self._fraction
        )
