"""The live view after a day at a sample a second, beside reading the whole run for each update."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace

from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.runs import load_run
from coilrig.acquire.status import DeviceStatus
from coilrig.emulator.plant import Plant
from coilrig.emulator.signals import Sensors
from coilrig.live.follower import Follower
from coilrig.rig.identity import wired_signals
from coilrig.rig.loader import parse_rig, preset_text
from coilrig.rig.model import Rig
from coilrig.text import to_json
from coilrig_core.sample import ONLINE, Packer, Sample
from tools.benchmarks.cost import cpu_seconds
from tools.benchmarks.figure import Figure

_DAY = 86400
_UPDATES = 20


def run() -> list[Figure]:
    rig = parse_rig(preset_text("helical-condenser").replace('"10 s"', '"1 s"'))
    samples = _samples(rig)
    status = DeviceStatus.model_construct(boot=1, next_seq=0, oldest=None)  # type: ignore[call-arg]
    with (
        tempfile.TemporaryDirectory() as folder,
        RunFile(Path(folder, "day.db"), writable=True) as file,
    ):
        file.add_session("benchmark", rig.text, {})
        file.add_boot(Boot(1, time.time(), time.time(), {}))
        file.add_samples(next(samples) for _ in range(_DAY))

        def catch_up() -> Follower:
            follower = Follower(file, rig, None, print)
            while follower.advance(status):
                pass
            return follower

        follower, updating = catch_up(), 0.0
        for _ in range(_UPDATES):
            file.add_samples([next(samples)])
            updating += cpu_seconds(lambda: follower.advance(status))[0] / _UPDATES
        reloading, _ = cpu_seconds(lambda: load_run(file.path))
        held, loaded = _peak_mb(catch_up), _peak_mb(lambda: load_run(file.path))
        whole = load_run(file.path).samples
    sent = len(to_json(follower.trends["all"].document(), indent=None)) / 1e3
    everything = len(to_json(whole.online | whole.raw, indent=None)) / 1e6
    return [
        Figure(
            "live view: CPU time for a new sample, after a day",
            f"{1e3 * updating:.0f} ms",
            f"{1e3 * reloading:.0f} ms to read the run again",
            "under 50 ms",
            updating < 0.05,
        ),
        Figure(
            "live view: peak memory in following a day",
            f"{held:.1f} MB",
            f"{loaded:.0f} MB to hold the run",
            "under 10 MB",
            held < 10,
        ),
        Figure(
            "live page: the trends of a day",
            f"{sent:.0f} kB",
            f"{everything:.0f} MB for every sample",
            "under 100 kB",
            sent < 100,
        ),
    ]


def _samples(rig: Rig) -> Iterator[Sample]:
    plant, sensors, names = Plant(rig), Sensors(rig), list(wired_signals(rig))
    packer = Packer(names)
    for seq in range(_DAY + _UPDATES):
        raw = sensors.read(plant.step())
        readings = [SimpleNamespace(status=0, value=raw[name]) for name in names]
        online = [raw["t_tube_out"]] * len(ONLINE)  # only their size matters here
        yield Sample(packer.pack((1, seq, seq, 0, 0, 1, 0, 0), online, readings))


def _peak_mb(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
