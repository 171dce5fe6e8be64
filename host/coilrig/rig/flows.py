"""From whatever is read of a flow to kg/s."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.physics.streams import SideName
from coilrig.rig.meters import HOW_TO_METER, Meter, Metering
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Unit

SIDE_OF: dict[str, SideName] = {"flow_annulus": "annulus", "flow_tube": "tube"}
INLETS = {flow: f"t_{side}_in" for flow, side in SIDE_OF.items()}
ROOM_C = 20.0  # distillate is measured out at room temperature

# What a "standard" volume is at, with 101.325 kPa. Makers differ; a "normal" one is at 0 degC.
USUAL_STANDARD_C = {"Sm3/h": 15.0, "SLPM": 0.0, "sccm": 0.0, "SCFM": 21.11, "SCFH": 21.11}

_PLAIN = {"mass flow": 0.0, "volume flow": 1.0, "standard volume flow": 1.0}  # powers of density
_NO_KEYS = Metering.model_construct()


def is_flow(name: str) -> bool:
    return "mass flow" in MEASURED[name].dimensions


def meter_of(rig: Rig, name: str, unit: Unit) -> Meter:
    if unit.dimension in _PLAIN:
        return Meter(1.0, 1.0, _PLAIN[unit.dimension])
    if meter := rig.channels.get(name, _NO_KEYS).meter(unit.dimension):
        return meter
    raise CoilrigError(
        f"{name} is given as a {unit.dimension}. Under [channels.{name}], {HOW_TO_METER}"
    )


def mass_flow(rig: Rig, name: str, reading: Array, unit: Unit, columns: Mapping[str, Any]) -> Array:
    """`reading` is in the default unit of `unit`'s dimension."""
    if unit.dimension == "mass flow":
        return reading
    meter = meter_of(rig, name, unit)
    with np.errstate(all="ignore"):
        flow = meter.flow(reading, _density_for(meter, rig, name, unit, columns))
    return np.where(np.isinf(flow), np.nan, flow)


def mass_flow_step(
    rig: Rig, name: str, step: Array, unit: Unit, columns: Mapping[str, Any]
) -> Array:
    """What a small change in the reading makes of the flow that `columns` holds."""
    meter = meter_of(rig, name, unit)
    density = _density_for(meter, rig, name, unit, columns)
    if meter.power == 1:
        return meter.flow(step, density)
    flow = as_array(columns.get(name, np.nan))
    with np.errstate(all="ignore"):
        return as_array(np.abs(meter.power * flow * step / meter.reading(flow, density)))


def _density_for(
    meter: Meter, rig: Rig, name: str, unit: Unit, columns: Mapping[str, Any]
) -> Array:
    return metered_density(rig, name, columns, unit) if meter.density_power else as_array(1.0)


def metered_density(
    rig: Rig, flow: str, columns: Mapping[str, Any], unit: Unit | None = None
) -> Array:
    """kg/m3 of what a volume flow meter sees: at the inlet, unless its channel says otherwise."""
    from coilrig.physics.fluids.water import WATER  # slow to import, and `inspect` never gets here

    keys, side = rig.channels.get(flow, _NO_KEYS), SIDE_OF.get(flow)
    fluid = rig.model.side(side).fluid if side else WATER
    if "density" not in fluid.known:
        raise CoilrigError(
            f"{flow} is a volume flow, and turning it into mass flow needs the density; "
            f"add it to fluids.{side}, or give {flow} in kg/s"
        )
    standard = unit is not None and unit.dimension == "standard volume flow"
    if keys.meter_temperature:
        celsius = as_array(keys.meter_temperature.default)
    elif unit and standard:
        celsius = as_array(USUAL_STANDARD_C.get(unit.name, 0.0))
    else:
        celsius = _temperature(rig, flow, keys, columns)
    if stated := keys.meter_pressure:
        kpa = stated.default + (ambient(flow, columns) if stated.unit.gauge else as_array(0.0))
    else:
        kpa = as_array(P_STANDARD / 1e3 if standard else columns.get(f"p_{side}", np.nan))
    kelvin, pressure = celsius + ZERO_CELSIUS, kpa * 1e3
    if standard and not fluid.is_gas(kelvin, pressure).all():
        raise CoilrigError(
            f"{flow} is a standard gas volume, but {fluid.name} is not known as a gas there; "
            f'name the gas as fluids.{side}, such as "air", or give {flow} in kg/s'
        )
    liquid = side == rig.model.service.changing and not standard
    return fluid.metered_density(kelvin, pressure, liquid=liquid)


