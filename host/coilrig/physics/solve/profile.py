"""Both streams' temperatures along the tube, as the zone model of a reduced point implies them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.fluids import water
from coilrig.physics.surfaces.geometry import Geometry

Point = Mapping[str, float]  # by point key, in default units

_STEPS = 25  # in each zone


@dataclass(frozen=True)
class Zone:
    name: str
    length: float
    share: float  # of the duty
    tube_in: float  # degC
    tube_out: float


@dataclass(frozen=True)
class Profile:
    """Metres from the tube's inlet, and degrees Celsius."""

    zones: list[Zone]
    position: Array
    tube: Array
    annulus: Array


def profile(geometry: Geometry, zones: list[Zone], point: Point) -> Profile:
    """With U and heat capacities constant in a zone, the difference decays exponentially.

    dT(s) = dT_1 (dT_2/dT_1)^s at the fraction s of its length, where the streams have
    exchanged the fraction (dT(s) - dT_1) / (dT_2 - dT_1) of its duty.
    """
    first, last = point["t_annulus_in"], point["t_annulus_out"]
    if geometry.counterflow:
        first, last = last, first
    zones = [zone for zone in zones if zone.length > 0]
    s = np.linspace(0.0, 1.0, _STEPS)
    start, beside, parts = 0.0, first, []
    for zone in zones:
        rise = zone.share * (last - first)
        growth = np.log((zone.tube_out - beside - rise) / (zone.tube_in - beside))
        done = np.expm1(growth * s) / np.expm1(growth) if growth else s
        tube = zone.tube_in + done * (zone.tube_out - zone.tube_in)
        parts.append((start + s * zone.length, tube, beside + done * rise))
        start, beside = start + zone.length, beside + rise
    return Profile(zones, *np.hstack(parts))


def single_zone(geometry: Geometry, point: Point) -> list[Zone]:
    return [Zone("", geometry.length, 1.0, point["t_tube_in"], point["t_tube_out"])]


def condenser_zones(geometry: Geometry, point: Point) -> list[Zone]:
    t_sat, length, share = point["t_sat_c"], point["l_subcool_m"], _main_share(point)
    return [
        Zone("condensing", geometry.length - length, share, t_sat, t_sat),
        Zone("subcooling", length, 1 - share, t_sat, point["t_tube_out"]),
    ]


def evaporator_zones(geometry: Geometry, point: Point) -> list[Zone]:
    t_sat, boiling = point["t_sat_c"], _main_share(point)
    before, after = point["l_subcool_m"], point["l_superheat_m"]
    superheating = 0.0
    if after > 0:
        pressure = point["p_tube"] * 1e3
        outlet = water.vapor(point["t_tube_out"] + ZERO_CELSIUS, pressure).enthalpy
        gain = float(outlet - water.saturation(pressure).vapor.enthalpy)
        superheating = point["m_vapor_kg_s"] * gain / point["q_w"]
    return [
        Zone("preheating", before, 1 - boiling - superheating, point["t_tube_in"], t_sat),
        Zone("boiling", geometry.length - before - after, boiling, t_sat, t_sat),
        Zone("superheating", after, superheating, t_sat, point["t_tube_out"]),
    ]


def _main_share(point: Point) -> float:
    return point["ua_w_k"] * point["lmtd_k"] / point["q_w"]
