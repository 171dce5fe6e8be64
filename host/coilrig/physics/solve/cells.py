"""Two stirred cells that exchange heat. With x a cell's state and * its steady value,

    C_t dx_t/dt = W_t (x_t* - x_t) - G_t D        D = (T_t - T_t*) - (T_a - T_a*)
    C_a dx_a/dt = W_a (x_a* - x_a) + G_a D

A row's inlets hold since the row before, so each step has an exact solution, whatever its length.
"""

from dataclasses import dataclass
from math import exp, sqrt

import numpy as np

from coilrig.physics.arrays import Array, Mask

_BATCH = 20_000  # rows held as Python floats at a time
_SUBSTEPS = 24  # to an interval in which the tube's outlet is not in its steady phase
_OVERSHOOT_K = 0.05


@dataclass(frozen=True)
class Cell:
    """One side, a row a moment: x*, C, W and G of the equations above, and how T follows x.

    T is constant between `boils` and `dries`, and has the slopes `below` and `above` outside.
    """

    steady: Array
    capacity: Array
    flow: Array
    coupling: Array
    below: Array
    above: Array
    boils: Array
    dries: Array

    def warmer(self, state: Array) -> Array:
        """T - T*"""
        return self._level(state) - self._level(self.steady)

    def _level(self, state: Array) -> Array:
        subcooled, superheated = (
            np.minimum(state - self.boils, 0),
            np.maximum(state - self.dries, 0),
        )
        return subcooled * self.below + superheated * self.above


def integrate(tube: Cell, annulus: Cell, time: Array, starts: Mask) -> tuple[Array, Array]:
    """Both states at each row. The annulus's temperature must be linear in its state."""
    table = np.column_stack(
        [
            np.where(starts, -1.0, np.diff(time, prepend=time[:1])),
            *(tube.steady, tube.flow / tube.capacity, tube.coupling / tube.capacity),
            *(tube.below, tube.above, tube.boils, tube.dries),
            *(annulus.steady, annulus.flow / annulus.capacity),
            *(annulus.coupling / annulus.capacity, annulus.below),
        ]
    )
    states = np.empty((len(time), 2))
    x = y = 0.0
    for first in range(0, len(time), _BATCH):
        found = []
        for row in table[first : first + _BATCH].tolist():
            x, y = (row[1], row[8]) if row[0] < 0 else _advance(x, y, row)
            found.append((x, y))
        states[first : first + _BATCH] = found
    return states[:, 0], states[:, 1]


def _advance(x: float, y: float, row: list[float]) -> tuple[float, float]:
    """One interval: in one step while the tube keeps the phase of its steady state."""
    left, x_steady, x_wash, x_gain, below, above, boils, dries = row[:8]
    y_steady, y_wash, y_gain, y_slope = row[8:]
    phase = (x_steady > dries) - (x_steady < boils)
    own_slope = below if phase < 0 or boils == dries else above * phase

    def after(step: float, slope: float) -> tuple[float, float]:
        rates = x_wash + x_gain * slope, x_gain * y_slope, y_gain * slope, y_wash + y_gain * y_slope
        dx, dy = _decay(x - x_steady, y - y_steady, *rates, step)
        return x_steady + dx, y_steady + dy

    def secant(state: float) -> float:
        """(T - T*) / (x - x*)"""
        if boils == dries or state == x_steady or (state > dries) - (state < boils) == phase:
            return own_slope
        rise = below * (min(state - boils, 0) - min(x_steady - boils, 0))
        rise += above * (max(state - dries, 0) - max(x_steady - dries, 0))
        return rise / (state - x_steady)

    if secant(x) == own_slope and secant((whole := after(left, own_slope))[0]) == own_slope:
        return whole
    for _ in range(_SUBSTEPS):
        step, slope = left / _SUBSTEPS, secant(x)
        end = after(step, slope)
        if (secant(end[0]) - slope) * abs(end[0] - x_steady) > _OVERSHOOT_K:
            # It ran into a phase whose temperature pushes back: take the slope of where it ends.
            steep = max(below, above)
            for _ in range(24):
                middle = (slope + steep) / 2
                too_soft = secant(after(step, middle)[0]) > middle
                slope, steep = (middle, steep) if too_soft else (slope, middle)
            end = after(step, steep)
        x, y = end
    return x, y


def _decay(
    x: float, y: float, a: float, b: float, c: float, d: float, t: float
) -> tuple[float, float]:
    """exp([[-a, b], [c, -d]] t) (x, y), for entries that are not negative and a d >= b c."""
    half = (a - d) / 2
    spread = sqrt(max(half * half + b * c, 0.0))
    slow, ratio = exp(min(spread - (a + d) / 2, 0.0) * t), exp(-2 * spread * t)
    even = slow * (1 + ratio) / 2
    odd = slow * ((1 - ratio) / (2 * spread) if spread * t > 1e-8 else t)
    return even * x + odd * (b * y - half * x), even * y + odd * (c * x + half * y)
