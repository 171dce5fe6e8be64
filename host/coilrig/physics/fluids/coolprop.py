"""Any fluid that CoolProp knows. Importing this module takes seconds, so only `named` does."""

import re
from contextlib import suppress
from functools import cache, cached_property

import numpy as np
from CoolProp import CoolProp
from numpy.typing import ArrayLike, NDArray

from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask, as_array
from coilrig.physics.fluids.base import (
    P_STANDARD,
    PHASE_SLACK,
    PROPERTIES,
    Fluid,
    Phase,
    Volatile,
    stated_or_standard,
)
from coilrig.physics.fluids.curves import Curve
from coilrig.physics.fluids.patches import Patches

_KEYS = {
    "density": "D",
    "enthalpy": "H",
    "cp": "C",
    "viscosity": "V",
    "conductivity": "L",
    "sound_speed": "A",
    "pressure": "P",
    "surface_tension": "I",
}
_LIQUID, _GAS, _DENSE = range(3)  # the last is above the saturation line's highest pressure
_INPUTS = ("T|liquid", "T|gas", "T")
_LINE_END = 0.99  # of the critical temperature
_LEAST_RISE_K = 0.5  # below it, the heat capacity at the mean is better than a difference
_SOLUTION = re.compile(r"(\w+?)(?:-([\d.]+) ?%|\[([\d.]+)\])")


def _properties(fluid: str, names: list[str], first: str, x: Array, second: str, y: Array) -> Array:
    """A row for each state, with NaN for what CoolProp cannot give."""
    shape = len(x), len(names)
    try:
        found = as_array(
            CoolProp.PropsSI([_KEYS[name] for name in names], first, x, second, y, fluid)
        )
    except ValueError:  # when it could give nothing at all
        return np.full(shape, np.nan)
    return np.where(np.isfinite(found), found, np.nan).reshape(shape)


