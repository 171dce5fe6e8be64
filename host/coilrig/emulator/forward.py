"""The steady state of an exchanger whose tube side obeys a known correlation.

This is the truth that the analysis is tested against, so it shares only water properties,
geometry and film correlations with it. It finds the duty at which the zones fill the tube, and
integrates each zone's length numerically instead of using a mean temperature difference.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS, as_array
from coilrig.physics.films.laws import PowerLaw, SinglePhaseLaw, reynolds
from coilrig.physics.films.single_phase import GNIELINSKI, NU_LAMINAR
from coilrig.physics.fluids.base import Phase
from coilrig.physics.fluids.water import WATER
from coilrig.rig.model import Rig

State = dict[str, float]  # by quantity, in default units

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_TOO_LONG = 1e6  # metres, for a zone whose streams cross
_CONDENSATE_COOLING = 0.6  # of the way from Tsat down to the coolant


@dataclass(frozen=True)
class _Zone:
    duty: float
    t_start: float
    t_end: float
    alpha: float


def steady_state(rig: Rig, law: PowerLaw, inlets: State, annulus_factor: float = 1) -> State:
    """`inlets` with the outlet temperatures, and a condenser's flow of steam, added."""
    exchanger = _Exchanger(rig, law, inlets, annulus_factor)
    solve = {"condenser": _condenser, "evaporator": _evaporator, "liquid": _liquid}[rig.service]
    try:
        with np.errstate(all="ignore"):
            state = inlets | solve(exchanger)
        if not np.isfinite(list(state.values())).all():
            raise ValueError("outside the range of the water properties")
    except ValueError as error:
        given = ", ".join(f"{name} {value:.4g}" for name, value in inlets.items())
        raise CoilrigError(
            f"the emulated {rig.service} has no steady state at {given}; "
            "change the rig file's [campaign.settings]"
        ) from error
    return state


class _Exchanger:
    def __init__(self, rig: Rig, law: PowerLaw, inlets: State, annulus_factor: float) -> None:
        self.rig, self.inlets, surface = rig, inlets, rig.exchanger
        assert surface.tube and surface.annulus and surface.wall and surface.area
        self.tube, self.duct, self.wall, self.area = (
            surface.tube,
            surface.annulus,
            surface.wall,
            surface.area,
        )
        self._law, self._annulus_factor = law, annulus_factor
        self.pressure = inlets["p_tube"] * 1e3
        self.t_annulus = inlets["t_annulus_in"] + ZERO_CELSIUS

    def tube_film(self, flow: float, state: Phase, film: SinglePhaseLaw | None = None) -> float:
        tube = self.tube
        re = reynolds(as_array(flow), state.viscosity, tube)
        nu = (film or self._law.as_law()).nusselt(re, state.prandtl, tube, True)
        return float(nu * state.conductivity / self.tube.hydraulic_diameter)

    def laminar_film(self, t_start: float, t_end: float) -> float:
        conductivity = WATER.liquid((t_start + t_end) / 2, self.pressure).conductivity
        return float(NU_LAMINAR * conductivity / self.tube.hydraulic_diameter)

    def annulus(self, gain: float) -> tuple[float, float]:
        """Its outlet temperature and film coefficient when it takes up `gain`."""
        flow, t_out = self.inlets["flow_annulus"], self.t_annulus
        for _ in range(4):
            state = WATER.liquid((self.t_annulus + t_out) / 2, self.inlets["p_annulus"] * 1e3)
            t_out = self.t_annulus + gain / (flow * float(state.cp))
        duct, law = self.duct, self.rig.model.annulus.film
        assert isinstance(law, SinglePhaseLaw)
        re = reynolds(as_array(flow), state.viscosity, duct)
        nu = law.nusselt(re, state.prandtl, duct, gain > 0)
        return t_out, float(
            self._annulus_factor * nu * state.conductivity / duct.hydraulic_diameter
        )

    def solve(self, zones: Callable[[float], list[_Zone]], low: float, high: float) -> float:
        """The value between `low` and `high` at which the zones are as long as the tube."""

        def excess(value: float) -> float:
            return self._length(zones(value)) - self.area

        return float(brentq(excess, low, high, xtol=1e-14, rtol=1e-10))

    def outlet_c(self, zones: list[_Zone]) -> float:
        return self.annulus(sum(zone.duty for zone in zones))[0] - ZERO_CELSIUS

    def _length(self, zones: list[_Zone]) -> float:
        """Zones are in the tube's order, and `duty` is what the annulus takes up from each."""
        counterflow = self.rig.model.arrangement.counterflow
        gain = sum(zone.duty for zone in zones)
        t_out, alpha_annulus = self.annulus(gain)
        beside, end = (t_out, self.t_annulus) if counterflow else (self.t_annulus, t_out)
        rise, along, length = end - beside, (_NODES + 1) / 2, 0.0
        for zone in (zone for zone in zones if zone.duty):
            step = rise * zone.duty / gain
            ends = np.sign(gain) * np.array([zone.t_start - beside, zone.t_end - beside - step])
            if not (ends > 0).all():
                return _TOO_LONG
            inner = self.wall.resistance + self.wall.ratio / zone.alpha
            mean_inverse = float(_WEIGHTS @ (1 / (ends[0] + along * (ends[1] - ends[0])))) / 2
            length += abs(zone.duty) * (1 / alpha_annulus + inner) * mean_inverse
            beside += step
        return length


