"""A recording that measures nothing says why, fails, and leaves no run to be mistaken for one."""

import pytest

from coilrig import load_rig
from coilrig.acquire.fleet import Fleet
from coilrig.acquire.harvest import Harvest
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile import taken
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.sources import open_source
from coilrig.cli.commands import record
from coilrig.emulator.broker import EmbeddedBroker
from coilrig.emulator.device import EmulatedDevice
from coilrig.emulator.networked import NetworkedDevice
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig
from coilrig_core import status
from coilrig_core.sample import Packer, Sample
from coilrig_fw.drivers.base import Reading
from tests.host.acquire.direct.bench import RIG, serving


def test_an_instrument_that_never_answers(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(RIG)
    with serving(lambda _: b"") as url:
        arguments = "--rig", "rig.toml", "--out", "run.db", "--duration", 0.5
        done = cli("record", f"34970a:{url}", *arguments, ok=False)
    error = done.stderr.splitlines()[-1]
    for words in ("error: nothing was measured", "cable", "baud rate", "interface setting"):
        assert words in error
    assert not done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["rig.toml"]


def take_first_sample(source, rig, path):
    recorder = Recorder(open_source(source), rig, path)
    recorder.on_samples = lambda _: recorder.stop()
    recorder.run(60)
    assert recorder.recorded == 1


@pytest.fixture(scope="module")
def between_samples(tmp_path_factory):
    """A device whose only sample for the next 1000 s has been recorded, and that run."""
    folder = tmp_path_factory.mktemp("slow")
    text = load_rig("helical-condenser").text.replace('interval = "10 s"', 'interval = "1000 s"')
    (folder / "rig.toml").write_text(text)
    with EmulatedDevice(rig := parse_rig(text), rate=0.001, tcp=0) as device:
        take_first_sample(device.source, rig, folder / "first.db")
        yield device.source, str(folder / "rig.toml"), folder / "first.db"


def test_a_device_that_answers_but_sends_no_sample(between_samples, tmp_path):
    source, rig, first = between_samples
    for out in (tmp_path / "run.db", first):
        with pytest.raises(CoilrigError, match=r"no new sample came.*Record for longer"):
            record.command(source, rig, out, duration=0)
    assert not list(tmp_path.iterdir())
    with RunFile(first) as file:
        assert [span[2] for span in file.spans().values()] == [1]


def test_the_operators_notes_are_not_thrown_away(between_samples, tmp_path):
    source, rig, _ = between_samples
    recorder = Recorder(open_source(source), load_rig(rig), tmp_path / "run.db")
    recorder.run(0)
    with RunFile(recorder.path, writable=True) as file:
        file.add_event(taken.KIND, {"action": "note", "boot": 1, "seq": 0, "text": "pump is loud"})
    recorder.discard_if_blank()
    assert recorder.path.exists()


def test_a_fleet_whose_only_rig_sends_no_sample(
    real_micropython, between_samples, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("COILRIG_CONFIG_DIR", str(tmp_path / "config"))
    rig, runs, start = load_rig(between_samples[1]), tmp_path / "runs", Fleet._start

    def start_and_stop(fleet, *arguments):
        start(fleet, *arguments)
        fleet.stop()

    monkeypatch.setattr(Fleet, "_start", start_and_stop)
    with (
        EmbeddedBroker() as broker,
        NetworkedDevice(rig, broker.address, rate=0.001, tcp=0) as device,
    ):
        take_first_sample(device.source, rig, tmp_path / "first.db")
        with pytest.raises(CoilrigError, match="no rig was recorded"):
            record.command(f"{broker.address}/+", between_samples[1], runs, duration=60)
    assert "not recorded (nothing was measured" in capsys.readouterr().out
    assert not list(runs.iterdir())


def sample_of(**codes):
    readings = [Reading({"quantity": name}) for name in codes]
    for reading, code in zip(readings, codes.values(), strict=True):
        reading.fail(code) if code else reading.set(1.0)
    return Sample(Packer(list(codes)).pack([0] * 8, [None] * 8, readings))


def test_a_value_entered_by_hand_is_no_measurement_but_one_sensor_is():
    by_hand = '[sources.hand]\ndriver = "manual"\n[channels.flow_tube]\nsource = "hand"\n'
    harvest = Harvest(parse_rig(f'{RIG}\n{by_hand}unit = "kg/h"\n'))
    harvest.see([sample_of(flow_tube=status.OK, p_tube=status.SILENT)] * 3)
    assert not harvest.measured
    assert "no sensor had a reading in 3 sample(s) (silent)" in harvest.why_none(None, "")
    harvest.see([sample_of(t_tube_in=status.OK, p_tube=status.OPEN), sample_of(p_tube=status.OPEN)])
    assert harvest.measured