class _Sampled(Fluid):
    def _set_up(self, name: str, inputs: tuple[str, ...], probes: Array, pressure: float) -> None:
        self.name = name
        self.temperatures = CoolProp.PropsSI("Tmin", name), CoolProp.PropsSI("Tmax", name)
        asked = sorted(PROPERTIES)
        found = _properties(name, asked, "T", probes, "P", np.full(len(probes), pressure))
        self.known = frozenset(np.array(asked)[(found > 0).any(axis=0)].tolist())
        names = ["enthalpy", *sorted(self.known | {"cp"})]
        self._patches = Patches(
            lambda sheet, t, p: _properties(name, names, inputs[sheet], t, "P", p),
            names,
            self.temperatures,
            len(inputs),
        )

    def _sheets(self, pressure: Array, *temperatures: Array) -> NDArray[np.intp]:
        """The phase that all these states share, or -1."""
        return np.zeros((), np.intp)

    def state(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        temperature, pressure = as_array(temperature), as_array(pressure)
        return self._patches.at(self._sheets(pressure, temperature), temperature, _log(pressure))

    def stream(self, t_in: Array, t_out: Array, pressure: Array) -> tuple[Phase, Array]:
        sheets, log_pressure = self._sheets(pressure, t_in, t_out), _log(pressure)
        first, state, last = (
            self._patches.at(sheets, t, log_pressure) for t in (t_in, (t_in + t_out) / 2, t_out)
        )
        rise = t_out - t_in
        with np.errstate(all="ignore"):
            mean_cp = (last.enthalpy - first.enthalpy) / rise
        return state, np.where(np.abs(rise) < _LEAST_RISE_K, state.cp, mean_cp)


def _log(pressure: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.log(stated_or_standard(pressure))


class Incompressible(_Sampled):
    """A heat-transfer oil, a brine or a glycol mixture."""

    def __init__(self, name: str) -> None:
        ends = (CoolProp.PropsSI(end, name) for end in ("Tmin", "Tmax"))
        self._set_up(name, ("T",), np.linspace(next(ends), next(ends), 12), 1e7)
        with suppress(ValueError):
            self.temperatures = CoolProp.PropsSI("T_freeze", name), self.temperatures[1]

    @property
    def limits(self) -> str:
        low, high = (end - ZERO_CELSIUS for end in self.temperatures)
        return f"has properties from {low:.4g} to {high:.4g} degC, below its boiling point"


class Pure(_Sampled, Volatile):
    """A pure fluid, or a mixture that CoolProp treats as one, such as air or R410A.

    Below its critical temperature it may be gas or liquid, so a stream that would be gas at one
    atmosphere has no properties until its pressure is stated.
    """

    def __init__(self, name: str) -> None:
        Volatile.__init__(self)
        self._critical_temperature = critical = CoolProp.PropsSI("Tcrit", name)
        self._set_up(name, _INPUTS, critical * np.array([0.7, 0.9, 1.05]), P_STANDARD)
        self.critical_pressure = CoolProp.PropsSI("pcrit", name)
        self.molar_mass = 1e3 * CoolProp.PropsSI("M", name)
        # Far down the line the pressure is too small to be of use, and is not found reliably.
        nodes = np.linspace(self.temperatures[0], _LINE_END * critical, 400)
        pressures = _properties(name, ["pressure"], "T", nodes, "Q", 0 * nodes)[:, 0]
        usable = nodes[pressures > 10.0]
        self.nodes = np.linspace(usable[0], usable[-1], 400)
        middle = self.nodes[-100]
        dew = self._dew_points.at(np.log(self.saturation_at_temperature(middle).pressure))
        self.glide = float(dew - middle)

    @property
    def limits(self) -> str:
        low, high = (end - ZERO_CELSIUS for end in self.temperatures)
        return (
            f"has properties from {low:.4g} to {high:.4g} degC, and must stay liquid or stay gas; "
            f"as a gas below {self._critical_temperature - ZERO_CELSIUS:.4g} degC it needs its "
            "pressure stated"
        )

    def at_nodes(self, phase: str, name: str) -> Array:
        quality = np.full(len(self.nodes), float(phase == "vapor"))
        return _properties(self.name, [name], "T", self.nodes, "Q", quality)[:, 0]

    @cached_property
    def _dew_points(self) -> Curve:
        pressures = self.at_nodes("vapor", "pressure")
        known = np.isfinite(pressures)
        return Curve.through(np.log(pressures[known]), self.nodes[known])

    def _sheets(self, pressure: Array, *temperatures: Array) -> NDArray[np.intp]:
        coldest, hottest = np.minimum.reduce(temperatures), np.maximum.reduce(temperatures)
        unstated, pressure = np.isnan(pressure), stated_or_standard(pressure)
        lowest, highest = self.pressures
        gas = coldest > self._critical_temperature
        sheets = np.where(gas, _GAS, -1)
        if not gas.all():
            dew = self._dew_points.at(_log(pressure))
            sheets = np.where(~unstated & ((coldest >= dew) | (pressure < lowest)), _GAS, sheets)
            sheets = np.where(hottest <= self.saturation(pressure).temperature, _LIQUID, sheets)
        return np.where(pressure > highest, _DENSE, sheets)

    def metered_density(self, temperature: Array, pressure: Array, *, liquid: bool) -> Array:
        if liquid:
            return self.saturation_at_temperature(temperature).liquid.density
        return self.state(temperature, pressure).density

    def is_gas(self, temperature: ArrayLike, pressure: ArrayLike) -> Mask:
        return np.asarray(self._sheets(as_array(pressure), as_array(temperature)) == _GAS)

    def liquid(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        return self._beside_line(_LIQUID, -1.0, as_array(temperature), as_array(pressure))

    def vapor(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        return self._beside_line(_GAS, 1.0, as_array(temperature), as_array(pressure))

    def _beside_line(self, sheet: int, sign: float, temperature: Array, pressure: Array) -> Phase:
        beyond = sign * (temperature - self.saturation(pressure).temperature)
        sheets = np.where(beyond >= -PHASE_SLACK, sheet, -1)
        return self._patches.at(sheets, temperature, _log(pressure))


@cache
def _listed(which: str) -> dict[str, str]:
    """CoolProp's own spellings, by each of their names in lower case."""
    names = CoolProp.get_global_param_string(which).split(",")
    found = {name.lower(): name for name in names}
    if which != "FluidsList":
        return found
    return {alias.lower(): name for name in names for alias in CoolProp.get_aliases(name)} | found


def names() -> list[str]:
    liquids = [f"INCOMP::{name}" for name in _listed("incompressible_list_pure").values()]
    mixed = [f"INCOMP::{name}-30%" for name in _listed("incompressible_list_solution").values()]
    return [*dict.fromkeys(_listed("FluidsList").values()), *liquids, *mixed]


def spelling(name: str) -> str | None:
    """CoolProp's name for what a user typed in any case. A solution needs its concentration."""
    backend, _, bare = name.strip().lower().rpartition("::")
    if backend in ("", "heos") and bare in _listed("FluidsList"):
        return _listed("FluidsList")[bare]
    if backend not in ("", "incomp"):
        return None
    if liquid := _listed("incompressible_list_pure").get(bare):
        return f"INCOMP::{liquid}"
    match = _SOLUTION.fullmatch(bare)
    if match and (solute := _listed("incompressible_list_solution").get(match[1])):
        with suppress(ValueError):
            return f"INCOMP::{solute}-{float(match[2]) if match[2] else 100 * float(match[3]):g}%"
    return None


@cache
def fluid(name: str) -> Fluid:
    """`name` is from `spelling`."""
    return Incompressible(name) if name.startswith("INCOMP::") else Pure(name)
