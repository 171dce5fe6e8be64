"""Any service, reduced by marching. It gives the lumped balance's keys, and some more."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from coilrig.physics import friction
from coilrig.physics.arrays import Array, Mask, as_array, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger, Point, Service, Stretch
from coilrig.physics.films import boiling
from coilrig.physics.flags import Flag
from coilrig.physics.marching.model import Model
from coilrig.physics.marching.outer import Flowing, Saturated
from coilrig.physics.marching.routes import BoilingRoute, SinglePhaseRoute
from coilrig.physics.marching.solver import Cells, March, march
from coilrig.physics.network import Network, Zone
from coilrig.physics.services import sides
from coilrig.physics.streams import Streams

# What the lumped balance finds wrong with the readings themselves holds here too.
_OF_READINGS = (
    Flag.MISSING_INPUT
    | Flag.NO_DUTY
    | Flag.PROPERTY_RANGE
    | Flag.WET_OUTLET
    | Flag.SATURATION_DOUBT
    | Flag.OUT_OF_RANGE
)
_LENGTHS = {
    "subcooling": "l_subcool_m",
    "preheating": "l_subcool_m",
    "superheating": "l_superheat_m",
}


class Marching(Service):
    def __init__(self, lumped: Service, model: Model) -> None:
        self._lumped, self.model = lumped, model
        self.name, self.changing, self.hot = lumped.name, lumped.changing, lumped.hot
        self.settings, self.held, self.trends = lumped.settings, lumped.held, lumped.trends
        self.tube_state, self.vapor_thermometer = lumped.tube_state, lumped.vapor_thermometer

    @property
    def lumped(self) -> Service:
        return self._lumped

    def needs(self, exchanger: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        return (
            *self.lumped.needs(exchanger, available),
            *["t_ambient"] * (exchanger.heat_loss > 0),
        )

    def stretches(self, exchanger: Exchanger, point: Point) -> list[Stretch]:
        return self.lumped.stretches(exchanger, point)

    def balance(self, exchanger: Exchanger, streams: Streams) -> Balance:
        found, converged = march(exchanger, streams, self.model)
        at_vapor, route = streams, found.route
        if isinstance(route, BoilingRoute) and streams.tube.pressure is not None:
            at_vapor = replace(streams, tube=replace(streams.tube, pressure=route.nearest_outlet))
        lumped = self.lumped.balance(exchanger, at_vapor)
        result = described(exchanger, streams, found, converged)
        kept = _OF_READINGS | Flag.VAPOR_TEMPERATURE if self.changing != "tube" else _OF_READINGS
        for flag, where in lumped.flags.items():
            if flag & kept:
                result.flag(flag, where)
        result.values = lumped.values | result.values
        if found.q_tube is not None and found.q_annulus is not None:
            limit, both = exchanger.heat_balance_limit, exchanger.duty in (None, "mean")
            result.compare_duties(found.q_tube, found.q_annulus, limit, both=both)
        return result


def marching(exchanger: Exchanger, model: Model | None = None) -> Exchanger:
    """The same exchanger, to be reduced by marching. Ask `obstacle` first."""
    return replace(exchanger, service=Marching(exchanger.service.lumped, model or Model()))


def model_of(exchanger: Exchanger) -> Model | None:
    """None where it is reduced by a lumped balance."""
    return exchanger.service.model if isinstance(exchanger.service, Marching) else None


def obstacle(exchanger: Exchanger) -> str | None:
    """Why there can be no march along this exchanger, in words that follow "it"."""
    surface, fluid = exchanger.surface, exchanger.tube.fluid
    if not (surface.tube and surface.wall and surface.length):
        return (
            "needs geometry.tube_inner_diameter, tube_outer_diameter, length and wall_conductivity"
        )
    if exchanger.arrangement.corrected and exchanger.service.changing != "annulus":
        return f"needs the streams to run along one line, unlike in {exchanger.arrangement}"
    if lacking := sorted({"density", "viscosity", "conductivity"} - fluid.known):
        return f"needs the {' and '.join(lacking)} of {fluid.name} (fluids.tube)"
    if exchanger.annulus.film is None:
        return "needs a law for the film outside the tube (method.annulus, and the shell's size)"
    return None


def described(exchanger: Exchanger, streams: Streams, found: March, converged: Mask) -> Balance:
    """Over the zone whose film is sought, with each mean weighted so that they add up as ever:

    lmtd_k = mean of |T - T_a| over its area,  U = Q / (A lmtd_k)
    alpha  = Q / integral of |T - T_wall| dA, on either side
    """
    result, surface, route, outer = Balance(), exchanger.surface, found.route, found.outer
    assert surface.wall and surface.area and surface.length
    wall, values, main = surface.wall, result.values, found.cells(found.sought)
    sound = np.where(_flag_failures(result, found, converged), np.nan, 1.0)
    if isinstance(outer, Flowing):
        sides.annulus_film(exchanger, result, outer.stream, route.sign < 0)
    if isinstance(route, SinglePhaseRoute):
        sides.describe_stream(exchanger, result, "tube", route.tube)

    difference = sound * main.over_area(main.difference)
    ua, outer_film = main.duty / difference, sound * main.mean_film(main.outer_film)
    resistance = main.whole_area / ua - 1 / outer_film - wall.resistance
    result.flag(Flag.FILM_RESISTANCE, resistance <= 0)
    alpha, state = wall.ratio / positive(resistance), route.reference()
    conduction = state.conductivity / route.duct.hydraulic_diameter
    values |= sides.flow_numbers(exchanger, "tube", state, found.flow)
    values |= {
        "q_w": found.duty,
        "lmtd_k": difference,
        "u_w_m2k": ua / main.whole_area,
        "ua_w_k": ua,
        "alpha_annulus_w_m2k": outer_film,
        "alpha_tube_w_m2k": alpha,
        "nu_tube": alpha / conduction,
    }
    if result.outer_conduction is not None:
        values["nu_annulus"] = outer_film / result.outer_conduction
    if exchanger.heat_loss:
        values["q_loss_w"] = found.loss

    zones = []
    for leg in (leg for leg in found.legs if not leg.sought):
        cells = found.cells(leg)
        values[_LENGTHS[leg.name]] = sound * cells.whole_area * (surface.length / surface.area)
        zones.append(_zone(cells, 1 / outer_film + wall.resistance, wall.ratio))
    result.network = Network(
        *(surface.area, wall, ua, tuple(zones), outer_film),
        *(conduction, result.outer_conduction, wall.ratio),
    )
    values["ntu"] = sum((zone.ua for zone in zones), ua) * _most_change(found) / found.duty
    _add_pressures(result, streams, found, sound)
    if isinstance(outer, Saturated):
        result.temperatures["t_sat_c"] = outer.line.temperature
        values["m_vapor_kg_s"] = (found.duty + route.sign * found.loss) / outer.heat
    elif not isinstance(route, SinglePhaseRoute):
        _add_phase_change(exchanger, result, found, sound)
    if streams.wall is not None:
        drop = route.sign * (streams.wall - main.over_area(main.temperature))
        between = wall.resistance if exchanger.wall_face == "outer" else exchanger.fouling
        direct = drop * main.whole_area / main.duty - between
        values["alpha_wall_w_m2k"] = sound * wall.ratio / positive(direct)
    return result


def _flag_failures(result: Balance, found: March, converged: Mask) -> Mask:
    """Flag the points that have no march, each for its first cause."""
    route, choked = found.route, found.choked
    if not isinstance(route, SinglePhaseRoute):
        # Where the streams meet only because Tsat has fallen, the tube cannot pass the flow.
        rows, t_sat = found.rows(found.sought), found.sought.temperature
        coolant = found.annulus[rows.start : rows.stop + 1]
        apart = (t_sat[0] > coolant).all(axis=0) & (t_sat - coolant < 0.01).any(axis=0)
        choked = choked | (found.crossed & apart & (route.sign < 0) & np.isnan(route.outlet))
    causes = {
        Flag.NO_BOILING: ~route.boils & np.isfinite(found.flow)
        if isinstance(route, BoilingRoute)
        else False,
        Flag.CHOKED: choked,
        Flag.TEMPERATURE_CROSS: found.crossed,
        Flag.ZONE_LENGTH: found.overfull,
        Flag.NOT_CONVERGED: ~converged,
    }
    failed = np.zeros(converged.shape, np.bool_)
    for flag, where in causes.items():
        result.flag(flag, where & ~failed)
        failed = failed | where
    return failed


def _zone(cells: Cells, outer_resistance: Array, ratio: float) -> Zone:
    """The lumped zone that takes the same area, so the joint fit can scale its annulus film."""
    ua = (cells.heat / cells.difference).sum(axis=0)
    return Zone(ua, np.where(ua > 0, ratio / (cells.whole_area / ua - outer_resistance), 1.0))


def _most_change(found: March) -> Array:
    """Of the temperature of a stream that does not change phase: Q / C_min."""
    outer = np.abs(found.annulus[-1] - found.annulus[0])
    if not isinstance(found.route, SinglePhaseRoute):
        return as_array(outer)
    return as_array(np.maximum(outer, np.abs(found.temperature[-1] - found.temperature[0])))


def _add_pressures(result: Balance, streams: Streams, found: March, sound: Array) -> None:
    values, route = result.values, found.route
    values["pressure_drop_kpa"] = sound * (found.pressure[0] - found.pressure[-1]) / 1e3
    if streams.tube.outlet_pressure is None:
        return
    values["friction_multiplier"] = sound * found.multiplier
    if isinstance(route, SinglePhaseRoute):
        duct, tube, size = route.duct, route.tube, route.exchanger.surface.length or np.nan
        passes = route.exchanger.arrangement.tube_passes
        volume = found.cells(found.sought).over_area(found.sought.volume[1:] / 2)
        volume += found.cells(found.sought).over_area(found.sought.volume[:-1] / 2)
        head = (tube.flow / duct.flow_area) ** 2 * volume / 2 * size * passes
        drop = values["friction_multiplier"] * found.friction_drop
        values["friction_factor"] = drop * duct.hydraulic_diameter / head
        values["friction_factor_smooth"] = friction.darcy(values["re_tube"], duct)


def _add_phase_change(exchanger: Exchanger, result: Balance, found: March, sound: Array) -> None:
    route, leg, values, fluid = found.route, found.sought, result.values, exchanger.volatile
    tube, heated = route.stream, isinstance(route, BoilingRoute)
    line = fluid.saturation(route.reading)
    result.temperatures["t_sat_c"] = line.temperature
    fall = leg.temperature[0] - leg.temperature[-1]
    values["t_sat_fall_k"] = sound * fall
    values["m_vapor_kg_s"] = found.flow * leg.quality[-1] if heated else found.flow
    liquid, vapor = (tube.t_in, tube.t_out) if heated else (tube.t_out, tube.t_in)
    if liquid is not None:
        saturated = liquid >= leg.temperature[0 if heated else -1]
        result.flag(Flag.NO_SUBCOOLING, saturated & (sound > 0))
    end = fluid.saturation(found.pressure[-1 if heated else 0])
    if vapor is not None and tube.pressure is not None:
        superheat = values["superheat_k"] = sound * (vapor - end.temperature)
        departure = -superheat if heated or exchanger.superheated_inlet else np.abs(superheat)
        reckoned = np.isnan(route.outlet if heated else route.inlet)  # so it rests on the law
        band = tube.saturation_band(end) + reckoned * np.abs(fall)
        result.flag(Flag.VAPOR_TEMPERATURE, departure > band)
    if not heated:
        sonic_flow = end.vapor.density * end.vapor.sound_speed * route.duct.flow_area
        values["mach_inlet"] = found.flow / sonic_flow
        return
    assert exchanger.surface.wall is not None
    flux = values["u_w_m2k"] * values["lmtd_k"] * exchanger.surface.wall.ratio
    values |= {
        "quality_out": leg.quality[-1],
        "heat_flux_w_m2": flux,
        "excess_k": flux / values["alpha_tube_w_m2k"],
    }
    if boiling.ROHSENOW.suits(fluid):
        values["alpha_rohsenow_w_m2k"] = boiling.nucleate(line, flux=flux)
