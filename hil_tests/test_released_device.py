"""A device that the first release flashed, under this host."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from coilrig import load_rig
from coilrig.acquire.client import Client
from coilrig.acquire.runs import load_run
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.device.push import push, roll_back, send_bundle
from coilrig.errors import CoilrigError
from tests.shared.online_device import rig_like

pytestmark = [pytest.mark.extended, pytest.mark.usefixtures("real_micropython")]

RELEASE = "2eb873f"
# The release's own emulator, so that its firmware, config.json and bundle are all of their time.
EMULATE = """
import sys
from coilrig import load_rig
from coilrig.emulator.device import EmulatedDevice
with EmulatedDevice(load_rig(sys.argv[1]), rate=30, tcp=0) as device:
    print(device.source, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    command = ["git", "archive", RELEASE, "host", "shared", "firmware", "examples"]
    done = subprocess.run(command, cwd=Path(__file__).parent.parent, capture_output=True)
    if done.returncode:
        pytest.skip(f"this copy's history does not have {RELEASE}")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return os.pathsep.join(str(folder / name) for name in ("host", "shared", "firmware"))


@pytest.fixture
def source(released, preset):
    with subprocess.Popen(
        [sys.executable, "-c", EMULATE, preset],
        env=os.environ | {"PYTHONPATH": released},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as emulator:
        yield emulator.stdout.readline().strip()


def next_sample(client, status):
    while (sample := client.await_sample(60)).seq < status.next_seq:
        client.poll(0.05)
    return sample


@pytest.mark.parametrize("preset", ["helical-condenser", "helical-evaporator", "double-pipe"])
def test_it_records_and_takes_a_push(cli, source, preset, tmp_path):
    cli("record", source, "--rig", preset, "--out", "run.db", "--duration", "2")
    seqs = load_run(tmp_path / "run.db").samples.head["seq"].tolist()
    assert seqs == list(range(len(seqs))) != []

    with Client(SerialTransport(source), patience_s=60) as client:
        before = client.fetch_status()
        assert before.capacity is None  # it is the old firmware, which does not say
        held = before.correlation
        doubled = push(client, Coefficients(2 * held.a, held.b, held.c, fit="doubled"))
        assert doubled.correlation.a == pytest.approx(2 * held.a)
        assert roll_back(client).bundle == before.bundle

        rebuilt = push(client, Coefficients(3 * held.a, held.b, held.c), rig=load_rig(preset))
        sample = next_sample(client, rebuilt)
    assert (f"{sample.bundle:08x}", rebuilt.problems) == (rebuilt.bundle, {})
    # The device begins with 0.4 of the plant's true film, and now has 1.2 of it.
    assert sample.online["u_predicted_w_m2k"] == pytest.approx(sample.online["u_w_m2k"], rel=0.25)


@pytest.mark.parametrize("preset", ["double-pipe"])
def test_it_refuses_a_bundle_that_it_would_misread(source, preset):
    rig = rig_like(preset, ("[method]", '[method]\nduty = "tube"'))
    with Client(SerialTransport(source), patience_s=60) as client:
        before = client.fetch_status()
        with pytest.raises(CoilrigError, match="coilrig flash"):
            push(client, None, rig=rig)
        with pytest.raises(CoilrigError, match="cannot compute this exchanger") as refusal:
            send_bundle(client, build_bundle(rig))  # past the host's own check
        assert "ImportError" in str(refusal.value.__cause__)
        assert client.fetch_status().bundle == before.bundle


@pytest.mark.parametrize("preset", ["double-pipe"])
def test_each_command_warns_that_it_resets_the_instrument(cli, source, preset):
    record = "record", source, "--rig", preset, "--out", "run.db", "--duration", "1"
    for command in (("status", source), ("doctor", source, "--rig", preset), record):
        done = cli(*command)
        assert "*RST" in done.stdout + done.stderr, command
