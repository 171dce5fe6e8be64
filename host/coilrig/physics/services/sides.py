"""What the services share: each side's film, and U from the zones."""

from collections.abc import Collection, Mapping

import numpy as np

from coilrig.physics.arrays import Array, Mask, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger, Point
from coilrig.physics.films.laws import SinglePhaseLaw, reynolds
from coilrig.physics.films.single_phase import LAMINAR, NU_LAMINAR
from coilrig.physics.flags import Flag
from coilrig.physics.fluids.base import Phase, Saturation
from coilrig.physics.network import Network, Zone
from coilrig.physics.streams import Sensible, SideName, Stream

ANNULUS = ("t_annulus_in", "t_annulus_out", "flow_annulus")

_STEADY_CP = 0.03  # how far the mean heat capacity may be from that at the mean temperature


def by_balance(exchanger: Exchanger, side: SideName, available: Collection[str]) -> set[str]:
    """What a single-phase stream can do without, if the other stream gives the duty."""
    flow, outlet = f"flow_{side}", f"t_{side}_out"
    if exchanger.duty == side:
        return set()
    if flow in available and outlet not in available:
        return {outlet}
    return set() if flow in available and exchanger.trusts(side) else {flow}


def measured_or_inferred(point: Point, name: str) -> float:
    return point[name] if name in point else point[f"inferred_{name}"]


def saturation_of(
    exchanger: Exchanger, result: Balance, stream: Stream, vapor: Array | None
) -> Saturation:
    """By the pressure where that is measured, and otherwise by the vapour's temperature."""
    if stream.pressure is not None:
        line = exchanger.volatile.saturation(stream.pressure)
    else:
        assert vapor is not None
        line = exchanger.volatile.saturation_at_temperature(vapor)
        result.values["p_sat_kpa"] = line.pressure / 1e3
    result.temperatures["t_sat_c"] = line.temperature
    return line


def describe_stream(
    exchanger: Exchanger, result: Balance, side: SideName, stream: Sensible
) -> None:
    """Its velocity, and whatever of it was found from the other stream's duty."""
    if stream.measured.flow is None:
        result.values[f"inferred_flow_{side}"] = stream.flow
    elif stream.measured.t_out is None:
        result.temperatures[f"inferred_t_{side}_out"] = stream.t_out
    if (duct := exchanger.duct(side)) and "density" in stream.fluid.known:
        speed = stream.flow / (stream.state.density * duct.flow_area)
        result.values[f"velocity_{side}_m_s"] = speed
    if stream.cp is not stream.state.cp:
        result.flag(Flag.VARYING_CP, np.abs(stream.cp / stream.state.cp - 1) > _STEADY_CP)
    if exchanger.has_nusselt(side) and not (stream.gain is not None and exchanger.trusts(side)):
        result.flag(Flag.UNKNOWN_FLOW, np.isnan(stream.flow) & np.isfinite(stream.cp))


def flow_numbers(
    exchanger: Exchanger, side: SideName, state: Phase, flow: Array
) -> dict[str, Array]:
    """Re = m d_h / (A mu), and Pr, as far as the passage and the fluid are known."""
    known, numbers = exchanger.side(side).fluid.known, {}
    if (duct := exchanger.duct(side)) and "viscosity" in known:
        numbers[f"re_{side}"] = reynolds(flow, state.viscosity, duct)
        if "conductivity" in known:
            numbers[f"pr_{side}"] = state.prandtl
    return numbers


def annulus_film(
    exchanger: Exchanger, result: Balance, stream: Sensible, heated: bool | Mask
) -> Array | None:
    """alpha = factor Nu(Re, Pr) k / d_h of a single-phase annulus, if it has a law."""
    describe_stream(exchanger, result, "annulus", stream)
    result.values |= flow_numbers(exchanger, "annulus", stream.state, stream.flow)
    law, duct = exchanger.annulus.film, exchanger.surface.annulus
    if duct is None or not exchanger.has_nusselt("annulus"):
        return None
    conduction = result.outer_conduction = stream.state.conductivity / duct.hydraulic_diameter
    if not isinstance(law, SinglePhaseLaw):
        return None
    re, pr = result.values["re_annulus"], result.values["pr_annulus"]
    nusselt = (exchanger.service.published and law.as_printed) or law.nusselt
    nu = exchanger.annulus.factor * nusselt(re, pr, duct, heated)
    alpha = nu * conduction
    result.values |= {"nu_annulus": nu, "alpha_annulus_w_m2k": alpha}
    low, high = law.re_range(duct)
    result.flag(Flag.OUT_OF_RANGE, (re < low) | (re > high))
    return alpha


