"""The firmware's time and memory, on the emulated RP2040 and on the MicroPython interpreter.

Emulated time counts the core's cycles at 125 MHz, so it does not depend on this computer. It
leaves out the misses of a real chip's flash cache.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from iapws import _iapws97Constants as if97

from coilrig.bundle.building import build_bundle
from coilrig.device.flash.tree import device_tree
from coilrig.emulator.firmware import interpreter
from coilrig.emulator.plant import Plant
from coilrig.emulator.signals import Sensors
from coilrig.rig.loader import load_rig
from tools import pico_image
from tools.benchmarks.figure import Figure
from tools.pico import bench
from tools.pico.board import Pico
from tools.pico.networked import run_networked
from tools.pico.replay import replay
from tools.pico.script import SCRIPTS, flashed, run_script
from tools.pico.watch import Watch

_PRESETS = ("helical-condenser", "helical-evaporator", "double-pipe")
_TIMED = 100  # samples: the end of one steady point, and the change to the next
_SOAKED = 1_000_000
_SAMPLE_MS = 4
_KB = 1024


def run() -> list[Figure]:
    look_up, equations_ms, bare_heap = _properties()
    timed = [figure for preset in _PRESETS for figure in _sample_time(preset, equations_ms)]
    return [*timed, look_up, _free_heap(bare_heap), _networked_heap(), _heap_growth()]


def _sample_time(preset: str, equations_ms: float) -> list[Figure]:
    rig = load_rig(preset)
    plant = Plant(rig)
    for _ in range(plant.steps_a_point - _TIMED + 20):
        plant.step()
    times = replay(rig, [plant.step() for _ in range(_TIMED)]).milliseconds
    median, mean = float(np.median(times)), float(times.mean())
    name = f"RP2040, {rig.service}: raw readings to a frame"
    baseline = f"{equations_ms:.1f} ms for Tsat and the latent heat alone by IF97"
    target = f"at most {_SAMPLE_MS} ms"
    return [
        Figure(f"{name}, median", f"{median:.2f} ms", baseline, target, median <= _SAMPLE_MS),
        Figure(
            f"{name}, mean with garbage collection and steadiness verdicts",
            f"{mean:.2f} ms (longest {times.max():.0f} ms)",
            baseline,
            target,
            mean <= _SAMPLE_MS,
        ),
    ]


def _properties() -> tuple[Figure, float, int]:
    ideal = (if97.Region2_cp0_no, 0 * if97.Region2_cp0_Jo, if97.Region2_cp0_Jo)
    regions = (
        (if97.Region1_n, if97.Region1_Li, if97.Region1_Lj),
        ideal,
        (if97.Region2_n, if97.Region2_Li, if97.Region2_Lj),
    )
    terms = [[(n, int(i), int(j)) for n, i, j in zip(*region, strict=True)] for region in regions]
    files = {
        "if97.json": json.dumps(terms).encode(),
        "bundle.bin": build_bundle(load_rig(_PRESETS[0])),
    }
    result = run_script("properties.py", files)
    (tables_us, looked_up), (equations_us, computed) = result["tables"], result["equations"]
    agree = np.allclose(looked_up, computed, rtol=2e-4)
    figure = Figure(
        "RP2040: Tsat and the latent heat from the tables",
        f"{tables_us / 1000:.2f} ms",
        f"{equations_us / 1000:.1f} ms by the IF97 equations",
        "faster, and within 0.02 %",
        bool(agree and tables_us < equations_us),
    )
    return figure, equations_us / 1000, result["heap_free"]


def _free_heap(bare: int) -> Figure:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rig.toml")
        path.write_text(bench.rig_text(), encoding="utf-8")
        pico = Pico(pico_image.find(), flashed(load_rig(path)))
    bench.Bench(pico)
    with pico, Watch(pico) as watch:
        free = watch.status(lambda status: status.next_seq >= 2).heap_free or 0
    return Figure(
        "RP2040: free heap while running all seven drivers",
        f"{free / _KB:.0f} KB",
        f"{bare / _KB:.0f} KB without the firmware",
        "at least 100 KB",
        free >= 100 * _KB,
    )


def _networked_heap() -> Figure:
    held, unlinked = run_networked().heap, run_networked(link=False).heap
    return Figure(
        "RP2040: heap that the firmware holds for a condenser with a 34970A on MQTT",
        f"{held / _KB:.1f} KB",
        f"{unlinked / _KB:.1f} KB with each module compiled by itself",
        "at most 80 KB",
        held <= 80 * _KB,
    )


def _heap_growth() -> Figure:
    name = f"MicroPython: heap in use after {_SOAKED:,} samples"
    runtime, command = interpreter()
    if runtime != "micropython":
        return Figure(name, "no MicroPython on this computer", "", "no growth", False)
    rig = load_rig(_PRESETS[0])
    plant, sensors = Plant(rig), Sensors(rig)
    rows = [sensors.read(plant.step()) for _ in range(125)]
    files = device_tree(rig) | {
        "rows.json": json.dumps(rows).encode(),
        "soak.py": (SCRIPTS / "soak.py").read_bytes(),
    }
    with tempfile.TemporaryDirectory() as folder:
        for path, data in files.items():
            Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, path).write_bytes(data)
        output = subprocess.check_output([*command, "soak.py", str(_SOAKED)], cwd=folder, text=True)
    counts, used = np.array([line.split() for line in output.splitlines()], dtype=int).T
    # A leak of the smallest object in each thousandth sample would add 28 KB.
    return Figure(
        name,
        f"{used[-1]:,} bytes",
        f"{used[0]:,} bytes after {counts[0]:,}",
        "no growth (under 1 KB)",
        bool(counts[-1] == _SOAKED and used[-1] - used[0] < _KB),
    )
