"""A caller's dict or DataFrame as columns in default units."""

import re
from collections.abc import Collection
from datetime import datetime
from typing import Any

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import Exchanger
from coilrig.rig import flows
from coilrig.rig.measurements import Measurements, Notice, to_default_units
from coilrig.rig.model import Rig
from coilrig.rig.names import quantity_named, stated_advice
from coilrig.rig.quantities import COUNTERFLOW, LABELS, MEASURED
from coilrig.rig.units import Unit, parse_unit

_HEADER = re.compile(r"\s*(\w+)\s*(?:[\[(](.*)[\])])?\s*")


def split_header(header: object) -> tuple[str, str | None]:
    """The name in "flow_annulus [L/min]", and the unit if one is stated."""
    match = _HEADER.fullmatch(str(header))
    return (match[1].lower(), match[2]) if match else (str(header), None)


def numeric_columns(rig: Rig, table: Any) -> dict[str, Array]:
    """The table's quantities and the rig's constants, as flat arrays of one length."""
    return _converted(rig, table).columns


def _converted(rig: Rig, table: Any) -> Measurements:
    if not hasattr(table, "keys"):
        raise CoilrigError(
            f"the table is a {type(table).__name__}; pass a dict of arrays or a DataFrame"
        )
    readings: dict[str, tuple[Array, Unit]] = {}
    for header in table.keys():  # noqa: SIM118 - iterating a pandas row gives its values
        name, unit = split_header(header)
        name = quantity_named(name, rig.hot_side)
        if name in readings:
            raise CoilrigError(f"the table has two columns for {name}; keep one")
        if name in MEASURED:
            quantity = MEASURED[name]
            metered = rig.channels[name].metered if name in rig.channels else ()
            stated = parse_unit(unit or quantity.default_unit, *quantity.dimensions, *metered)
            readings[name] = numbers(name, table[header]), stated
    if len({len(values) for values, _ in readings.values()} - {1}) > 1:
        sizes = ", ".join(f"{name} {len(values)}" for name, (values, _) in readings.items())
        raise CoilrigError(f"the columns differ in length ({sizes}); give each a value a point")
    with np.errstate(all="ignore"):
        columns = {name: np.atleast_1d(x) for name, x in to_default_units(rig, readings).items()}
    found = Measurements(columns)
    if COUNTERFLOW in table.keys() and len(found):  # noqa: SIM118
        columns[COUNTERFLOW] = np.resize(numbers(COUNTERFLOW, table[COUNTERFLOW]), len(found))
    for name, (_, stated) in readings.items():
        found.notices += [Notice(*doubt) for doubt in flows.doubts(rig, name, stated, columns)]
    return found


def as_measurements(rig: Rig, table: Any) -> Measurements:
    """The same with the table's labels, and its times if it is a log."""
    if isinstance(table, Measurements):
        return table
    measurements = _converted(rig, table)
    columns, size = measurements.columns, len(measurements)
    others = {split_header(header): table[header] for header in table.keys()}  # noqa: SIM118
    index = getattr(table, "index", None)
    if getattr(getattr(index, "dtype", None), "kind", "") in ("M", "m"):
        others = {("time", None): index, **others}
    for (name, unit), values in others.items():
        if name == "time":
            columns[name], measurements.start = _seconds(values, unit)
        elif name in LABELS:
            labels = [_label(value) for value in np.atleast_1d(np.asarray(values, object))]
            columns[name] = np.array(labels * size if len(labels) == 1 else labels, object)
        else:
            continue
        if size and len(columns[name]) != size:
            raise CoilrigError(f"{name} has {len(columns[name])} values for {size} rows")
    return measurements


def _label(value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value).strip()
    return "" if not isinstance(value, str) and text in ("None", "nan", "<NA>") else text


def _seconds(values: Any, unit: str | None) -> tuple[Array, datetime | None]:
    """Elapsed seconds, and the moment of the first row if the times are dates."""
    array = np.atleast_1d(np.asarray(values))
    if len(array) and array.dtype.kind == "M":
        start = array[0].astype("datetime64[us]").item()
        return (array - array[0]) / np.timedelta64(1, "s"), start
    if array.dtype.kind == "m":
        return array / np.timedelta64(1, "s"), None
    if len(array) and all(isinstance(moment, datetime) for moment in array):
        return numbers("time", [(moment - array[0]).total_seconds() for moment in array]), array[0]
    return parse_unit(unit or "s", "time").to_default(numbers("time", values)), None


def numbers(name: str, values: Any) -> Array:
    try:
        if hasattr(values, "to_numpy"):
            values = values.to_numpy(dtype=np.float64, na_value=np.nan)
        array = np.atleast_1d(np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan))
    except (TypeError, ValueError) as error:
        raise CoilrigError(
            f"{name} holds something that is not a number ({error}); use NaN for a missing reading"
        ) from error
    if array.ndim != 1:
        raise CoilrigError(f"{name} has shape {array.shape}; give one value a point")
    return array


def require(exchanger: Exchanger, present: Collection[str]) -> tuple[str, ...]:
    """The quantities that the points will be reduced from."""
    needed = exchanger.needs(present)
    if missing := [name for name in needed if name not in present]:
        raise CoilrigError(
            f"{', '.join(missing)} not found; {exchanger.service} needs {', '.join(needed)}. "
            f"Add what is missing{stated_advice(missing, 'it under [constants]')}"
        )
    return needed
