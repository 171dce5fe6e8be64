"""Other exchangers on the MicroPython interpreter, through the commands that a user types."""

import json

import pytest

from coilrig import load_rig
from coilrig.acquire.client import Client
from coilrig.acquire.sources import open_source
from coilrig.bundle.laws import OverallCoefficients
from coilrig.device.push import push, read_bundle
from coilrig.emulator.device import EmulatedDevice

pytestmark = [pytest.mark.extended, pytest.mark.usefixtures("real_micropython")]


@pytest.mark.parametrize("preset", ["steam-heater", "air-heater"])
def test_doctor_finds_no_fault_without_the_rig_file(cli, preset):
    with EmulatedDevice(load_rig(preset), rate=5) as device:
        checkup = json.loads(cli("doctor", device.source, "--json").stdout)
    # The emulator begins with a poor correlation on purpose, which may have raised the alarm.
    assert {finding["code"] for finding in checkup["findings"]} <= {"alarm"}
    assert None not in [channel["value"] for channel in checkup["channels"]]


def test_a_bench_of_unknown_size_shows_ua_and_keeps_its_overall_law(cli):
    rig = load_rig("unknown-bench")
    law = OverallCoefficients(2e-3, 3e-4, 4e-4, 0.8, {"flow_tube": (0.025, 0.075)})
    with EmulatedDevice(rig, rate=5) as device:
        with Client(open_source(device.source), patience_s=60) as client:
            push(client, law)
            held = read_bundle(client)
            push(client, None, rig=rig)
            assert read_bundle(client) == held
        shown = cli("status", device.source).stdout
        done = cli("record", device.source, "--rig", rig.id, "--out", "run.db", "--duration", "1")
    for words in ("UA measured", "UA predicted", "1/UA = 0.002 + ", "UA in place of U"):
        assert words in shown
    assert "UA in place of U" in done.stdout + done.stderr
