"""The tube's stream at one place, in each of the states that it passes through."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coilrig.emulator.distributed import laws
from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.distributed.properties import SaturationLine
from coilrig.emulator.hardware import with_transport
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.fluids.base import Fluid, Phase, Volatile
from coilrig.physics.surfaces.base import Duct

# The laws are for two phases, and some give nothing at all for one.
_QUALITIES = (1e-6, 1 - 1e-4)
_STEP_K, _STEP_P, _STEP_H = 0.01, 1e-3, 1e-6  # for slopes; the last two are shares


class Local(NamedTuple):
    """The zone's variable is the temperature of one phase, or the enthalpy of two."""

    temperature: float
    alpha: float | Callable[[float], float]  # some laws need the wall's excess over Tsat
    by_heat: float  # the variable's rise for each J/kg
    by_pressure: float  # and for each pascal, at constant enthalpy
    friction: float = 0.0  # Pa/m
    volume_by_heat: float = 0.0  # the slopes of the momentum volume, likewise
    volume_by_pressure: float = 0.0


@dataclass(frozen=True)
class Passage:
    duct: Duct
    length: float  # that the stream runs, through all its passes
    flow: float  # of all the tubes
    heated: bool
    effects: Effects

    @property
    def mass_flux(self) -> float:
        return self.flow / self.duct.flow_area

    def reynolds(self, viscosity: float) -> float:
        return self.mass_flux * self.duct.hydraulic_diameter / viscosity


class Zone(ABC):
    @abstractmethod
    def at(self, variable: float, pressure: float) -> Local: ...


class OnePhase(Zone):
    """With a `line` it is the liquid or the vapour beside it; without, any stream."""

    def __init__(
        self,
        passage: Passage,
        fluid: Fluid,
        nusselt: laws.Nusselt,
        line: SaturationLine | None = None,
        *,
        gas: bool,
    ) -> None:
        self._passage, self._fluid, self._nusselt, self._line = passage, fluid, nusselt, line
        self._gas = gas
        self._away = 1.0 if gas else -1.0  # from saturation, in temperature

    def at(self, variable: float, pressure: float) -> Local:
        passage, duct = self._passage, self._passage.duct
        step_t, step_p = self._away * _STEP_K, -self._away * _STEP_P * pressure
        state = self._state(variable, pressure, step_t, step_p)
        bulk = laws.Bulk(*(float(getattr(state, name)[0]) for name in laws.Bulk._fields))
        if not np.isfinite(bulk).all():
            raise ValueError("the tube's stream leaves the range of its fluid's properties")
        re = passage.reynolds(bulk.viscosity)
        nu = self._nusselt(re, bulk.prandtl, duct, passage.length, passage.heated)
        alpha = nu * bulk.conductivity / duct.hydraulic_diameter
        if not passage.effects.pressure_drop:
            return Local(variable, alpha, 1 / bulk.cp, 0.0)
        volume, warmer, denser = (1 / state.density).tolist()
        throttling = float(np.nan_to_num(state.enthalpy[0] - state.enthalpy[2])) / step_p / bulk.cp
        by_t = float(np.nan_to_num(warmer - volume)) / step_t
        by_p = float(np.nan_to_num(denser - volume)) / step_p + by_t * throttling
        head = passage.mass_flux**2 * volume / 2
        friction = laws.darcy(re, duct) / duct.hydraulic_diameter * head
        return Local(variable, alpha, 1 / bulk.cp, throttling, friction, by_t / bulk.cp, by_p)

    def _state(self, temperature: float, pressure: float, step_t: float, step_p: float) -> Phase:
        """Here, and a step away in each. An integrator's trial may lie past the phase's end."""
        fluid, look_up = self._fluid, self._fluid.state
        temperature = min(max(temperature, fluid.temperatures[0]), fluid.temperatures[1])
        if self._line and isinstance(fluid, Volatile):
            look_up = fluid.vapor if self._gas else fluid.liquid
            pressure = max(pressure, self._line.lowest * (1 + 2 * _STEP_P))
            t_sat = self._line.at(pressure)["Tsat"]
            temperature = max(temperature, t_sat) if self._gas else min(temperature, t_sat)
        temperatures = np.array([temperature, temperature + step_t, temperature])
        pressures = np.array([pressure, pressure, pressure + step_p])
        return with_transport(fluid, look_up(temperatures, pressures))


class TwoPhases(Zone):
    """At Tsat. A superheated vapour is here too if it condenses, since the wall is wet."""

    def __init__(
        self, passage: Passage, line: SaturationLine, film: laws.Correlation | PowerLaw
    ) -> None:
        self._passage, self._line, self._film = passage, line, film
        duct = passage.duct
        self._tube = {"m": passage.flow / duct.passages, "D": duct.hydraulic_diameter}
        self._friction = laws.FRICTION[passage.effects.friction]
        self._void = laws.VOID[passage.effects.void]

    def at(self, variable: float, pressure: float) -> Local:
        passage, known = self._passage, self._line.at(pressure) | self._tube
        quality = (variable - known["Hl"]) / known["Hvap"]
        x = known["x"] = min(max(quality, _QUALITIES[0]), _QUALITIES[1])
        alpha = self._alpha(known)
        if not passage.effects.pressure_drop:
            return Local(known["Tsat"], alpha, 1.0, 0.0)
        friction = self._curvature(x, known) * laws.evaluate(self._friction, known)
        volume, higher = self._volume(x, known), self._line.at(known["P"] * (1 + _STEP_P))
        shift = (variable - higher["Hl"]) / higher["Hvap"] - quality
        by_x = (self._volume(x + _STEP_H, known) - volume) / _STEP_H
        by_p = (self._volume(x, higher) - volume + by_x * shift) / (known["P"] * _STEP_P)
        return Local(known["Tsat"], alpha, 1.0, 0.0, friction, by_x / known["Hvap"], by_p)

    def _curvature(self, x: float, known: dict[str, float]) -> float:
        """How much more friction a coil has: each phase's own ratio, weighted by its part."""
        passage, curved, straight = self._passage, 0.0, 0.0
        if passage.duct.coil_diameter is None:
            return 1.0
        for share, phase in ((x, "g"), (1 - x, "l")):
            re, weight = passage.reynolds(known["mu" + phase]), share / known["rho" + phase]
            curved += weight * laws.darcy(re, passage.duct)
            straight += weight * laws.darcy(re)
        return curved / straight

    def _volume(self, x: float, known: dict[str, float]) -> float:
        """The flux of momentum over G^2, of two phases that slip."""
        liquid, vapor = known["rhol"], known["rhog"]
        void = self._void(x, liquid, vapor)
        return x * x / (vapor * void) + (1 - x) ** 2 / (liquid * (1 - void))

    def _alpha(self, known: dict[str, float]) -> float | Callable[[float], float]:
        film, factor = self._film, self._passage.effects.film_factor
        if isinstance(film, PowerLaw):
            phase = "l" if self._passage.heated else "g"
            mu, k, cp = (known[name + phase] for name in ("mu", "k", "Cp"))
            nu = film.a * self._passage.reynolds(mu) ** film.b * (cp * mu / k) ** film.c
            return float(factor * nu * k / known["D"])
        if "Te" in laws.arguments(film):
            return lambda excess: factor * laws.evaluate(film, known | {"Te": excess})
        return factor * laws.evaluate(film, known)
