"""Water and steam after IAPWS-IF97, on arrays.

`iapws` takes 0.25 ms a state, too slow for a log, so it is sampled once and interpolated.
A state outside the ranges below, or in the wrong phase, gives NaN. Properties are looked up
when first read, so asking for a state costs only what is used.

    >>> round(float(saturation(8200.0).temperature) - 273.15, 3)
    41.979
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from iapws import IAPWS97
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline, make_interp_spline

from coilrig.physics.arrays import Array, as_array

T_MIN, T_MAX = 273.16, 473.16  # liquid and saturation: 0.01 to 200 degC, 0.61 to 1555 kPa
P_LIQUID_MAX = 2.5e6
SUPERHEAT_MAX = 200.0
P_CRITICAL = 22.064e6
P_STANDARD = 101325.0

_NODES = np.linspace(T_MIN, T_MAX, 81)
_STEPS = 16384
_COMPRESSION = 0.5e6  # liquid is linear in pressure; its slope is taken over this step
_PHASE_SLACK = 1e-4  # kelvin past saturation that still counts as on the line

# Property name: its name in iapws, and the factor to SI.
_IAPWS = {
    "density": ("rho", 1.0),
    "enthalpy": ("h", 1e3),
    "cp": ("cp", 1e3),
    "viscosity": ("mu", 1.0),
    "conductivity": ("k", 1.0),
    "sound_speed": ("w", 1.0),
}


class Phase:
    """Properties of one phase at an array of states."""

    def __init__(self, look_up: Callable[[str], Array]) -> None:
        self._look_up = look_up

    @cached_property
    def density(self) -> Array:
        return self._look_up("density")

    @cached_property
    def enthalpy(self) -> Array:
        return self._look_up("enthalpy")

    @cached_property
    def cp(self) -> Array:
        return self._look_up("cp")

    @cached_property
    def viscosity(self) -> Array:
        return self._look_up("viscosity")

    @cached_property
    def conductivity(self) -> Array:
        return self._look_up("conductivity")

    @cached_property
    def sound_speed(self) -> Array:
        return self._look_up("sound_speed")

    @cached_property
    def prandtl(self) -> Array:
        return self.cp * self.viscosity / self.conductivity


class Saturation:
    """States on the saturation line."""

    def __init__(self, temperature: Array) -> None:
        self.temperature = temperature
        self._place = place = _Place(temperature, T_MIN, T_MAX)
        self.liquid = Phase(lambda name: place.read(_along_line("liquid", name)))
        self.vapor = Phase(lambda name: place.read(_along_line("vapor", name)))

    @cached_property
    def pressure(self) -> Array:
        return self._place.read(_pressure_curve())

    @cached_property
    def latent_heat(self) -> Array:
        return self.vapor.enthalpy - self.liquid.enthalpy

    @cached_property
    def surface_tension(self) -> Array:
        return self._place.read(_surface_tension_curve())


def saturation(pressure: ArrayLike) -> Saturation:
    low, high, curve = _temperature_curve()
    with np.errstate(divide="ignore", invalid="ignore"):
        return Saturation(_Place(np.log(as_array(pressure)), low, high).read(curve))


def saturation_at_temperature(temperature: ArrayLike) -> Saturation:
    return Saturation(as_array(temperature))


def liquid(temperature: ArrayLike, pressure: ArrayLike) -> Phase:
    """Compressed liquid. NaN where the water would boil."""
    place = _Place(as_array(temperature), T_MIN, T_MAX)
    pressure = as_array(pressure)
    boiling_pressure = place.read(_pressure_curve())
    # The saturation pressure rises by at most 7.3 % a kelvin.
    is_liquid = (pressure >= boiling_pressure * (1 - 0.073 * _PHASE_SLACK)) & (
        pressure <= P_LIQUID_MAX
    )
    compression = np.where(is_liquid, pressure - boiling_pressure, np.nan)
    return Phase(
        lambda name: (
            place.read(_along_line("liquid", name))
            + compression * place.read(_pressure_slope(name))
        )
    )


def vapor(temperature: ArrayLike, pressure: ArrayLike) -> Phase:
    """Superheated steam. NaN where it would condense."""
    line = saturation(pressure)
    superheat = as_array(temperature) - line.temperature
    is_vapor = (superheat >= -_PHASE_SLACK) & (superheat <= SUPERHEAT_MAX)
    t_sat = np.where(is_vapor, line.temperature, T_MIN)
    superheat = np.where(is_vapor, superheat, 0.0)

    def look_up(name: str) -> Array:
        ratio = _superheat_ratio(name).ev(t_sat, superheat)
        return np.where(is_vapor, getattr(line.vapor, name) * ratio, np.nan)

    return Phase(look_up)


class _Curve:
    """A spline resampled so finely that reading it linearly adds no error of note."""

    def __init__(self, x: Array, y: Array, *, logarithmic: bool = False) -> None:
        spline = make_interp_spline(x, np.log(y) if logarithmic else y, k=5)
        fine = spline(np.linspace(x[0], x[-1], _STEPS + 1))
        self.values: Array = np.exp(fine) if logarithmic else fine
        self.rises: Array = np.append(np.diff(self.values), 0.0)


class _Place:
    """Positions on a curve's axis, found once and used for every property."""

    def __init__(self, x: Array, low: float, high: float) -> None:
        with np.errstate(over="ignore"):
            position = (x - low) * (_STEPS / (high - low))
        inside = (position >= -1e-6) & (position <= _STEPS + 1e-6)
        self._index = np.where(inside, position, 0.0).astype(np.intp)
        self._fraction = np.where(inside, position - self._index, np.nan)

    def read(self, curve: _Curve) -> Array:
        return as_array(
            curve.values.take(self._index) + curve.rises.take(self._index) * self._fraction
        )


def _column(states: list[Any], name: str) -> Array:
    attribute, factor = _IAPWS[name]
    return as_array([getattr(state, attribute) * factor for state in states])


@cache
def _line_states(phase: str) -> list[Any]:
    return [IAPWS97(T=t, x=0 if phase == "liquid" else 1) for t in _NODES]


@cache
def _compressed_states() -> list[Any]:
    return [IAPWS97(T=s.T, P=s.P + _COMPRESSION / 1e6) for s in _line_states("liquid")]


def _node_pressures() -> Array:
    return as_array([state.P * 1e6 for state in _line_states("liquid")])


@cache
def _pressure_curve() -> _Curve:
    return _Curve(_NODES, _node_pressures(), logarithmic=True)


@cache
def _temperature_curve() -> tuple[float, float, _Curve]:
    log_p = np.log(_node_pressures())
    return log_p[0], log_p[-1], _Curve(log_p, _NODES)


@cache
def _surface_tension_curve() -> _Curve:
    return _Curve(_NODES, np.array([state.sigma for state in _line_states("liquid")]))


@cache
def _along_line(phase: str, name: str) -> _Curve:
    return _Curve(_NODES, _column(_line_states(phase), name), logarithmic=name != "enthalpy")


@cache
def _pressure_slope(name: str) -> _Curve:
    rise = _column(_compressed_states(), name) - _column(_line_states("liquid"), name)
    return _Curve(_NODES, rise / _COMPRESSION)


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
