"""One sample as values, by the rig file or, without one, by the device's own bundle."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite, nan
from types import SimpleNamespace

import numpy as np

from coilrig.acquire.runs import calibrated
from coilrig.device.doctor.findings import ChannelState
from coilrig.errors import CoilrigError
from coilrig.physics.exchanger import Service
from coilrig.physics.fluids.base import Fluid
from coilrig.physics.services.catalogue import service_of
from coilrig.physics.streams import SIDES, SideName
from coilrig.rig.channels import RAW_UNITS
from coilrig.rig.fluids import FluidsSection, read_fluid
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import parse_unit
from coilrig_core import status
from coilrig_core.bundle import Bundle
from coilrig_core.calibration import evaluate
from coilrig_core.inputs import VOLUME, Inputs
from coilrig_core.online.general.meters import Meter
from coilrig_core.sample import Sample


@dataclass(frozen=True)
class Interpretation:
    service: Service
    fluids: Mapping[SideName, Fluid | None]  # None where it is not known
    values: dict[str, float]  # in default units, constants included
    gauges: list[str]
    readings: dict[str, tuple[float, str]]


def by_rig(sample: Sample, rig: Rig) -> Interpretation:
    raw = {name: nan if value is None else value for name, value in sample.raw.items()}
    columns = calibrated(rig, {name: np.array([value]) for name, value in raw.items()})
    channels = {name: rig.channels[name] for name in raw}
    return Interpretation(
        rig.model.service,
        {side: rig.model.side(side).fluid for side in SIDES},
        {name: float(column[0]) for name, column in columns.items()},
        [name for name, each in (channels | rig.constants).items() if each.unit.gauge],
        {name: (each.calibrate(raw[name]), str(each.unit)) for name, each in channels.items()},
    )


def by_bundle(sample: Sample, bundle: Bundle) -> Interpretation:
    inputs, settings = Inputs(bundle), bundle.meta["inputs"]
    inputs.update(
        [
            SimpleNamespace(quantity=name, status=sample.status[name], value=value)
            for name, value in sample.raw.items()
        ]
    )
    for meter in bundle.meta.get("meters", ()):
        Meter(bundle, meter).update(inputs.values)
    readings = {}
    for name, raw in sample.raw.items():
        key, _, coefficients = settings["channels"][name]
        unit = parse_unit(
            "L/min"
            if key.endswith(VOLUME)
            else key.partition(":")[2] or MEASURED[name].default_unit
        )
        reading = nan if raw is None else unit.from_default(evaluate(coefficients, raw))
        readings[name] = reading, unit.name + " gauge" * (name in settings["gauges"])
    values = {name: value for name, value in inputs.values.items() if value is not None}
    shape = bundle.meta["exchanger"]
    service = service_of(bundle.meta["about"]["service"], shape.get("changing") or "tube")
    fluids = {side: _fluid(shape.get(side, {}).get("fluid"), side) for side in SIDES}
    return Interpretation(service, fluids, values, settings["gauges"], readings)


def _fluid(name: str | None, side: SideName) -> Fluid | None:
    """A bundle that names none is for the usual one. A stated fluid's table is not in it."""
    with suppress(CoilrigError):
        fluid: Fluid = read_fluid(name) if name else getattr(FluidsSection(), side)
        return fluid
    return None


def channel_states(
    sample: Sample, signals: Mapping[str, str], meaning: Interpretation | None, rig: Rig | None
) -> list[ChannelState]:
    states = []
    for name, raw in sample.raw.items():
        signal = signals.get(name, "value")
        reading, reading_unit = meaning.readings[name] if meaning else (nan, "")
        value = meaning.values.get(name, nan) if meaning else nan
        states.append(
            ChannelState(
                quantity=name,
                signal=signal,
                status=status.name(sample.status[name]),
                raw=raw,
                raw_unit=rig.channels[name].raw_unit if rig else RAW_UNITS.get(signal, ""),
                reading=reading if isfinite(reading) else None,
                reading_unit=reading_unit,
                value=value if isfinite(value) else None,
                unit=MEASURED[name].default_unit,
            )
        )
    return states
