"""Both streams' temperatures along the tube, as the zone model of a reduced point implies them."""

from dataclasses import dataclass

import numpy as np

from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import Exchanger, Point, Stretch
from coilrig.physics.services.sides import measured_or_inferred

_STEPS = 25  # in each zone


@dataclass(frozen=True)
class Profile:
    """Shares of the length from the tube's inlet, and degrees Celsius."""

    zones: list[Stretch]
    position: Array
    tube: Array
    annulus: Array


def profile(exchanger: Exchanger, point: Point) -> Profile | None:
    """With U and heat capacities constant in a zone, the difference decays exponentially.

    dT(s) = dT_1 (dT_2/dT_1)^s at the fraction s of its length, where the streams have
    exchanged the fraction (dT(s) - dT_1) / (dT_2 - dT_1) of its duty. None where the streams
    do not run along one line, or the zones' lengths are not known.
    """
    zones = [zone for zone in exchanger.service.stretches(exchanger, point) if zone.length > 0]
    if not zones:
        return None
    if exchanger.service.changing == "annulus":
        first = last = point["t_sat_c"]
    else:
        first, last = point["t_annulus_in"], measured_or_inferred(point, "t_annulus_out")
    if point.get("counterflow", exchanger.arrangement.counterflow):
        first, last = last, first
    s = np.linspace(0.0, 1.0, _STEPS)
    start, beside, parts = 0.0, first, []
    for zone in zones:
        rise = zone.duty * (last - first)
        growth = np.log((zone.tube_out - beside - rise) / (zone.tube_in - beside))
        done = np.expm1(growth * s) / np.expm1(growth) if growth else s
        tube = zone.tube_in + done * (zone.tube_out - zone.tube_in)
        parts.append((start + s * zone.length, tube, beside + done * rise))
        start, beside = start + zone.length, beside + rise
    return Profile(zones, *np.hstack(parts))
