"""The lumped plant: the steady state of an exchanger whose tube side obeys a known correlation.

It shares only properties, geometry and film correlations with the analysis, but it makes the same
simplifications. It finds the duty at which the zones fill the tube, and integrates each zone's
length numerically instead of using a mean temperature difference.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from ht import effectiveness_from_NTU
from scipy.optimize import brentq

from coilrig.emulator.distributed.laws import stirred
from coilrig.emulator.hardware import hardware_of, with_transport
from coilrig.emulator.inlets import CONDENSATE_COOLING, no_steady_state
from coilrig.emulator.inlets import State as State
from coilrig.emulator.truth import Steady
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.films import catalogue
from coilrig.physics.films.laws import Changing, PhaseChangeLaw, PowerLaw, SinglePhaseLaw, reynolds
from coilrig.physics.films.single_phase import GNIELINSKI
from coilrig.physics.fluids.base import Phase
from coilrig.physics.streams import SideName
from coilrig.rig.model import Rig

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_TOO_LONG = 1e6  # metres, for a zone whose streams cross
_PINCH_K = 1e-12
_OUT_OF_RANGE = "a stream would change phase, or leave the range of its properties"


@dataclass(frozen=True)
class _Zone:
    duty: float  # what the annulus takes up from it
    t_start: float
    t_end: float
    alpha: float


def steady_state(rig: Rig, law: PowerLaw, inlets: State, annulus_factor: float = 1) -> State:
    """`inlets` with the outlet temperatures added, and the flow of what condenses or boils off."""
    state = lumped_state(rig, law, inlets, annulus_factor).state
    unread = {"t_wall", "p_tube_out"} - rig.channels.keys()
    return {name: value for name, value in state.items() if name not in unread}


def lumped_state(rig: Rig, law: PowerLaw, inlets: State, annulus_factor: float = 1) -> Steady:
    service = rig.model.service
    solve = _single_phase
    if service.changing == "tube":
        solve = _condenser if service.hot == "tube" else _evaporator
    try:
        with np.errstate(all="ignore"):
            steady = solve(_Exchanger(rig, law, inlets, annulus_factor))
    except (ValueError, ArithmeticError) as error:
        raise no_steady_state(rig, inlets) from error
    if not np.isfinite(list(steady.state.values())).all():
        raise no_steady_state(rig, inlets, _OUT_OF_RANGE)
    return steady


class _Exchanger:
    def __init__(self, rig: Rig, law: PowerLaw, inlets: State, annulus_factor: float) -> None:
        self.model, self.inlets, self.hardware = rig.model, inlets, hardware_of(rig)
        self._law, self._annulus_factor = law, annulus_factor
        self.pressure = inlets["p_tube"] * 1e3
        self.outer_line = None
        if self.model.service.changing == "annulus":
            self.outer_line = self.model.volatile.saturation(inlets["p_annulus"] * 1e3)
            self.t_annulus = float(self.outer_line.temperature)
        else:
            self.t_annulus = inlets["t_annulus_in"] + ZERO_CELSIUS

    def stream(self, side: SideName, t_in: float, t_out: float) -> tuple[Phase, float]:
        """Its mean state, and its capacity rate."""
        fluid, pressure = self.model.side(side).fluid, self.inlets[f"p_{side}"] * 1e3
        state, cp = fluid.stream(as_array(t_in), as_array(t_out), as_array(pressure))
        return with_transport(fluid, state), self.inlets[f"flow_{side}"] * float(cp)

    def tube_film(self, flow: float, state: Phase, film: SinglePhaseLaw | None = None) -> float:
        tube, state = self.hardware.tube, with_transport(self.model.tube.fluid, state)
        re = reynolds(as_array(flow), state.viscosity, tube)
        heated = self.model.service.hot == "annulus"
        nu = (film or self._law.as_law()).nusselt(re, state.prandtl, tube, heated)
        return float(nu * state.conductivity / tube.hydraulic_diameter)

    def liquid_film(self, flow: float, t_start: float, t_end: float) -> float:
        liquid = self.model.volatile.liquid((t_start + t_end) / 2, self.pressure)
        return self.tube_film(flow, liquid, self.model.zone_film)

    def annulus(self, gain: float) -> tuple[float, float]:
        """Its outlet temperature and film coefficient when it takes up `gain`."""
        law, hardware = self.model.annulus.film, self.hardware
        if self.outer_line:
            law = law or next(iter(catalogue.phase_change(self.model.service.settings["annulus"])))
            assert isinstance(law, PhaseChangeLaw)
            at = Changing(self.outer_line, abs(gain) / hardware.area, bank=hardware.bank)
            return self.t_annulus, self._annulus_factor * float(law.alpha(at))
        t_out, duct = self.t_annulus, hardware.annulus
        for _ in range(4):
            state, capacity = self.stream("annulus", self.t_annulus, t_out)
            t_out = self.t_annulus + gain / capacity
        re = reynolds(as_array(self.inlets["flow_annulus"]), state.viscosity, duct)
        if isinstance(law, SinglePhaseLaw):
            nu = float(law.nusselt(re, state.prandtl, duct, gain > 0))
        else:
            nu = stirred(float(re), float(state.prandtl), duct, hardware.length, gain > 0)
        return t_out, float(
            self._annulus_factor * nu * state.conductivity / duct.hydraulic_diameter
        )

    def solve(self, zones: Callable[[float], list[_Zone]], low: float, high: float) -> float:
        """The value between `low` and `high` at which the zones are as long as the tube."""

        def excess(value: float) -> float:
            return float(np.nan_to_num(self._excess(zones(value)), nan=_TOO_LONG))

        found = float(brentq(excess, low, high, xtol=1e-14, rtol=1e-10))
        if np.isnan(self._excess(zones(min(found * (1 + 1e-8), high)))):
            return np.nan  # not a root, but the edge of a fluid's range
        return found

    def steady(self, zones: list[_Zone], main: _Zone, tube: State) -> Steady:
        """`main` is the zone whose film is sought, and `tube` what was found of the tube's ends."""
        gain, hardware = sum(zone.duty for zone in zones), self.hardware
        t_out, alpha = self.annulus(gain)
        state = self.inlets | tube
        state |= {"t_annulus_out": t_out - ZERO_CELSIUS, "p_tube_out": state["p_tube"]}
        if self.outer_line:
            state["t_annulus_in"] = state["t_annulus_out"]
            state["flow_annulus"] = abs(gain) / float(self.outer_line.latent_heat)
        sides = [zone for zone in zones if zone is not main and zone.duty]
        areas = {zone: self._area(zone, zones, t_out, alpha) for zone in sides}
        area = self._area(main, zones, t_out, alpha) if len(sides) > 1 else 0.0
        if area:  # the last zone may end in a pinch, which takes whatever area is left
            areas[sides[-1]] = hardware.area - area - areas[sides[0]]
        area = areas[main] = hardware.area - sum(areas.values())
        drop = main.duty / area * (hardware.wall.ratio / main.alpha + self.model.fouling)
        state["t_wall"] = self._mean_temperature(main, zones, t_out) - drop - ZERO_CELSIUS
        ua = sum(each / self._resistance(zone, alpha) for zone, each in areas.items())
        length = hardware.length * self.model.arrangement.tube_passes * area / hardware.area
        return Steady(state, main.alpha, abs(gain), length, ua)

    def _excess(self, zones: list[_Zone]) -> float:
        """Above zero where the zones, in the tube's order, need more area than there is."""
        t_out, alpha = self.annulus(sum(zone.duty for zone in zones))
        if not np.isfinite([t_out, alpha, *(zone.alpha for zone in zones)]).all():
            return np.nan
        if self.model.arrangement.corrected and not self.model.service.changing:
            return self._beyond_effectiveness(zones[0], t_out, alpha)
        areas = [self._area(zone, zones, t_out, alpha) for zone in zones if zone.duty]
        return min(sum(areas), _TOO_LONG) - self.hardware.area

    def _resistance(self, zone: _Zone, alpha_annulus: float) -> float:
        wall = self.hardware.wall
        return 1 / alpha_annulus + wall.resistance + wall.ratio / zone.alpha

    def _differences(self, zone: _Zone, zones: list[_Zone], t_out: float) -> Array:
        """Between the streams, at the Gauss points of the zone's duty."""
        gain, counterflow = sum(each.duty for each in zones), self.model.arrangement.counterflow
        first, last = (t_out, self.t_annulus) if counterflow else (self.t_annulus, t_out)
        before = sum(each.duty for each in zones[: zones.index(zone)])
        beside = first + (last - first) * np.array([before, before + zone.duty]) / gain
        ends = np.sign(gain) * (np.array([zone.t_start, zone.t_end]) - beside)
        if not (ends > 0).all():
            return 0 * _NODES
        return as_array(ends[0] + (_NODES + 1) / 2 * (ends[1] - ends[0]))

    def _area(self, zone: _Zone, zones: list[_Zone], t_out: float, alpha: float) -> float:
        inverse = np.abs(1 / self._differences(zone, zones, t_out))
        return abs(zone.duty) * self._resistance(zone, alpha) * float(_WEIGHTS @ inverse) / 2

    def _mean_temperature(self, zone: _Zone, zones: list[_Zone], t_out: float) -> float:
        """Of the tube's stream, over the zone's area."""
        along = zone.t_start + (_NODES + 1) / 2 * (zone.t_end - zone.t_start)
        differences = np.maximum(self._differences(zone, zones, t_out), _PINCH_K)
        return float(np.average(along, weights=_WEIGHTS / differences))

    def _beyond_effectiveness(self, zone: _Zone, t_out: float, alpha: float) -> float:
        """With passes or crossflow, by how much the duty exceeds what the NTU gives."""
        small, large = sorted((abs(zone.t_end - zone.t_start), abs(t_out - self.t_annulus)))
        ntu = self.hardware.area / self._resistance(zone, alpha) * large / abs(zone.duty)
        passes, ratio = self.model.arrangement, min(max(small / large, 1e-6), 1 - 1e-9)
        if passes.pattern == "cross":
            reached = effectiveness_from_NTU(ntu, ratio, "crossflow")
        else:
            reached = effectiveness_from_NTU(ntu, ratio, "S&T", passes.shell_passes)
        return float(large / abs(zone.t_start - self.t_annulus) - reached)


