"""How a device turns each flow's reading into kg/s, and that into the unit of a limit."""

from collections.abc import Iterator, Mapping
from typing import Any

from coilrig.bundle import properties
from coilrig.bundle.readings import Readings, key_of
from coilrig.bundle.tables import Columns, Table, relative, sheet
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.rig.flows import ROOM_C, SIDE_OF, is_flow, meter_of, metered_density
from coilrig.rig.meters import Meter
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Unit


def meters(readings: Readings, most: int) -> tuple[list[dict[str, Any]], dict[str, Table]]:
    """The settings of each `general.meters.Meter` in the order to run them, and their tables."""
    found = []
    tables: dict[str, Table] = {}
    for name in filter(is_flow, readings.units):
        for reading, result, meter, unit in _conversions(readings, name):
            law = [meter.factor, meter.power, meter.density_power]
            table_name, table = f"density_{len(tables)}", None
            density_at: list[str] = []
            if meter.density_power:
                density_at, table = _density(readings, name, unit, most)
            if isinstance(table, Table):
                tables[table_name] = table
            elif table is not None:
                law[0] *= table**meter.density_power
            settings = {"reading": reading, "result": result, "law": law, "density_at": density_at}
            found.append(settings | ({"table": table_name} if density_at else {}))
    return found, tables


def _conversions(readings: Readings, name: str) -> Iterator[tuple[str, str, Meter, Unit]]:
    own = readings.units[name]
    if (read := key_of(name, own)) != name:
        yield read, name, meter_of(readings.rig, name, own), own
    for key, unit in {key_of(name, unit): unit for unit in readings.limit_units(name)}.items():
        if key not in (name, read):
            yield name, key, Meter(1.0, 1.0, -1.0), unit


class _Conditions(Mapping[str, Array]):
    """A room's, for every quantity that the device has. It notes which ones are asked for."""

    def __init__(self, readings: Readings) -> None:
        self.held: dict[str, Array] = {}
        self.asked: list[str] = []
        for name in readings.units:
            if "temperature" in MEASURED[name].dimensions:
                constant = readings.rig.constants.get(name)
                self.held[name] = as_array(constant.default if constant else ROOM_C)
            elif "pressure" in MEASURED[name].dimensions:
                low, high = readings.pressures(name) or (0, 1)
                self.held[name] = as_array(low if low == high else P_STANDARD / 1e3)

    def __contains__(self, name: object) -> bool:
        return name in self.held

    def __getitem__(self, name: str) -> Array:
        self.asked += [name] * (name in self.held)
        return self.held[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.held)

    def __len__(self) -> int:
        return len(self.held)


def _density(
    readings: Readings, name: str, unit: Unit, most: int
) -> tuple[list[str], Table | float]:
    """What the host's own density at this meter depends on, and its table or its one value."""
    rig, usual = readings.rig, _Conditions(readings)
    density = float(metered_density(rig, name, usual, unit))
    thermometer, gauge = (
        next((each for each in usual.asked if kind in MEASURED[each].dimensions), "")
        for kind in ("temperature", "pressure")
    )
    kpa = readings.pressures(gauge)

    def columns(celsius: Array, pressure: Array) -> Columns:
        state = usual.held | {thermometer: celsius} | ({gauge: pressure} if kpa else {})
        return {"density": relative(metered_density(rig, name, state, unit) + 0 * celsius)}

    if thermometer:
        celsius = properties.temperatures(readings, SIDE_OF[name], thermometer)
        table = properties.state_table(columns, celsius, kpa, most)
        return [thermometer, gauge][: len(table.axes)], table
    if kpa and kpa[0] < kpa[1]:
        return [gauge], sheet(lambda pressure: columns(0 * pressure, pressure), [kpa], most)
    return [], density
