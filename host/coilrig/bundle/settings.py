"""A bundle's calibration, and its limits for steadiness and alarms."""

from typing import Any

from coilrig.bundle.readings import Readings, key_of
from coilrig.physics.arrays import as_array
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.rig.flows import is_flow, mass_flow, usable_conditions
from coilrig.rig.units import Amount, Unit


def inputs(readings: Readings) -> dict[str, Any]:
    rig, channels = readings.rig, {}
    for name, signal in readings.wired.items():
        unit = readings.units[name]
        first, *rest = rig.channels[name].coefficients
        scaled = [unit.to_default(first), *(each * unit.scale for each in rest)]
        channels[name] = [key_of(name, unit), signal, scaled]
    constants = {key_of(name, each.unit): each.default for name, each in rig.constants.items()}
    return {"channels": channels, "constants": constants, "gauges": readings.gauges, "flows": []}


def steady(readings: Readings) -> dict[str, Any]:
    limits = [
        [
            key_of(name, limit.drift.unit),
            limit.drift.difference / 60,
            _as_step(readings, name, limit.scatter, limit.drift.unit),
        ]
        for name, limit in readings.rig.steady.limits.items()
        if name in readings.wired
    ]
    return {"hold_s": readings.rig.steady.hold, "limits": limits}


def alarms(readings: Readings) -> dict[str, Any]:
    stated = readings.rig.alarms
    limits = [
        [
            name,
            key_of(name, edge.unit),
            sign,
            edge.default,
            edge.default - sign * _as_step(readings, name, limit.hysteresis, edge.unit),
        ]
        for name, limit in stated.limits.items()
        for sign, edge in ((1, limit.high), (-1, limit.low))
        if edge
    ]
    return {
        "u_deviation": stated.u_deviation,
        "u_clear": stated.u_clear,
        "u_delay_s": stated.u_delay,
        "limits": limits,
    }


def _as_step(readings: Readings, name: str, amount: Amount, unit: Unit) -> float:
    """A small difference in the dimension of `unit`. The density in a room serves for that."""
    if not is_flow(name) or amount.unit.dimension == unit.dimension:
        return amount.difference
    rig, standard = readings.rig, P_STANDARD / 1e3
    room = usable_conditions(rig, dict.fromkeys(("p_ambient", "p_tube", "p_annulus"), standard))
    own, other = (mass_flow(rig, name, as_array(1.0), each, room) for each in (amount.unit, unit))
    return amount.difference * float(own / other)