def _condenser(exchanger: _Exchanger) -> State:
    line = WATER.saturation(exchanger.pressure)
    t_sat = float(line.temperature)
    t_in = max(t_sat, exchanger.inlets.get("t_tube_in", 0.0) + ZERO_CELSIUS)
    t_out = t_sat - _CONDENSATE_COOLING * (t_sat - exchanger.t_annulus)
    h_in = line.vapor.enthalpy if t_in == t_sat else WATER.vapor(t_in, exchanger.pressure).enthalpy
    condensing = float(h_in - line.liquid.enthalpy)
    cooling = float(line.liquid.enthalpy - WATER.liquid(t_out, exchanger.pressure).enthalpy)

    def zones(flow: float) -> list[_Zone]:
        return [
            _Zone(flow * condensing, t_sat, t_sat, exchanger.tube_film(flow, line.vapor)),
            _Zone(flow * cooling, t_sat, t_out, exchanger.laminar_film(t_sat, t_out)),
        ]

    most = exchanger.inlets["flow_annulus"] * 4300 * (t_sat - exchanger.t_annulus) / condensing
    flow = exchanger.solve(zones, most * 1e-9, most)
    return {
        "flow_tube": flow,
        "t_tube_in": t_in - ZERO_CELSIUS,
        "t_tube_out": t_out - ZERO_CELSIUS,
        "t_annulus_out": exchanger.outlet_c(zones(flow)),
    }


def _evaporator(exchanger: _Exchanger) -> State:
    pressure, flow = exchanger.pressure, exchanger.inlets["flow_tube"]
    line = WATER.saturation(pressure)
    t_sat, t_in = float(line.temperature), exchanger.inlets["t_tube_in"] + ZERO_CELSIUS
    preheating = float(line.liquid.enthalpy - WATER.liquid(t_in, pressure).enthalpy)
    alpha_boiling = exchanger.tube_film(flow, line.liquid)

    def zones(progress: float) -> list[_Zone]:
        """`progress` is the outlet's quality up to 1, and past that 1 + its superheat."""
        boiling = min(progress, 1.0) * float(line.latent_heat)
        found = [
            _Zone(-flow * preheating, t_in, t_sat, exchanger.laminar_film(t_in, t_sat)),
            _Zone(-flow * boiling, t_sat, t_sat, alpha_boiling),
        ]
        if progress > 1:
            t_out = t_sat + progress - 1
            reheating = float(WATER.vapor(t_out, pressure).enthalpy - line.vapor.enthalpy)
            steam = WATER.vapor((t_sat + t_out) / 2, pressure)
            alpha = exchanger.tube_film(flow, steam, GNIELINSKI)
            found.append(_Zone(-flow * reheating, t_sat, t_out, alpha))
        return found

    progress = exchanger.solve(zones, 1e-9, 1 + exchanger.t_annulus - t_sat)
    return {
        "t_tube_out": t_sat + max(progress - 1, 0.0) - ZERO_CELSIUS,
        "t_annulus_out": exchanger.outlet_c(zones(progress)),
    }


def _liquid(exchanger: _Exchanger) -> State:
    t_in, flow = exchanger.inlets["t_tube_in"] + ZERO_CELSIUS, exchanger.inlets["flow_tube"]

    def zones(approach: float) -> list[_Zone]:
        t_out = t_in + approach * (exchanger.t_annulus - t_in)
        state = WATER.liquid((t_in + t_out) / 2, exchanger.pressure)
        duty = flow * float(state.cp) * (t_in - t_out)
        return [_Zone(duty, t_in, t_out, exchanger.tube_film(flow, state))]

    found = zones(exchanger.solve(zones, 1e-9, 1.0))
    return {"t_tube_out": found[0].t_end - ZERO_CELSIUS, "t_annulus_out": exchanger.outlet_c(found)}
