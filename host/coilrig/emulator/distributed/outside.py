"""What the tube's outer face meets: a stream, or a vapour or pool at its boiling point."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import brentq

from coilrig.emulator.distributed import laws
from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.distributed.properties import Table, saturation_line
from coilrig.emulator.hardware import Hardware, with_transport
from coilrig.emulator.inlets import State
from coilrig.physics.arrays import ZERO_CELSIUS, as_array
from coilrig.physics.films.laws import SinglePhaseLaw
from coilrig.rig.model import Rig

_LEAST_K = 1e-9


class Outside(ABC):
    t_in: float  # kelvin
    ends: tuple[float, float]  # between which it has properties

    @abstractmethod
    def capacity(self, temperature: float) -> float:
        """m cp, in W/K."""

    @abstractmethod
    def flux(self, temperature: float, t_tube: float, resistance: float) -> float:
        """W/m2 of outer area from the tube's stream, through `resistance` and its own film."""


class Stream(Outside):
    def __init__(
        self,
        rig: Rig,
        hardware: Hardware,
        inlets: State,
        effects: Effects,
        reach: tuple[float, float],
        heated: bool,
    ) -> None:
        """`reach` is the coldest and the hottest that anything in the exchanger can be."""
        side, duct, flow = rig.model.annulus, hardware.annulus, inlets["flow_annulus"]
        self.t_in, pressure = inlets["t_annulus_in"] + ZERO_CELSIUS, inlets["p_annulus"] * 1e3
        axis = np.linspace(reach[0] - 1, reach[1] + 1, 201)
        same_phase = side.fluid.is_gas(axis, pressure) == side.fluid.is_gas(self.t_in, pressure)
        state = with_transport(side.fluid, side.fluid.state(axis, pressure))
        re = flow * duct.hydraulic_diameter / (duct.flow_area * state.viscosity)
        own = laws.SINGLE_PHASE.get(side.film.name) if side.film else laws.stirred
        if own:
            pairs = zip(re.tolist(), state.prandtl.tolist(), strict=True)
            nu = as_array([own(*pair, duct, hardware.length, heated) for pair in pairs])
        else:  # the user's own constants
            assert isinstance(side.film, SinglePhaseLaw)
            nu = side.film.nusselt(re, state.prandtl, duct, heated)
        alpha = effects.annulus_factor * nu * state.conductivity / duct.hydraulic_diameter
        capacity = np.where(same_phase, flow * state.cp, np.nan)
        self._table = Table(axis, np.column_stack([capacity, 1 / alpha]))
        self.ends = self._table.low, self._table.high

    def capacity(self, temperature: float) -> float:
        return self._table.at(temperature)[0]

    def flux(self, temperature: float, t_tube: float, resistance: float) -> float:
        return (t_tube - temperature) / (resistance + self._table.at(temperature)[1])


class Saturated(Outside):
    """A condensate's properties are taken halfway through its film."""

    def __init__(self, rig: Rig, hardware: Hardware, inlets: State, effects: Effects) -> None:
        model, bank = rig.model, hardware.bank
        self._line, self._factor = saturation_line(model.volatile), effects.annulus_factor
        line = model.volatile.saturation(inlets["p_annulus"] * 1e3)
        self.t_in, self.latent_heat = float(line.temperature), float(line.latent_heat)
        if not np.isfinite(self.t_in):
            raise ValueError("p_annulus is off the fluid's saturation line")
        self.ends = -np.inf, np.inf
        self._known = self._line.at(inlets["p_annulus"] * 1e3)
        self._known |= {"D": bank.diameter, "L": hardware.length, "rows": bank.rows}
        self._condenses = model.service.hot == "annulus"
        table = laws.CONDENSING_OUTSIDE if self._condenses else laws.BOILING_OUTSIDE
        named = model.annulus.film.name if model.annulus.film else ""
        self._law = table.get(named, next(iter(table.values())))
        axis = np.linspace(model.volatile.nodes[0], self.t_in, 801)
        pressures = model.volatile.saturation_at_temperature(axis).pressure
        self._log_pressures = Table(axis, np.log(pressures)[:, np.newaxis])

    def capacity(self, temperature: float) -> float:
        return np.inf

    def flux(self, temperature: float, t_tube: float, resistance: float) -> float:
        span = abs(t_tube - temperature)

        def excess(drop: float) -> float:
            return drop * (1 + self._alpha(drop) * resistance) - span

        if excess(_LEAST_K) >= 0:
            return 0.0
        drop: float = brentq(excess, _LEAST_K, span, rtol=1e-9)
        return (t_tube - temperature) * (1 - drop / span) / resistance

    def _alpha(self, drop: float) -> float:
        known = self._known | {"Te": drop}
        if self._condenses:
            film = self._line.at(np.exp(self._log_pressures.at(self.t_in - drop / 2)[0]))
            known |= {name: film[name] for name in ("rhol", "kl", "mul")}
        return self._factor * laws.evaluate(self._law, known)
