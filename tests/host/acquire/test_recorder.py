"""The recorder and push against the emulated device: what they note, and what they refuse."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coilrig import load_rig
from coilrig.acquire.client import Client, NoAnswer
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.sources import open_source
from coilrig.acquire.transports.base import Transport
from coilrig.bundle.building import Coefficients
from coilrig.device.push import calibration_doubt, push
from coilrig.emulator.device import EmulatedDevice
from coilrig.errors import CoilrigError
from coilrig.rig.identity import calibration_hash
from coilrig.rig.loader import parse_rig
from coilrig.shipped import FIRMWARE_MAIN
from coilrig_core import frames

RIG = load_rig("helical-condenser")
FIT = Coefficients(1.7, 0.69, 0.33, 1.1, (7000.0, 23000.0), "joint")
RECALIBRATED = RIG.text.replace("value = [0.0, 15.0]", "value = [0.0, 15.2]")


@pytest.fixture(scope="module")
def device():
    with EmulatedDevice(RIG, rate=10, tcp=0) as running:
        yield running


@pytest.fixture
def client(device):
    with Client(open_source(device.source)) as connected:
        yield connected
        push(connected, FIT, rig=RIG)


def record(device, path, rig=RIG):
    recorder, notes = Recorder(open_source(device.source), rig, path), []
    recorder.on_note = notes.append
    recorder.run(duration=0.2)
    return notes


def test_a_run_holds_the_rig_the_device_and_each_bundle(device, client, tmp_path):
    record(device, tmp_path / "run.db")
    pushed = push(client, Coefficients(2.5, 0.6, 0.3))
    record(device, tmp_path / "run.db")
    with RunFile(tmp_path / "run.db") as file:
        assert file.rig_texts() == [RIG.text] * 2
        assert [boot.status["board"] for boot in file.boots()] == ["emulator"]
        first, second = (event.detail for event in file.events("bundle"))
    assert first["bundle"] != second["bundle"] == pushed.bundle
    assert second["about"]["correlation"]["a"] == 2.5
    assert pushed.boot_time is not None  # the recorder gave it the time


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (load_rig("double-pipe").text, "wired otherwise"),
        (RECALIBRATED.replace('id = "helical-condenser"', 'id = "other"'), "is for other"),
    ],
)
def test_another_rigs_file_is_refused_before_anything_is_written(device, tmp_path, text, message):
    with pytest.raises(CoilrigError, match=message):
        record(device, tmp_path / "run.db", parse_rig(text))
    assert not list(tmp_path.iterdir())


def test_a_recalibrated_rig_file_warns_until_it_is_pushed(device, client, tmp_path):
    rig = parse_rig(RECALIBRATED)
    push(client, FIT)
    assert "live values differ" in record(device, tmp_path / "run.db", rig)[0]
    after = push(client, None, rig=rig)
    assert after.about.calibration == calibration_hash(rig)
    assert Coefficients(**after.correlation.model_dump()) == FIT  # the fit was not lost
    assert record(device, tmp_path / "run.db", rig) == []


def test_a_fit_for_another_exchanger_needs_force(client):
    longer = parse_rig(RIG.text.replace('length = "3.5 m"', 'length = "3.03 m"'))
    with pytest.raises(CoilrigError, match="--force"):
        push(client, FIT, fitted_on=longer)
    assert push(client, FIT, fitted_on=longer, force=True).correlation.fit == "joint"


def test_a_run_of_another_device_is_not_continued(device, tmp_path):
    record(device, tmp_path / "run.db")
    twin = parse_rig(RIG.text.replace('id = "helical-condenser"', 'id = "twin"'))
    with EmulatedDevice(twin, tcp=0) as other, pytest.raises(CoilrigError, match="another file"):
        record(other, tmp_path / "run.db", twin)


def test_after_a_crash_the_device_restarts_says_why_and_has_kept_its_samples(tmp_path):
    fault = (
        "import os\nfrom coilrig_fw.sampler import Sampler\nfinish = Sampler.finish\n"
        "def once(self, monitor):\n"
        "    if self.next_seq == 40 and 'boom' not in os.listdir():\n"
        "        open('boom', 'w').close()\n"
        "        raise RuntimeError('gremlins')\n"
        "    return finish(self, monitor)\n"
        "Sampler.finish = once\n"
    )
    files = {"main.py": fault.encode() + FIRMWARE_MAIN.read_bytes()}
    with EmulatedDevice(RIG, rate=100, tcp=0, files=files) as device:
        with Client(open_source(device.source)) as client:
            while (status := client.fetch_status()).reset != "crash":
                client.poll(0.1)
        record(device, tmp_path / "run.db")
    assert "RuntimeError" in status.crash
    assert "gremlins" in status.crash
    with RunFile(tmp_path / "run.db") as file:
        assert file.spans()[status.boot - 1][:3] == (0, 39, 40)


@pytest.mark.parametrize(
    ("source", "message"),
    [("no-such-port", "this computer's ports are"), ("nonsense://x", "is not a source")],
)
def test_a_wrong_source_names_the_cure(source, message):
    with pytest.raises(CoilrigError, match=message):
        open_source(source).open()


def test_a_port_with_no_firmware_behind_it_suggests_flashing():
    echo = Client(open_source("loop://"), patience_s=0.2)
    with echo, pytest.raises(NoAnswer, match="coilrig flash"):
        echo.fetch_status()


class Scripted(Transport):
    open = close = write = lambda *_: None

    def __init__(self, line):
        self.line = line

    def read(self, timeout):
        return [self.line]


json_values = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["rig", "boot"]), inner),
    max_leaves=5,
)


@given(
    st.sampled_from([b"S", b"H", b"A", b"?"]),
    st.binary(max_size=50) | json_values.map(lambda value: json.dumps(value).encode()),
)
def test_a_malformed_frame_is_counted_and_nothing_more(kind, body):
    client = Client(Scripted(frames.encode(kind, 1, 1, body)))
    client.on_sample = pytest.fail
    client.poll(0)
    assert (client.rejected, client.status) == (1, None)


def test_a_fit_made_with_another_calibration_is_sent_with_a_warning(client):
    status = push(client, FIT, fitted_on=parse_rig(RECALIBRATED))
    assert "--rig" in calibration_doubt(status, parse_rig(RECALIBRATED))
    assert calibration_doubt(status, RIG) is None
