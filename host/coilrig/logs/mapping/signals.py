"""From a column's numbers to a quantity's readings: its unit, and the rig file's calibration."""

import re
from dataclasses import dataclass

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.structure.table import Column
from coilrig.physics.arrays import Array
from coilrig.rig.channels import Channel
from coilrig.rig.flows import is_flow
from coilrig.rig.meters import HOW_TO_METER
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Unit, parse_unit, says_gauge_or_absolute, unit_names
from coilrig_core.calibration import evaluate

SIGNALS = ("voltage", "current", "frequency")


@dataclass(frozen=True)
class Reading:
    values: Array  # NaN for a blank, infinite for a fault
    unit: Unit
    assumed: bool = False  # nothing states the unit
    out_of_range: int = 0  # raw readings that a working sensor cannot give
    final: bool = False  # taken as calibrated already, whatever the rig file's channel says


def read_signal(name: str, column: Column, channel: Channel | None, stated: Unit | None) -> Reading:
    """`stated` is the user's --unit.

    A logger's numbered channel is raw, as is the rig file's `column`; any other is calibrated.
    """
    quantity, heading, values = MEASURED[name], column.heading, column.values
    unit = stated or heading.unit
    described = bool(channel and heading.matches(channel.column or ""))
    own = (
        channel
        if described or heading.channel or (channel and channel.metered and not unit)
        else None
    )
    cure = f'--unit "{name}=UNIT" ({unit_names(*quantity.dimensions)})'
    if heading.unit_text and unit is None and not described:
        garbled = "" if heading.unit_text.isascii() else ", or --encoding if it is garbled"
        raise CoilrigError(
            f"column {column}: {heading.unit_text!r} is not a unit coilrig knows; "
            f"give {cure}{garbled}"
        )
    metered = channel.metered if channel else ()
    if unit and unit.dimension not in (*quantity.dimensions, *SIGNALS, *metered):
        if is_flow(name) and unit.dimension in ("time", "mass", "volume", "pressure"):
            raise CoilrigError(
                f"column {column} is a {unit.dimension}, so it cannot be {name} by itself. Give "
                f"--column {name}=HEADER, or make it [channels.{name}] in the rig file: "
                + HOW_TO_METER
            )
        raise CoilrigError(
            f"column {column} is a {unit.dimension}, so it cannot be {name}. Give "
            f"--column {name}=HEADER or --column {name}=none, or mend the rig file's channel"
        )
    if unit and unit.dimension in SIGNALS:
        if channel is None or channel.signal != unit.dimension:
            raise CoilrigError(
                f"column {column} is a {unit.dimension}, and the rig file has no calibration "
                f'from that to {name}. Under [channels.{name}], give signal = "{unit.dimension}" '
                f"and a span; if the logger scaled it already, give {cure}"
            )
        return _calibrated(unit.to_default(values), channel)
    if unit and unit.dimension == "pressure" and not stated and name != "p_ambient" and not metered:
        unit = _gauge_or_absolute(name, column, unit, own)
    if own is None:
        taken = unit or parse_unit(quantity.default_unit)
        return Reading(values, taken, assumed=unit is None, final=True)
    if unit is None:
        return _calibrated(values * _bare_scale(values, own), own)
    return _from_logger(name, column, unit, own)


def _bare_scale(values: Array, channel: Channel) -> float:
    """Loggers write current in amperes, and a loop's 4 to 20 mA cannot be mistaken for them."""
    finite = np.abs(values[np.isfinite(values)])
    in_amperes = channel.signal == "current" and len(finite) and np.median(finite) < 0.1
    return 1e3 if in_amperes else 1.0


def _calibrated(raw: Array, channel: Channel) -> Reading:
    low, high = channel.valid_range or (-np.inf, np.inf)
    finite = np.isfinite(raw)
    outside = finite & ((raw < low) | (raw > high))
    values = np.where(finite, channel.calibrate(np.where(finite, raw, 0.0)), raw)
    values[outside] = np.inf
    return Reading(values, channel.unit, out_of_range=int(outside.sum()))


def _from_logger(name: str, column: Column, unit: Unit, channel: Channel) -> Reading:
    """A logger's channel in a physical unit: a thermocouple, or a signal that it has scaled."""
    own = channel.unit
    if (unit.dimension, unit.gauge) != (own.dimension, own.gauge):
        if channel.correction:
            raise CoilrigError(
                f"column {column} is in {unit}, but the correction of channels.{name} is for "
                f"{own}; change the channel's unit and correction to match"
            )
        return Reading(column.values, unit)
    values = column.values if unit == own else own.from_default(unit.to_default(column.values))
    if channel.signal not in SIGNALS:
        return _calibrated(values, channel)
    finite = np.isfinite(values)
    corrected = evaluate(channel.correction or (0.0, 1.0), np.where(finite, values, 0.0))
    return Reading(np.where(finite, corrected, values), own)


def _gauge_or_absolute(name: str, column: Column, unit: Unit, channel: Channel | None) -> Unit:
    """A bare pressure unit is absolute, unless the header or the rig file hints otherwise."""
    heading = column.heading
    if says_gauge_or_absolute(heading.unit_text):
        return unit
    hinted = re.search("gauge|gage|relativ|vacuum", heading.key)
    if not hinted and not (channel and channel.unit.gauge):
        return unit
    if channel and channel.signal == "value" and channel.unit.name == unit.name:
        own = channel.unit  # the rig file describes this very column
        if own.vacuum if "vacuum" in heading.key else own.gauge:
            return own
    raise CoilrigError(
        f"column {column} could be gauge or absolute pressure; give "
        f'--unit "{name}={unit.name} vacuum" if it reads positive below the ambient pressure, '
        f'--unit "{name}={unit.name} gauge" if negative, or --unit "{name}={unit.name} abs"'
    )
