"""Building the bundle that a device computes with."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from coilrig.bundle.tables import Table, correlation_table, exchanger_tables
from coilrig.errors import CoilrigError
from coilrig.physics.films.laws import PowerLaw, SinglePhaseLaw
from coilrig.rig.flows import INLETS, ROOM_C
from coilrig.rig.identity import calibration_hash, exchanger_hash, wired_signals
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount, Unit
from coilrig_core import bundle
from coilrig_core.inputs import VOLUME

_NO_LIMIT = 1e30  # infinity, for JSON and for 32-bit floats


@dataclass(frozen=True)
class Coefficients:
    """The tube side's Nu = a Re^b Pr^c, with the factor on the annulus film that goes with it."""

    a: float
    b: float
    c: float
    annulus_factor: float = 1.0
    re_range: tuple[float, float] | None = None
    fit: str = "rig file"  # where they come from


def build_bundle(rig: Rig, coefficients: Coefficients | None = None) -> bytes:
    """Without `coefficients` it holds the rig file's [correlation], if there is one."""
    _check_inputs(rig)
    if coefficients is None and (stated := rig.correlation):
        coefficients = Coefficients(
            stated.a, stated.b, stated.c, stated.annulus_factor, stated.re_range
        )
    meta = {
        "service": rig.service,
        "about": {
            "service": rig.service,
            "exchanger": exchanger_hash(rig),
            "calibration": calibration_hash(rig),
        },
        "inputs": _inputs(rig),
        "exchanger": _exchanger(rig),
        "steady": _steady(rig),
        "alarms": _alarms(rig),
    }
    return _pack(meta, exchanger_tables(rig), coefficients)


def with_coefficients(data: bytes, coefficients: Coefficients) -> bytes:
    """The same bundle with another tube-side correlation."""
    old = bundle.Bundle(data)
    tables = {
        table["name"]: Table(
            table["axes"],
            {name: np.array(values) for name, values in old.columns[table["name"]].items()},
        )
        for table in old.meta["tables"]
        if table["name"] != "nu_tube"
    }
    return _pack(old.meta, tables, coefficients)


def _pack(
    meta: dict[str, Any], tables: dict[str, Table], coefficients: Coefficients | None
) -> bytes:
    meta["about"]["correlation"] = asdict(coefficients) if coefficients else None
    if coefficients:
        law = PowerLaw(coefficients.a, coefficients.b, coefficients.c)
        tables = tables | {"nu_tube": correlation_table(law)}
    meta["tables"] = [
        {"name": name, "axes": table.axes, "columns": list(table.columns)}
        for name, table in tables.items()
    ]
    columns = (values for table in tables.values() for values in table.columns.values())
    data = bundle.pack(meta, b"".join(values.astype("<f4").tobytes() for values in columns))
    try:
        bundle.Bundle(data)
    except bundle.BundleError as error:
        raise CoilrigError(
            f"a device could not use these settings ({error}); check the rig file's "
            "[constants] and the correlation"
        ) from error
    return data


def _units(rig: Rig) -> dict[str, Unit]:
    """The unit of every quantity that the device has a value for."""
    wired = {name: rig.channels[name].unit for name in wired_signals(rig)}
    return wired | {name: amount.unit for name, amount in rig.constants.items()}


def _check_inputs(rig: Rig) -> None:
    units = _units(rig)
    needed = dict.fromkeys(rig.required, f"{rig.service} service")
    needed |= dict.fromkeys(rig.alarms.limits, "an alarm limit")
    for name, unit in units.items():
        if unit.gauge:
            needed["p_ambient"] = f"the gauge pressure {name}"
        if unit.dimension == "volume flow" and name in INLETS:
            needed[INLETS[name]] = f"the volume flow {name}"
    for name, reason in needed.items():
        if name not in units:
            raise CoilrigError(
                f"the device needs {name} for {reason}, and nothing reads it. In the rig file, "
                f"give [channels.{name}] a source, or state {name} under [constants]"
            )


def _key(name: str, unit: Unit) -> str:
    return name + VOLUME if unit.dimension == "volume flow" else name


def _inputs(rig: Rig) -> dict[str, Any]:
    units = _units(rig)
    channels = {}
    for name, signal in wired_signals(rig).items():
        unit = units[name]
        first, *rest = rig.channels[name].coefficients
        scaled = [unit.to_default(first), *(each * unit.scale for each in rest)]
        channels[name] = [_key(name, unit), signal, scaled]
    constants = {_key(name, each.unit): each.default for name, each in rig.constants.items()}
    limited = {*rig.steady.limits, *rig.alarms.limits}  # a limit may be stated by volume
    flows = []
    for name, unit in units.items():
        by_volume = unit.dimension == "volume flow"
        if by_volume or (unit.dimension == "mass flow" and name in limited):
            inlet = INLETS.get(name, "")
            if inlet not in units:
                inlet, constants["t_room"] = "t_room", ROOM_C
            flows.append([name, by_volume, inlet, "tube" if name == "flow_tube" else "annulus"])
    gauges = [name for name, unit in units.items() if unit.gauge]
    return {"channels": channels, "constants": constants, "gauges": gauges, "flows": flows}


def _exchanger(rig: Rig) -> dict[str, Any]:
    surface, law = rig.exchanger, rig.model.annulus.film
    assert surface.wall and surface.annulus and isinstance(law, SinglePhaseLaw)
    low, high = law.re_range(surface.annulus)
    return {
        "area": surface.area,
        "wall": surface.wall.resistance,
        "ratio": surface.wall.ratio,
        "annulus_range": [low, min(high, _NO_LIMIT)],
        "counterflow": rig.model.arrangement.counterflow,
    }


def _as_step(amount: Amount, unit: Unit) -> float:
    """A small difference in the dimension of `unit`; 1 kg a litre serves for a threshold."""
    litres = {"volume flow": 1e3, "mass flow": 1.0}
    return amount.difference * litres.get(amount.unit.dimension, 1) / litres.get(unit.dimension, 1)


def _steady(rig: Rig) -> dict[str, Any]:
    wired = wired_signals(rig)
    limits = [
        [
            _key(name, limit.drift.unit),
            limit.drift.difference / 60,
            _as_step(limit.scatter, limit.drift.unit),
        ]
        for name, limit in rig.steady.limits.items()
        if name in wired
    ]
    return {"hold_s": rig.steady.hold, "limits": limits}


def _alarms(rig: Rig) -> dict[str, Any]:
    alarms = rig.alarms
    limits = [
        [
            name,
            _key(name, edge.unit),
            sign,
            edge.default,
            edge.default - sign * _as_step(limit.hysteresis, edge.unit),
        ]
        for name, limit in alarms.limits.items()
        for sign, edge in ((1, limit.high), (-1, limit.low))
        if edge
    ]
    return {
        "u_deviation": alarms.u_deviation,
        "u_clear": alarms.u_clear,
        "u_delay_s": alarms.u_delay,
        "limits": limits,
    }
