"""Measurements in default units: what every reader produces and the analysis consumes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount, Unit

INLETS = {"flow_annulus": "t_annulus_in", "flow_tube": "t_tube_in"}
_PRESSURES = {"flow_annulus": "p_annulus", "flow_tube": "p_tube"}
ROOM_C = 20.0  # distillate is measured out at room temperature


@dataclass(frozen=True)
class Notice:
    """Something the user should know about the data; it joins the result's warnings."""

    code: str
    message: str


@dataclass(frozen=True)
class Origin:
    """One input file, as a report cites it."""

    name: str
    sha256: str
    format: str
    rows: int


@dataclass(frozen=True)
class Window:
    """A stretch of a log taken as one operating point, in seconds on the `time` column."""

    start: float
    end: float
    note: str = ""


@dataclass
class Measurements:
    """Equal-length columns by quantity, in default units, with NaN for a missing reading.

    With a `time` column (seconds, ascending) it is a log; without, a row is an operating
    point. `series` and `solution` are arrays of text.
    """

    columns: dict[str, NDArray[Any]]
    start: datetime | None = None  # the moment of time 0, where it is known
    origins: list[Origin] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)  # points taken in a guided campaign
    origin_of_row: NDArray[np.intp] | None = None  # places in `origins`, where there are several

    def row_origins(self) -> NDArray[np.intp]:
        return np.zeros(len(self), np.intp) if self.origin_of_row is None else self.origin_of_row

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))


def to_default_units(rig: Rig, readings: Mapping[str, tuple[ArrayLike, Unit]]) -> dict[str, Array]:
    """Convert readings, adding the rig's constants for quantities that were not read.

    Gauge pressure gains the ambient pressure, and volume flow becomes mass flow with the
    density at the stream's inlet.
    """
    stated: dict[str, tuple[ArrayLike, Unit]] = {
        name: (amount.value, amount.unit) for name, amount in rig.constants.items()
    }
    stated.update(readings)
    columns = {name: unit.to_default(as_array(values)) for name, (values, unit) in stated.items()}
    for name, (_, unit) in stated.items():
        if unit.gauge:
            columns[name] = columns[name] + _ambient(name, columns)
    for name, (_, unit) in stated.items():
        if unit.dimension == "volume flow":
            columns[name] = columns[name] * metered_density(name, columns)
    shape = np.broadcast_shapes(*(np.shape(values) for values in columns.values()))
    return {
        name: as_array(values) if np.shape(values) == shape else np.full(shape, values)
        for name, values in columns.items()
    }


def metered_density(flow: str, columns: Mapping[str, Any]) -> Array:
    """kg/m3 of the liquid that a volume flow meter on this stream sees."""
    from coilrig.physics.fluids import water

    inlet = INLETS.get(flow)
    if inlet is not None and inlet not in columns:
        raise CoilrigError(
            f"{flow} is a volume flow, and turning it into mass flow needs {inlet}; "
            f"supply {inlet}, or give {flow} in kg/s"
        )
    temperature = as_array(columns[inlet] if inlet else ROOM_C) + ZERO_CELSIUS
    pressure = as_array(columns.get(_PRESSURES.get(flow, ""), np.nan)) * 1e3
    # Pressure hardly moves a liquid's density, so a missing one must not cost the flow.
    pressure = np.where(np.isnan(pressure), water.P_STANDARD, pressure)
    boiling = water.saturation_at_temperature(temperature).pressure
    return water.liquid(temperature, np.clip(pressure, boiling, water.P_LIQUID_MAX)).density


def in_default_unit(
    name: str, amount: Amount, columns: Mapping[str, Any], *, difference: bool = False
) -> Array:
    """A setting, or with `difference` a limit, in the default unit of quantity `name`.

    `columns` are the conditions that a volume flow, a gauge pressure or a percentage refers to.
    """
    if amount.unit.dimension == "fraction":
        return as_array(amount.difference * np.abs(columns[name]))
    value = amount.difference if difference else amount.default
    if amount.unit.dimension == "volume flow":
        return value * metered_density(name, columns)
    if amount.unit.gauge and not difference:
        return value + _ambient(name, columns)
    return as_array(value)


def _ambient(name: str, columns: Mapping[str, Any]) -> Array:
    if name == "p_ambient":
        raise CoilrigError("p_ambient is stated as a gauge pressure; it must be absolute")
    if "p_ambient" not in columns:
        raise CoilrigError(
            f"{name} is a gauge pressure, and there is no ambient pressure to add to it. "
            "Supply p_ambient from a barometer, or state it in the rig file under [constants], "
            'as in p_ambient = "85.4 kPa". Use the barometer\'s own reading, not a sea-level value'
        )
    return as_array(columns["p_ambient"])
