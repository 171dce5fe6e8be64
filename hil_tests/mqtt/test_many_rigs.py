"""One recorder and many rigs, some of them unfit; and the demo through its own broker."""

import json
import signal
import threading

import pytest

from coilrig.acquire import fleet as fleet_module
from coilrig.acquire import secrets
from coilrig.acquire.fleet import Fleet
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile.journal import Journal
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.transports.mqtt import open_mqtt
from coilrig.emulator.networked import NetworkedDevice
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig
from hil_tests.mqtt.parts import assert_whole, bystander, connected, until, whole_recording
from tools.bare_rigs import bare_rigs

ONLINE = b'{"online": true}'


def test_unfit_rigs_do_not_stop_the_others(broker, rig, spawn, tmp_path):
    address, rigs, runs = broker.address, tmp_path / "rigs", tmp_path / "runs"
    rigs.mkdir()
    runs.mkdir()
    for name in ("good", "also-good", "keyless", "blocked", "absent"):
        text = rig.text.replace(f'id = "{rig.id}"', f'id = "{name}"')
        (rigs / f"{name}.toml").write_text(text, encoding="utf-8")
    (rigs / "miswired.toml").write_text(
        load_rig("double-pipe").text.replace('id = "double-pipe"', 'id = "miswired"'), "utf-8"
    )
    (rigs / "broken.toml").write_text("id = ")
    (runs / "blocked.db").write_text("my notes")
    ids = ["good", "also-good", "keyless", "blocked", "miswired", "unlisted"]
    with bare_rigs(rig, ids, address, rate=10), bystander(address, "nothing") as other:
        for rig_id in ids:
            with connected(address.source(rig_id)):
                pass
        (secrets.config_folder() / "rig-keyless.key").unlink()
        for name in ("..", "..\\up", "a b", "x" * 41, "C:"):
            other.say(f"coilrig/{name}/status", ONLINE, retain=True)
        recorder = spawn("record", f"{address}/+", "--rig", rigs, "--out", runs)
        told = ""
        while told.count("is not being recorded") < 4 or told.count("recording into") < 2:
            told += (line := recorder.stderr.readline())
            assert line, told
        recorder.send_signal(signal.SIGTERM)
        summary, told = recorder.stdout.read(), told + recorder.stderr.read()
    assert recorder.wait() == 0, told
    assert sorted(path.name for path in runs.iterdir()) == ["also-good.db", "blocked.db", "good.db"]
    assert (runs / "blocked.db").read_text() == "my notes"
    for name in ("good", "also-good"):
        assert f"{name}: {assert_whole(runs / f'{name}.db')} samples" in summary
        with RunFile(runs / f"{name}.db") as file:
            assert file.boots()[0].status["rig"] == name
    for expected in (
        "keyless is not being recorded: this computer has no key",
        "unlisted is not being recorded: no file",
        "miswired is wired otherwise",
        "blocked.db is not a coilrig run file",
        "broken.toml is not valid TOML",
        "never heard of absent",
        "5 status messages",
    ):
        assert expected in told, told


@pytest.mark.extended
def test_a_fleet_outlives_its_broker_and_takes_latecomers(outside_broker, rig, tmp_path):
    address = outside_broker.address
    fleet = Fleet(address, rig, tmp_path / "runs")
    thread = threading.Thread(target=fleet.run)

    def recorded(rig_id):
        return fleet.members[rig_id].recorded if rig_id in fleet.members else 0

    with bare_rigs(rig, ["early"], address, rate=20):
        thread.start()
        try:
            until(lambda: recorded("early"))
            outside_broker.kill()
            with bare_rigs(rig, ["con"], address, rate=20):
                until(lambda: not fleet.members["early"].recorder.connected)
                before = recorded("early")
                outside_broker.start()
                with bystander(address, "nothing") as other:
                    for number in range(300):
                        other.say(f"coilrig/ghost-{number}/status", ONLINE, retain=True)
                until(lambda: recorded("con") > 30 and recorded("early") > before + 30)
                until(lambda: fleet.ignored >= 300 - fleet_module.MAX_STRANGERS)
                fleet.stop()
                thread.join()
        finally:
            fleet.stop()
    assert len(fleet.members) == 2 + fleet_module.MAX_STRANGERS
    assert assert_whole(tmp_path / "runs/early.db") == recorded("early")
    assert assert_whole(tmp_path / "runs/con.run.db") == recorded("con")  # CON is Windows' console


@pytest.mark.extended
def test_an_empty_broker_is_an_error(outside_broker, cli):
    arguments = "--rig", "helical-condenser", "--out", "runs", "--duration", 0.5
    done = cli("record", f"{outside_broker.address}/+", *arguments, ok=False)
    assert "no rig was recorded" in done.stderr


@pytest.mark.extended
def test_two_devices_with_one_id_stop_the_recording(outside_broker, rig, tmp_path):
    address, path = outside_broker.address, tmp_path / "run.db"
    with NetworkedDevice(rig, address, rate=20, tcp=0) as first:
        with whole_recording(first.source, rig, path) as recording:
            real = recording.recorder.status.model_copy(update={"board": "Pico W", "boot": 1})
        with RunFile(path, writable=True) as file, pytest.raises(CoilrigError, match="would mix"):
            Journal(file, rig, first.source).meet(real)
        with NetworkedDevice(rig, address, rate=20, tcp=0):
            recorder = Recorder(open_mqtt(first.source), rig, path)
            with pytest.raises(CoilrigError, match="two devices answer as helical-condenser"):
                recorder.run(90)


@pytest.mark.extended
def test_demo(cli, tmp_path):
    done = cli("demo", "--mqtt", "--json")
    found = json.loads(done.stdout)
    assert "mqtt://127.0.0.1:" in done.stderr
    assert (found["runtime"], found["points"]) == ("micropython", 30)
    assert found["nu_error"] < 0.03
    assert found["on_device"] == pytest.approx(found["fitted"], rel=1e-6)
    assert assert_whole(tmp_path / found["run"]) > 2000
    assert not secrets.config_folder().exists()
