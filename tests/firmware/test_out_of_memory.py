"""Memory or flash runs out at every place in turn."""

import json
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

import coilrig_core
import coilrig_fw
from coilrig import load_rig
from coilrig.acquire.client import Client
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.device.flash.tree import device_tree
from coilrig.emulator.device import EmulatedDevice
from coilrig.emulator.firmware import Firmware, interpreter
from coilrig.shipped import FIRMWARE_MAIN
from coilrig_core import frames, status
from tests.firmware.bare_device import RAW, BareDevice

_DEVICE_CODE = tuple(str(Path(each.__path__[0])) for each in (coilrig_core, coilrig_fw))
# These take no memory on a board, and the handlers rely on that.
_HANDLERS = ("step", "_free_memory", "unload", "_give_up", "fail", "spill")


def fail_call(number, action):
    """Whether that many calls were made in the firmware, the last of which then failed."""
    calls = count(1)

    def trace(frame, *_):
        code = frame.f_code
        ours = code.co_filename.startswith(_DEVICE_CODE) and code.co_name not in _HANDLERS
        if ours and next(calls) == number:
            raise MemoryError

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(before)
    return next(calls) > number


def test_wherever_memory_runs_out_no_sample_is_skipped_stale_or_lost_uncounted(
    tmp_path, monkeypatch
):
    device = BareDevice(tmp_path, monkeypatch)
    device.take_samples(29)
    for number in count(1):
        seq = device.app.sampler.next_seq
        monkeypatch.setitem(RAW, "t_tube_in", 100.0 + seq)
        device.cable.incoming += device.signer.encode(frames.ACK, 0, 0, b"0")
        device.now += 10000
        if not fail_call(number, device.app.step):
            break
        device.turn()
        assert device.app.sampler.next_seq == seq + 1
    assert number > 60
    device.now += 6000  # long enough for what was sent to be sent again
    samples = device.drain()
    said = device.app.status()
    assert len(samples) + said["dropped"] == said["next_seq"]
    assert said["dropped"] <= 2
    assert "ran out" in said["problems"]["memory"]
    for sample in (sample for sample in samples if sample.seq >= 29):
        reading = sample.raw["t_tube_in"], sample.status["t_tube_in"]
        assert reading in ((100 + sample.seq, status.OK), (None, status.BUS_ERROR))


def test_a_push_that_fills_the_flash_gives_its_space_back(tmp_path, monkeypatch):
    class Full:
        def __init__(self, file):
            self.tell, self.close = file.tell, file.close

        def write(self, _):
            raise OSError(28, "ENOSPC")

    device = BareDevice(tmp_path, monkeypatch)
    device.command(b"begin 100")
    device.app.bundles._upload = Full(device.app.bundles._upload)
    assert "ENOSPC" in device.command(b"put 0 AAAA")["detail"]
    assert [path.name for path in (tmp_path / "bundles").iterdir()] == ["00000001"]


SQUEEZE = """
from coilrig_fw import app, startup

def step(self, step=app.App.step, held=[None]):
    if self.sampler.next_seq == 5 and not held[0]:
        try:
            while True:
                held[0] = [held[0], bytes(100)]
        except MemoryError:
            for _ in range(60):  # what is left holds a few samples, and not a segment
                held[0] = held[0][0]
    elif self.sampler.next_seq >= 150:
        held[0] = True
    return step(self)

app.App.step = step
startup.run()
"""


@pytest.mark.timeout(90)
@pytest.mark.usefixtures("real_micropython")
def test_micropython_samples_on_with_its_heap_all_but_full():
    files = {"main.py": SQUEEZE.encode()}
    device = EmulatedDevice(load_rig("helical-condenser"), rate=200, files=files)
    with device, Client(SerialTransport(device.source), patience_s=60) as client:
        while not (said := client.status) or said.next_seq < 150:
            client.poll(0.2)
            assert device.firmware.output() == ""
    assert said.reset == "power"
    assert "ran out" in said.problems["memory"]
    assert said.waiting + said.dropped == said.next_seq


@pytest.mark.usefixtures("real_micropython")
def test_a_network_that_does_not_fit_is_reported_over_the_cable():
    mqtt = {"host": "127.0.0.1", "port": 1, "tls": False, "user": None, "wifi": None}
    files = {"coilrig_fw/links/mqtt/session.py": b"bytearray(1 << 24)"}
    device = EmulatedDevice(load_rig("double-pipe"), config={"mqtt": mqtt}, files=files)
    with device, Client(SerialTransport(device.source), patience_s=60) as client:
        assert client.await_sample(60)
        assert client.fetch_status().problems == {"mqtt": "cannot start: out of memory"}


SECOND_CRASH = b"""
from coilrig_fw import app, assembly, history, outbox
from coilrig_fw.ports import base

def out_of_memory(*_):
    raise MemoryError

class Port(base.Port):
    links = list
    def restart(self):
        print("restarting")

assembly.open_port = lambda config: Port()
app.App.run = outbox.Outbox.spill = history.note_crash = out_of_memory
"""

RADIO = b"""
import sys

class WLAN:
    def __init__(self, _):
        sys.exit(print(*sorted(name for name in sys.modules if "coilrig" in name)))

STA_IF = 0
"""


def boot_once(folder, files):
    Firmware(folder, device_tree(load_rig("double-pipe")) | files)
    command = [*interpreter()[1], "main.py"]
    return subprocess.check_output(command, cwd=folder, text=True, timeout=60).split()


def test_a_crash_whose_report_runs_out_of_memory_still_ends_in_a_restart(tmp_path):
    main = SECOND_CRASH + FIRMWARE_MAIN.read_bytes()
    assert boot_once(tmp_path, {"main.py": main}) == ["restarting"]


def test_the_radio_is_switched_on_before_the_firmware_is_loaded(tmp_path):
    config = json.dumps({"rig": "r", "mqtt": {"wifi": "Lab", "country": None}}).encode()
    loaded = boot_once(tmp_path, {"network.py": RADIO, "config.json": config})
    assert "coilrig_fw.links.wifi" in loaded
    assert not [name for name in loaded if "coilrig_core" in name or name.endswith(".app")]