def _temperature(rig: Rig, flow: str, keys: Metering, columns: Mapping[str, Any]) -> Array:
    if (side := SIDE_OF.get(flow)) is None:
        return as_array(ROOM_C)
    place = f"t_{side}_out" if keys.meter_at == "outlet" else INLETS[flow]
    service = rig.model.service
    if place not in columns and service.changing == side and service.hot == side:
        return as_array(columns.get(f"t_{side}_out", ROOM_C))  # a condensate, as it is collected
    if place not in columns:
        raise CoilrigError(
            f"{flow} is a volume flow, and turning it into mass flow needs {place}; "
            f"supply {place}, or give {flow} in kg/s"
        )
    return as_array(columns[place])


def ambient(name: str, columns: Mapping[str, Any]) -> Array:
    if name == "p_ambient":
        raise CoilrigError("p_ambient is stated as a gauge pressure; it must be absolute")
    if "p_ambient" not in columns:
        raise CoilrigError(
            f"{name} is a gauge pressure, and there is no ambient pressure to add to it. "
            "Supply p_ambient from a barometer, or state it in the rig file under [constants], "
            'as in p_ambient = "85.4 kPa". Use the barometer\'s own reading, not a sea-level value'
        )
    return as_array(columns["p_ambient"])


def usable_conditions(rig: Rig, values: Mapping[str, Any]) -> dict[str, Array]:
    """`values`, with what gives a volume flow a density while its thermometer is out."""
    conditions = {name: as_array(value) for name, value in values.items()}
    for side in SIDE_OF.values():
        low, high = (end - ZERO_CELSIUS for end in rig.model.side(side).fluid.temperatures)
        for name in (f"t_{side}_in", f"t_{side}_out"):
            if not low < conditions.get(name, np.nan) < high:
                conditions[name] = as_array(np.clip(ROOM_C, low, high))
    return conditions


def doubts(
    rig: Rig, name: str, unit: Unit, columns: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """What was assumed of a gas's meter that could put the flow far out, as (code, message)."""
    keys, side = rig.channels.get(name, _NO_KEYS), SIDE_OF.get(name)
    if unit.name in USUAL_STANDARD_C and not keys.meter_temperature:
        yield (
            "assumed-standard",
            f"{name} in {unit} was taken at {USUAL_STANDARD_C[unit.name]:g} degC and 101.325 kPa. "
            "Makers' standards run from 0 to 25 degC, which is 9 % of the flow and of U. State "
            f'the meter\'s own under [channels.{name}], as meter_temperature = "20 degC".',
        )
    if side in (None, rig.model.service.changing) or unit.dimension == "standard volume flow":
        return
    assert side is not None
    if f"p_{side}" in columns or keys.meter_pressure or not meter_of(rig, name, unit).density_power:
        return
    kelvin = columns.get(INLETS[name], ROOM_C) + ZERO_CELSIUS
    if rig.model.side(side).fluid.is_gas(kelvin, np.nan).any():
        yield (
            "assumed-pressure",
            f"{name} is a gas's volume, and its density was taken at 101.325 kPa. The flow and U "
            f"go with the true pressure at the meter: supply p_{side}, or state it under "
            f'[channels.{name}], as meter_pressure = "110 kPa".',
        )
