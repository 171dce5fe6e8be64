"""Each driver's keys in a [sources.NAME] section, and what it asks of its channels."""

from coilrig.rig.source_kinds.base import Parity, SourceSection
from coilrig.rig.source_kinds.converters import AdcSource, Ads1115Source
from coilrig.rig.source_kinds.daq import Agilent34970ABaud, Agilent34970ASource
from coilrig.rig.source_kinds.meters import ManualSource, ModbusSource, PulseSource
from coilrig.rig.source_kinds.thermometers import (
    Ds18b20Source,
    Max6675Source,
    Max31855Source,
    Max31856Source,
    Max31865Source,
)

__all__ = [
    "AdcSource",
    "Ads1115Source",
    "Agilent34970ABaud",
    "Agilent34970ASource",
    "Ds18b20Source",
    "ManualSource",
    "Max6675Source",
    "Max31855Source",
    "Max31856Source",
    "Max31865Source",
    "ModbusSource",
    "Parity",
    "PulseSource",
    "SourceSection",
]
