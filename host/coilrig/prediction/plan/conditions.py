"""The inlets of each planned point: the campaign's settings, and a usual value for the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.physics.streams import SIDES, other
from coilrig.rig import flows
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Amount

Settings = Mapping[str, Amount]

_COLD_C, _HOT_C = 18.0, 60.0
_BELOW_CRITICAL_K = 30.0
_DRIVING_K, _FEED_K = 10.0, 30.0  # an evaporator's heater above Tsat, and its feed below
_DRAIN = 0.6  # of the way from Tsat down to the coolant


@dataclass(frozen=True)
class Conditions:
    columns: dict[str, Array]  # in default units
    assumed: list[str]


def conditions_of(rig: Rig, points: Sequence[Settings], at: Settings) -> Conditions:
    """`at` holds for every point, as the rig file's constants do."""
    stated = [{**rig.constants, **at, **point} for point in points]
    names, service = list(stated[0]), rig.model.service
    columns: dict[str, Array] = {}
    assumed: list[str] = []

    def convert(name: str) -> None:
        found = []
        for row, point in enumerate(stated):
            here = {key: values[row] for key, values in columns.items()}
            found.append(in_default_unit(rig, name, point[name], here))
        columns[name] = as_array(found)

    def assume(name: str, value: Array | float, words: str = "") -> None:
        if name not in columns:
            columns[name] = np.broadcast_to(as_array(value), len(points)).copy()
            usual = f"{columns[name].mean():.4g} {MEASURED[name].default_unit}"
            assumed.append(f"{name} is {words or usual}")

    if "p_ambient" in names:
        convert("p_ambient")
    elif "p_ambient" in rig.channels or any(each.unit.gauge for each in stated[0].values()):
        assume("p_ambient", P_STANDARD / 1e3)
    for name in names:
        if not flows.is_flow(name):
            convert(name)
    if rig.model.heat_loss or "t_ambient" in rig.channels:
        assume("t_ambient", flows.ROOM_C)
    if side := service.changing:
        _assume_saturation(rig, columns, assumed, len(points))
        t_sat = rig.model.volatile.saturation(columns[f"p_{side}"] * 1e3).temperature - ZERO_CELSIUS
        if service.hot != side:
            assume(f"t_{other(side)}_in", t_sat.max() + _DRIVING_K)
            assume(f"t_{side}_in", max(t_sat.min() - _FEED_K, min(_COLD_C, t_sat.min() - 1)))
        else:
            assume(f"t_{other(side)}_in", _COLD_C)
        if (
            service.hot == side == "tube"
            and "t_tube_out" in rig.required
            and "flow_tube" not in names
        ):
            words = f"{100 * _DRAIN:g} % of the way from Tsat down to the coolant"
            assume("t_tube_out", t_sat - _DRAIN * (t_sat - columns["t_annulus_in"]), words)
    else:
        for each in SIDES:
            assume(f"t_{each}_in", _HOT_C if each == (rig.hot_side or "tube") else _COLD_C)
    for name in filter(flows.is_flow, names):
        convert(name)
    for each in SIDES:
        imposed = each != service.changing or each == "tube" != service.hot
        if imposed and f"flow_{each}" not in columns:
            raise CoilrigError(
                f"the campaign does not set flow_{each}; add it to [campaign.settings], or give "
                f'it as --at "flow_{each}=..."'
            )
    return Conditions(columns, assumed)


def _assume_saturation(rig: Rig, columns: dict[str, Array], assumed: list[str], size: int) -> None:
    """A vapour's temperature among the settings stands for its pressure."""
    service, fluid = rig.model.service, rig.model.volatile
    pressure, thermometer = f"p_{service.changing}", str(service.vapor_thermometer)
    if pressure in columns:
        return
    if thermometer in columns:
        kelvin = columns.pop(thermometer) + ZERO_CELSIUS
        columns[pressure] = fluid.saturation_at_temperature(kelvin).pressure / 1e3
        return
    kelvin = as_array(min(_HOT_C + ZERO_CELSIUS, fluid.temperatures[1] - _BELOW_CRITICAL_K))
    kelvin = np.minimum(kelvin, fluid.nodes[-1] - _BELOW_CRITICAL_K)
    kpa = float(fluid.saturation_at_temperature(kelvin).pressure) / 1e3
    if service.hot == service.changing == "annulus":
        kpa = max(kpa, P_STANDARD / 1e3)  # a steam jacket that is open to the room
    if not np.isfinite(kpa):
        raise CoilrigError(
            f'say at what pressure {fluid.name} changes phase: --at "{pressure}=..."'
        )
    columns[pressure] = np.full(size, kpa)
    assumed.append(f"{pressure} is {kpa:.4g} kPa")
