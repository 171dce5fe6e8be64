"""The online balance in the RP2040's 32-bit floats, beside the host's reduction."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coilrig.acquire.runs import calibrated
from coilrig.analysis.points.reduction import reduce
from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.bundle.config import device_config
from coilrig.emulator.forward import State
from coilrig.emulator.plant import TRUTH
from coilrig.emulator.signals import Sensors
from coilrig.physics.arrays import Array
from coilrig.rig.model import Rig
from coilrig_core import frames, sample
from tools.pico.script import run_script


@dataclass(frozen=True)
class Replay:
    samples: list[sample.Sample]
    milliseconds: Array  # of each, from raw readings to a finished frame


def replay(rig: Rig, states: Sequence[State]) -> Replay:
    """The sensors read each state with noise, and the device predicts U as well."""
    sensors, law = Sensors(rig), TRUTH[rig.service]
    rows = [sensors.read(state) for state in states]
    return replay_readings(rig, rows, Coefficients(law.a, law.b, law.c, re_range=(1, 1e7)))


def replay_readings(rig: Rig, rows: Sequence[Mapping[str, float]], law: Coefficients) -> Replay:
    files = {
        "config.json": json.dumps(device_config(rig)).encode(),
        "rows.json": json.dumps(rows).encode(),
        "bundle.bin": build_bundle(rig, law),
    }
    microseconds, lines = zip(*run_script("replay.py", files), strict=True)
    decoded = [frames.decode(line.encode()) for line in lines]
    samples = [sample.from_body(frame[3]) for frame in decoded if frame]
    return Replay(samples, np.array(microseconds) / 1000)


def errors(rig: Rig, samples: Sequence[sample.Sample]) -> tuple[float, float]:
    """The worst error of Tsat in K, and of U as a fraction. A missing value makes it NaN."""
    raw = {
        name: np.array([each.raw[name] for each in samples], dtype=float) for name in samples[0].raw
    }
    host = reduce(rig, calibrated(rig, raw))
    t_sat, u = (
        np.array([each.online[key] for each in samples], dtype=float)
        for key in ("t_sat_c", "u_w_m2k")
    )
    t_sat_error = np.abs(t_sat - host["t_sat_c"]).max() if rig.model.service.changing else 0.0
    return float(t_sat_error), float(np.abs(u / host["u_w_m2k"] - 1).max())