def _condenser(exchanger: _Exchanger) -> Steady:
    fluid, pressure = exchanger.model.volatile, exchanger.pressure
    line = fluid.saturation(pressure)
    t_sat = float(line.temperature)
    t_in = max(t_sat, exchanger.inlets.get("t_tube_in", -np.inf) + ZERO_CELSIUS)
    t_out = t_sat - CONDENSATE_COOLING * (t_sat - exchanger.t_annulus)
    h_in = line.vapor.enthalpy if t_in == t_sat else fluid.vapor(t_in, pressure).enthalpy
    condensing = float(h_in - line.liquid.enthalpy)
    cooling = float(line.liquid.enthalpy - fluid.liquid(t_out, pressure).enthalpy)

    def zones(flow: float) -> list[_Zone]:
        return [
            _Zone(flow * condensing, t_sat, t_sat, exchanger.tube_film(flow, line.vapor)),
            _Zone(flow * cooling, t_sat, t_out, exchanger.liquid_film(flow, t_sat, t_out)),
        ]

    _, capacity = exchanger.stream("annulus", exchanger.t_annulus, exchanger.t_annulus)
    most = 1.2 * capacity * (t_sat - exchanger.t_annulus) / condensing
    found = zones(flow := exchanger.solve(zones, most * 1e-9, most))
    ends = {"t_tube_in": t_in - ZERO_CELSIUS, "t_tube_out": t_out - ZERO_CELSIUS}
    return exchanger.steady(found, found[0], {"flow_tube": flow, **ends})


