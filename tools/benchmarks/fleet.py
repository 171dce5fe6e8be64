"""Fifty rigs at 10 Hz through Mosquitto into one `coilrig record`, beside a bare subscriber."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import psutil

from coilrig.acquire.client import Client
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.secrets import CONFIG_DIR
from coilrig.acquire.transports.mqtt import MqttTransport
from coilrig.rig.loader import load_rig
from coilrig.rig.network import Broker
from tools.bare_rigs import bare_rigs
from tools.benchmarks.figure import Figure
from tools.mosquitto import Mosquitto

RIGS, RATE_HZ, SECONDS = 50, 10, 60
_PRESET = "helical-condenser"
_IDS = [f"rig-{number:02}" for number in range(RIGS)]
_SETTLING_S = 5  # for the samples taken before the recorder started
_PATIENCE_S = 120

# It takes the same messages, and neither checks, stores nor acknowledges a sample.
_BARE_SUBSCRIBER = """
import sys
import paho.mqtt.client as mqtt
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_message = lambda *_: None
client.connect("127.0.0.1", int(sys.argv[1]))
client.subscribe("coilrig/+/frames", 1)
client.loop_forever()
"""


def run() -> list[Figure]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(patch.dict(os.environ, {CONFIG_DIR: str(folder / "keys")}))
        broker = stack.enter_context(Mosquitto(folder)).address
        stack.enter_context(bare_rigs(load_rig(_PRESET), _IDS, broker, RATE_HZ))
        runs = folder / "runs"
        record = ["-m", "coilrig", "record", f"{broker}/+", "--rig", _PRESET, "--out", str(runs)]
        with (
            _python(*record) as recorder,
            _python("-c", _BARE_SUBSCRIBER, str(broker.port)) as bare,
        ):
            _wait_for_files(runs)
            before, first_counted = _samples_taken(broker)
            began, ours, theirs = time.monotonic(), _cpu_s(recorder), _cpu_s(bare)
            time.sleep(SECONDS)
            elapsed = time.monotonic() - began
            ours, theirs = (_cpu_s(recorder) - ours) / elapsed, (_cpu_s(bare) - theirs) / elapsed
            memory_mb = recorder.memory_info().rss / 1e6
            taken, last_counted = _samples_taken(broker)
        lost = sum(count - _samples_held(runs / f"{rig}.db", count) for rig, count in taken.items())
    rate_hz = (sum(taken.values()) - sum(before.values())) / RIGS / (last_counted - first_counted)
    what = f"{RIGS} rigs at {RATE_HZ} Hz through Mosquitto for {SECONDS} s"
    return [
        Figure(
            f"{what}: samples lost",
            f"{lost} of {sum(taken.values()):,}, taken at {rate_hz:.1f} Hz",
            "the devices' own count",
            "none",
            lost == 0 and rate_hz >= 0.95 * RATE_HZ,
        ),
        Figure(
            f"{what}: the recorder",
            f"{ours:.2f} of a core, {memory_mb:.0f} MB",
            f"a bare paho subscriber: {theirs:.2f} of a core",
            "under 0.5 of a core",
            ours < 0.5,
        ),
    ]


@contextmanager
def _python(*arguments: str) -> Iterator[psutil.Process]:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=quiet, stderr=quiet, start_new_session=True
    ) as process:
        try:
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


def _cpu_s(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


def _wait_for_files(runs: Path) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while (found := len(list(runs.glob("*.db")))) < RIGS:
        if time.monotonic() > deadline:
            raise RuntimeError(f"only {found} of {RIGS} rigs are being recorded")
        time.sleep(0.2)
    time.sleep(_SETTLING_S)


def _samples_taken(broker: Broker) -> tuple[dict[str, int], float]:
    """Each device's own count, and the mean time at which they gave it."""
    taken, times = {}, []
    for rig_id in _IDS:
        with Client(MqttTransport(broker, rig_id)) as client:
            taken[rig_id] = client.fetch_status().next_seq
            times.append(time.monotonic())
    return taken, sum(times) / RIGS


def _samples_held(path: Path, count: int) -> int:
    """How many of the device's first `count` samples are in the file."""
    with RunFile(path) as file:
        (boot,) = file.spans()
        return len(file.records(boot, 0, count - 1))
