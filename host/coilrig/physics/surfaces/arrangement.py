"""How the two streams pass each other, and the LMTD's correction factor F for it."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

import numpy as np
from ht.hx import F_LMTD_Fakheri, NTU_from_effectiveness, effectiveness_from_NTU

from coilrig.physics.arrays import Array, as_array

Pattern = Literal["counter", "parallel", "cross"]

LOWEST_SOUND_F = 0.75  # below it F falls so steeply that small errors of temperature rule it
_MOST_CROSS_NTU = 5.0  # of the counterflow exchanger that does the same


@dataclass(frozen=True)
class Arrangement:
    """With several tube passes the pattern is that of the shells, which is counterflow."""

    pattern: Pattern = "counter"
    tube_passes: int = 1
    shell_passes: int = 1

    @property
    def counterflow(self) -> bool:
        """Whether the LMTD pairs each stream's inlet with the other's outlet."""
        return self.pattern != "parallel"

    @property
    def corrected(self) -> bool:
        return self.pattern == "cross" or self.tube_passes > self.shell_passes

    def __str__(self) -> str:
        if self.tube_passes > self.shell_passes:
            shells = f"{self.shell_passes} shell pass{'es' * (self.shell_passes > 1)}"
            return f"{shells} and {self.tube_passes} tube passes"
        return {"counter": "counterflow", "parallel": "parallel flow", "cross": "crossflow"}[
            self.pattern
        ]

    def factor(self, first: Array, second: Array) -> Array:
        """F in Q = UA F LMTD, from each stream's change over the difference of the inlets.

        Passes follow Fakheri (2003), and crossflow has both streams unmixed. NaN where no
        such exchanger could give these outlets.

        >>> round(float(Arrangement(tube_passes=2).factor(20 / 115, 70 / 115)), 4)
        0.9438
        """
        large, small = np.maximum(first, second), np.maximum(np.minimum(first, second), 0.0)
        if not self.corrected:
            return as_array(large * 0 + 1)
        with np.errstate(all="ignore"):
            if self.pattern == "cross":
                return _cross(large, small / large)
            return as_array(_passes(large, small, self.shell_passes))


@partial(np.vectorize, otypes=[np.float64])
def _passes(large: float, small: float, shells: int) -> float:
    if not 0 < large < 1:
        return np.nan
    if small < 1e-7:
        return 1.0
    if large - small < 1e-7:  # the general form is 0/0 here
        large = small = round(large * 2**40) / 2**40
    try:
        return float(F_LMTD_Fakheri(1.0, 1.0 - small, 0.0, large, shells))
    except (ValueError, ZeroDivisionError):
        return np.nan


def _cross(effectiveness: Array, ratio: Array) -> Array:
    gap = np.maximum(1 - ratio, 1e-9)
    ntu = np.log1p(gap * effectiveness / (1 - effectiveness)) / gap  # in counterflow
    inside = (ntu > 0) & (ntu <= _MOST_CROSS_NTU)
    found = _cross_factors().ev(np.where(inside, ntu, 0.0), np.where(inside, ratio, 0.0))
    return np.where(inside, found, np.nan)


@cache
def _cross_factors() -> Any:
    """F over the counterflow NTU and the capacity ratio; `ht` integrates for every value."""
    from scipy.interpolate import RectBivariateSpline, make_interp_spline  # slow to import

    ntus, ratios = _MOST_CROSS_NTU * np.linspace(0, 1, 31) ** 2, np.linspace(0, 1, 21)
    factors = np.ones((len(ntus), len(ratios)))
    own = np.geomspace(2e-3, 14.0, 30)
    for column, ratio in enumerate(ratios[1:].tolist(), 1):
        reached = (effectiveness_from_NTU(ntu, ratio, "crossflow") for ntu in own.tolist())
        counter = as_array([NTU_from_effectiveness(each, ratio) for each in reached])
        factors[1:, column] = make_interp_spline(counter, counter / own)(ntus[1:])
    return RectBivariateSpline(ntus, ratios, factors)
