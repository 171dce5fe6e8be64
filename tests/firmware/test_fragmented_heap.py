"""The whole firmware on MicroPython, with its free memory cut into small gaps on purpose."""

import json
import struct

import pytest

from coilrig import load_rig
from coilrig.acquire.client import Client
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.device.push import roll_back, send_bundle
from coilrig.emulator.device import EmulatedDevice
from coilrig_core import bundle

GAP = 2048
MAIN = f"""
import gc
from coilrig_fw import app, startup

walls = [None] * 400

def fragment():
    gc.collect()
    try:
        for index in range(len(walls)):
            walls[index] = bytearray({GAP})
    except MemoryError:
        for index in range(0, len(walls), 2):
            walls[index] = None
    try:
        for index in range(0, len(walls), 2):  # gaps that lay beside other free memory
            walls[index] = bytearray({GAP} + 512)
    except MemoryError:
        return
    raise AssertionError("the heap still has large gaps")

def run(self, run=app.App.run):
    fragment()
    run(self)

app.App.run = run
startup.run()
""".encode()


def as_large_as_may_be(data):
    """With a header of two gaps, and one more table that fills the bundle."""
    length = struct.unpack_from("<I", data, 4)[0]
    meta, tables = json.loads(data[8 : 8 + length]), data[8 + length : -4]
    meta["tables"].append({"name": "spare", "axes": [[0, 1, 1000]], "columns": ["value"]})
    while len(json.dumps(meta, separators=(",", ":"))) < 2 * GAP:
        meta[f"note {len(meta)}"] = "n" * 200
    count = (bundle.MAX_SIZE - len(bundle.pack(meta, tables))) // 4
    meta["tables"][-1]["axes"][0][2] = count
    return bundle.pack(meta, tables + bytes(4 * count))


@pytest.mark.usefixtures("real_micropython")
def test_the_largest_bundle_is_pushed_used_and_rolled_back_and_the_spool_works():
    rig = load_rig("helical-condenser")
    data = as_large_as_may_be(build_bundle(rig, Coefficients(1.7, 0.69, 1.5)))
    assert len(data) > bundle.MAX_SIZE - 4
    device = EmulatedDevice(rig, rate=100, files={"main.py": MAIN})
    with device, Client(SerialTransport(device.source), patience_s=30) as client:
        first = client.fetch_status()
        pushed = send_bundle(client, data)
        assert pushed.bundle == f"{bundle.Bundle(data).id:08x}"
        while (status := client.fetch_status()).next_seq < pushed.next_seq + 35:
            client.poll(0.1)
        sample = client.latest_sample()
        assert sample.bundle == bundle.Bundle(data).id
        assert sample.online["u_predicted_w_m2k"] > 0
        assert status.spooled >= 30
        assert (status.boot, status.dropped, status.problems) == (first.boot, 0, {})
        assert roll_back(client).bundle == first.bundle
        assert device.firmware.output() == ""