def _evaporator(exchanger: _Exchanger) -> Steady:
    fluid, pressure, flow = (
        exchanger.model.volatile,
        exchanger.pressure,
        exchanger.inlets["flow_tube"],
    )
    line = fluid.saturation(pressure)
    t_sat, t_in = float(line.temperature), exchanger.inlets["t_tube_in"] + ZERO_CELSIUS
    preheating = float(line.liquid.enthalpy - fluid.liquid(t_in, pressure).enthalpy)
    alpha_boiling = exchanger.tube_film(flow, line.liquid)

    def zones(progress: float) -> list[_Zone]:
        """`progress` is the outlet's quality up to 1, and past that 1 + its superheat."""
        boiling = min(progress, 1.0) * float(line.latent_heat)
        found = [
            _Zone(-flow * preheating, t_in, t_sat, exchanger.liquid_film(flow, t_in, t_sat)),
            _Zone(-flow * boiling, t_sat, t_sat, alpha_boiling),
        ]
        if progress > 1:
            t_out = t_sat + progress - 1
            reheating = float(fluid.vapor(t_out, pressure).enthalpy - line.vapor.enthalpy)
            vapor = fluid.vapor((t_sat + t_out) / 2, pressure)
            alpha = exchanger.tube_film(flow, vapor, GNIELINSKI)
            found.append(_Zone(-flow * reheating, t_sat, t_out, alpha))
        return found

    found = zones(exchanger.solve(zones, 1e-9, 1 + exchanger.t_annulus - t_sat))
    return exchanger.steady(found, found[1], {"t_tube_out": found[-1].t_end - ZERO_CELSIUS})


def _single_phase(exchanger: _Exchanger) -> Steady:
    """In the tube; the annulus may condense or boil."""
    t_in, flow = exchanger.inlets["t_tube_in"] + ZERO_CELSIUS, exchanger.inlets["flow_tube"]
    hot = exchanger.model.service.hot
    if not flow > 0 or hot not in (None, "tube" if t_in > exchanger.t_annulus else "annulus"):
        raise ValueError("no heat flows the way that the service has it")

    def zones(approach: float) -> list[_Zone]:
        t_out = t_in + approach * (exchanger.t_annulus - t_in)
        state, capacity = exchanger.stream("tube", t_in, t_out)
        return [_Zone(capacity * (t_in - t_out), t_in, t_out, exchanger.tube_film(flow, state))]

    (zone,) = found = zones(exchanger.solve(zones, 1e-9, 1.0))
    _, capacity = exchanger.stream("tube", zone.t_end, zone.t_end)
    t_out = zone.t_end if np.isfinite(capacity) else np.nan  # it would boil there
    return exchanger.steady(found, zone, {"t_tube_out": t_out - ZERO_CELSIUS})
