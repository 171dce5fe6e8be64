"""Water and steam after IAPWS-IF97, on arrays.

`iapws` takes 0.25 ms a state, too slow for a log, so it is sampled once and interpolated.

    >>> round(float(WATER.saturation(8200.0).temperature) - 273.15, 3)
    41.979
"""

from functools import cache
from typing import Any

import numpy as np
from iapws import IAPWS97
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.fluids.base import PHASE_SLACK, Phase, Volatile, stated_or_standard
from coilrig.physics.fluids.curves import Curve

T_MIN, T_MAX = 273.16, 473.16  # liquid and saturation: 0.01 to 200 degC, 0.61 to 1555 kPa
P_LIQUID_MAX = 2.5e6
SUPERHEAT_MAX = 200.0

_NODES = np.linspace(T_MIN, T_MAX, 81)
_COMPRESSION = 0.5e6  # liquid is linear in pressure; its slope is taken over this step

# Property name: its name in iapws, and the factor to SI.
_IAPWS = {
    "density": ("rho", 1.0),
    "enthalpy": ("h", 1e3),
    "cp": ("cp", 1e3),
    "viscosity": ("mu", 1.0),
    "conductivity": ("k", 1.0),
    "sound_speed": ("w", 1.0),
    "pressure": ("P", 1e6),
    "surface_tension": ("sigma", 1.0),
}


class Water(Volatile):
    """A stream of it that does not change phase is liquid."""

    name = "water"
    temperatures = (273.15, T_MAX)
    nodes = _NODES
    critical_pressure = 22.064e6
    molar_mass = 18.015

    @property
    def limits(self) -> str:
        return "is liquid from 0 to 200 degC, below its boiling point and up to 2500 kPa"

    def at_nodes(self, phase: str, name: str) -> Array:
        return _column(_line_states(phase), name)

    def state(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        # Pressure hardly moves a liquid's properties, so a missing one must not cost the point.
        return self.liquid(temperature, stated_or_standard(pressure))

    def metered_density(self, temperature: Array, pressure: Array, *, liquid: bool) -> Array:
        boiling = self.saturation_at_temperature(temperature).pressure
        pressure = np.clip(stated_or_standard(pressure), boiling, P_LIQUID_MAX)
        return self.liquid(temperature, pressure).density

    def liquid(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        line, pressure = self.saturation_at_temperature(temperature), as_array(pressure)
        # The saturation pressure rises by at most 7.3 % a kelvin.
        lowest = line.pressure * (1 - 0.073 * PHASE_SLACK)
        is_liquid = (pressure >= lowest) & (pressure <= P_LIQUID_MAX)
        compression = np.where(is_liquid, pressure - line.pressure, np.nan)
        return Phase(
            lambda name: (
                getattr(line.liquid, name) + compression * line.place.read(_pressure_slope(name))
            )
        )

    def vapor(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        line = self.saturation(pressure)
        superheat = as_array(temperature) - line.temperature
        is_vapor = (superheat >= -PHASE_SLACK) & (superheat <= SUPERHEAT_MAX)
        t_sat = np.where(is_vapor, line.temperature, T_MIN)
        superheat = np.where(is_vapor, superheat, 0.0)

        def look_up(name: str) -> Array:
            ratio = _superheat_ratio(name).ev(t_sat, superheat)
            return np.where(is_vapor, getattr(line.vapor, name) * ratio, np.nan)

        return Phase(look_up)


WATER = Water()


def _column(states: list[Any], name: str) -> Array:
    attribute, factor = _IAPWS[name]
    return as_array([getattr(state, attribute) * factor for state in states])


@cache
def _line_states(phase: str) -> list[Any]:
    return [IAPWS97(T=t, x=0 if phase == "liquid" else 1) for t in _NODES]


@cache
def _compressed_states() -> list[Any]:
    return [IAPWS97(T=s.T, P=s.P + _COMPRESSION / 1e6) for s in _line_states("liquid")]


@cache
def _pressure_slope(name: str) -> Curve:
    rise = _column(_compressed_states(), name) - _column(_line_states("liquid"), name)
    return Curve.through(_NODES, rise / _COMPRESSION)


# Steam departs from its saturated values fastest just above the line, and at the cold end.
_SUPERHEATS = SUPERHEAT_MAX * np.linspace(0.0, 1.0, 19) ** 2.2
_SUPERHEAT_ROWS = [0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64]
_SUPERHEAT_ROWS += [68, 72, 76, 80]


@cache
def _superheated_states() -> list[list[Any]]:
    starts = [_line_states("vapor")[row] for row in _SUPERHEAT_ROWS]
    return [[s, *(IAPWS97(T=s.T + rise, P=s.P) for rise in _SUPERHEATS[1:])] for s in starts]


@cache
def _superheat_ratio(name: str) -> Any:
    values = np.array([_column(row, name) for row in _superheated_states()])
    ratios = values / values[:, :1]
    return RectBivariateSpline(_NODES[_SUPERHEAT_ROWS], _SUPERHEATS, ratios, kx=5, ky=5)