def liquid_zone_film(
    exchanger: Exchanger, t_end: Array, line: Saturation, flow: Array | None = None
) -> Array | None:
    """alpha = Nu k_l / d_i at the mean of the zone's two ends.

    Nu is by the exchanger's `zone_film` at this `flow`, and 3.66 without one.
    """
    duct, law = exchanger.surface.tube, exchanger.zone_film
    if not exchanger.has_nusselt("tube") or duct is None:
        return None
    liquid = exchanger.volatile.liquid((t_end + line.temperature) / 2, line.pressure)
    nu: Array | float = NU_LAMINAR
    if flow is not None and law != LAMINAR:
        re = reynolds(flow, liquid.viscosity, duct)
        nu = law.nusselt(re, liquid.prandtl, duct, exchanger.service.hot == "annulus")
    return nu * liquid.conductivity / duct.hydraulic_diameter


def close(
    exchanger: Exchanger,
    result: Balance,
    ua: Array,
    alpha_annulus: Array | None,
    tube: tuple[Phase, Array],
    sides: Mapping[str, Zone] | None = None,
) -> Array:
    """Add U and the tube's film as far as they can be found, and return the whole UA.

    `ua` is the main zone's, `tube` the state and flow that its Re, Pr and Nu refer to, and
    `sides` the other zones by the keys of their lengths.

    U = UA / (A - the side zones' areas),  alpha_tube = (d_o/d_i) / (1/U - 1/alpha_annulus - R_w)

    Without the films that part the zones, U, UA and the LMTD are those of all zones together.
    """
    surface, values, zones = exchanger.surface, result.values, tuple((sides or {}).values())
    whole = sum((zone.ua for zone in zones), ua)
    values |= flow_numbers(exchanger, "tube", *tube)
    network = result.network = _network(exchanger, result, ua, alpha_annulus, tube[0], zones)
    if network is None or alpha_annulus is None:
        if zones:
            values["lmtd_k"] = values["q_w"] / whole
        if surface.area:
            values["u_w_m2k"] = whole / surface.area
        values["ua_w_k"] = whole
        return whole

    area: Array | float = network.area
    for key, zone in (sides or {}).items():
        taken = zone.area(network.wall, alpha_annulus)
        values[key], area = taken * ((surface.length or np.nan) / network.area), area - taken
    resistance = area / ua
    result.flag(Flag.ZONE_LENGTH, resistance <= 0)
    resistance = positive(resistance)
    film = resistance - (1 / alpha_annulus + network.wall.resistance)
    result.flag(Flag.FILM_RESISTANCE, film <= 0)
    alpha = network.tube_ratio / positive(film)
    values |= {"u_w_m2k": 1 / resistance, "ua_w_k": ua, "alpha_tube_w_m2k": alpha}
    if network.conduction is not None:
        values["nu_tube"] = alpha / network.conduction
    return whole


def _network(
    exchanger: Exchanger,
    result: Balance,
    ua: Array,
    alpha: Array | None,
    state: Phase,
    zones: tuple[Zone, ...],
) -> Network | None:
    area, wall, duct = exchanger.surface.area, exchanger.surface.wall, exchanger.surface.tube
    if not (area and wall and duct) or any(zone.alpha_tube is None for zone in zones):
        return None
    conducts = "conductivity" in exchanger.tube.fluid.known
    conduction = state.conductivity / duct.hydraulic_diameter if conducts else None
    ratio = 1.0 if exchanger.service.published else wall.ratio
    return Network(area, wall, ua, zones, alpha, conduction, result.outer_conduction, ratio)


def main_share(point: Point) -> float:
    """Of the duty."""
    return point["ua_w_k"] * point["lmtd_k"] / point["q_w"]
