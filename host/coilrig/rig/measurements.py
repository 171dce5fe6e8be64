"""Measurements in default units: what every reader produces and the analysis consumes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coilrig.physics.arrays import Array, as_array
from coilrig.rig import flows
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount, Unit

Level = Literal["warning", "note"]  # a note needs no action


@dataclass(frozen=True)
class Notice:
    """Something the user should know about the data; it joins the result's warnings."""

    code: str
    message: str
    level: Level = "warning"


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

    Gauge pressure gains the ambient pressure, and whatever is read of a flow becomes mass flow.
    """
    stated: dict[str, tuple[ArrayLike, Unit]] = {
        name: (amount.value, amount.unit) for name, amount in rig.constants.items()
    }
    stated.update(readings)
    columns = {name: unit.to_default(as_array(values)) for name, (values, unit) in stated.items()}
    for name, (_, unit) in stated.items():
        if unit.gauge and not flows.is_flow(name):
            columns[name] = columns[name] + flows.ambient(name, columns)
    for name, (_, unit) in stated.items():
        if flows.is_flow(name):
            columns[name] = flows.mass_flow(rig, name, columns[name], unit, columns)
    shape = np.broadcast_shapes(*(np.shape(values) for values in columns.values()))
    return {
        name: as_array(values) if np.shape(values) == shape else np.full(shape, values)
        for name, values in columns.items()
    }


def in_default_unit(
    rig: Rig, name: str, amount: Amount, columns: Mapping[str, Any], *, difference: bool = False
) -> Array:
    """A setting, or with `difference` a limit, in the default unit of quantity `name`.

    `columns` are the conditions that a volume flow, a gauge pressure or a percentage refers to.
    """
    if amount.unit.dimension == "fraction":
        return as_array(amount.difference * np.abs(columns[name]))
    value = as_array(amount.difference if difference else amount.default)
    if flows.is_flow(name):
        convert = flows.mass_flow_step if difference else flows.mass_flow
        return convert(rig, name, value, amount.unit, columns)
    if amount.unit.gauge and not difference:
        return value + flows.ambient(name, columns)
    return value
