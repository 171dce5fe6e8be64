"""The bench's scenarios on the shipped firmware, and proof that they can fail."""

import json
from contextlib import closing
from xml.etree import ElementTree

import pytest

from coilrig import load_rig
from coilrig.acquire.client import Client
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.bench.runner import SCENARIOS, play
from coilrig.bench.targets import emulated
from coilrig.emulator.cables import Cables, Socket
from coilrig.emulator.device import EmulatedDevice
from coilrig.shipped import EXAMPLES, FIRMWARE_MAIN
from tools.pico import thermometers

pytestmark = pytest.mark.usefixtures("real_micropython")

# Each runs ahead of main.py and spoils one thing; with the scenario that must catch it.
MUTATIONS = {
    "a logarithm 0.1 % off": (
        "nominal",
        "import math, sys\n"
        "class Bent:\n"
        "    log = staticmethod(lambda x: 1.001 * math.log(x))\n"
        "for name in dir(math):\n"
        "    if name != 'log' and name[0] != '_': setattr(Bent, name, getattr(math, name))\n"
        "sys.modules['math'] = Bent\n",
    ),
    "an open thermocouple keeps its last value": (
        "open-thermocouple",
        "from coilrig_fw.drivers.base import Reading\nReading.fail_open = lambda self: None\n",
    ),
    "the 34970A is reset": (
        "daq-restart",
        "from coilrig_fw.drivers.agilent34970a import Agilent34970A as Daq\n"
        "Daq.take_over = '*RST\\n' + Daq.take_over\n",
    ),
    "scaling is left on": (
        "nominal",
        "from coilrig_fw.drivers import agilent34970a\n"
        "agilent34970a._PLAIN = 'CALC:LIM:LOW:STAT 0'\n",
    ),
    "nothing is sent twice": (
        "bit-errors",
        "from coilrig_fw.outbox import Outbox\nOutbox.add = lambda self, record, sent: None\n",
    ),
    "the spool forgets": (
        "unplugged",
        "from coilrig_fw.spool import Spool\nSpool.append = lambda self, records: None\n",
    ),
    "every boot has the same id": (
        "device-reset",
        "from coilrig_fw import history\nhistory.next_boot = lambda root: 7\n",
    ),
    "the alarm never rises": (
        "air-leak",
        "from coilrig_core.alarms import Alarms\nAlarms.update = lambda *_: 0\n",
    ),
    "a rollback does nothing": (
        "push-rollback",
        "from coilrig_fw.bundle_store import BundleStore\n"
        "BundleStore.roll_back = lambda self: None\n",
    ),
    "a bundle's CRC is not checked": (
        "bad-push",
        "from coilrig_core.bundle import Bundle\n"
        "Bundle._check = lambda self, f: f.seek(-4, 2) and int.from_bytes(f.read(4), 'little')\n",
    ),
}


def verdict_of(name, folder, rig="helical-condenser", files=None):
    return play(SCENARIOS[name], lambda each: emulated(load_rig(rig), each.config, files), folder)


def mutated(mutation):
    return MUTATIONS[mutation][1].encode() + FIRMWARE_MAIN.read_bytes()


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name, tmp_path):
    verdict = verdict_of(name, tmp_path)
    assert verdict.outcome == "passed", verdict.detail


@pytest.mark.parametrize(
    "rig", ["helical-evaporator", "double-pipe", EXAMPLES / "direct-sensors.toml"]
)
def test_other_rigs_run_true(rig, tmp_path):
    verdict = verdict_of("nominal", tmp_path, rig)
    assert verdict.outcome == "passed", verdict.detail


def test_every_kind_of_sensor_on_a_34970a_runs_true(tmp_path):
    type_t = '\nsignal = "thermocouple"\nthermocouple = "T"'
    text = load_rig("helical-condenser").text
    for old, new in {
        "101" + type_t: "101" + type_t + '\njunction = "0 degC"',
        "102" + type_t: '102\nsignal = "rtd"\nwires = 4',
        "103" + type_t: '240\nsignal = "thermistor"\nthermistor = "44006"',
        "channel = 105": "channel = 105\nsupply = { channel = 120 }",
    }.items():
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "rig.toml").write_text(text, "utf-8")
    verdict = verdict_of("nominal", tmp_path, tmp_path / "rig.toml")
    assert verdict.outcome == "passed", verdict.detail


def test_a_rig_of_thermometer_chips_runs_true(tmp_path):
    (tmp_path / "rig.toml").write_text(thermometers.RIG, "utf-8")
    verdict = verdict_of("nominal", tmp_path, tmp_path / "rig.toml")
    assert verdict.outcome == "passed", verdict.detail


def test_a_vacuum_gauge_runs_true(tmp_path):
    text = load_rig("helical-condenser").text.replace('"kPa gauge"', '"kPa vacuum"')
    (tmp_path / "rig.toml").write_text(text.replace("-101.35, 103.42", "101.35, -103.42"), "utf-8")
    verdict = verdict_of("nominal", tmp_path, tmp_path / "rig.toml")
    assert verdict.outcome == "passed", verdict.detail


def test_the_firmware_also_runs_on_cpython(tmp_path, monkeypatch):
    monkeypatch.setenv("COILRIG_RUNTIME", "cpython")
    verdict = verdict_of("damaged-bundle", tmp_path)
    assert verdict.outcome == "passed", verdict.detail


@pytest.mark.extended
@pytest.mark.parametrize("mutation", MUTATIONS)
def test_broken_firmware_is_caught(mutation, tmp_path):
    verdict = verdict_of(MUTATIONS[mutation][0], tmp_path, files={"main.py": mutated(mutation)})
    assert verdict.outcome == "failed"
    assert "Traceback" not in verdict.detail  # caught by a check, and not by a crash


def test_a_failure_shows_in_the_table_the_xml_and_the_exit_code(cli, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "main.py").write_bytes(mutated("the alarm never rises"))
    done = cli("bench", "nominal", "air-leak", "--firmware", "mine", "--junit", "b.xml", ok=False)
    assert "1 passed, 1 failed" in done.stdout
    suite = ElementTree.parse(tmp_path / "b.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert "u-low" in suite.find("testcase[@name='air-leak']/failure").get("message")


def test_the_report_does_not_replace_someone_elses_file(cli, tmp_path):
    (tmp_path / "notes.xml").write_text("<mine/>")
    assert "--junit" in cli("bench", "--junit", "notes.xml", ok=False).stderr
    assert (tmp_path / "notes.xml").read_text() == "<mine/>"


@pytest.mark.extended
def test_a_board_on_two_ports(cli, tmp_path):
    """The firmware's UART is led to a port of its own, as a real board's would be."""
    cli("init")
    rig = load_rig(tmp_path / "rig.toml")
    device = EmulatedDevice(rig, rate=60)
    config = json.loads((device.firmware.folder / "config.json").read_text())
    with closing(Cables(Socket(), {})) as uart:
        config["desktop"]["uarts"] = {"1": uart.console.port}
        (device.firmware.folder / "config.json").write_text(json.dumps(config))
        with device:
            ports = "--port", device.source, "--daq-port", uart.host.url
            names = "nominal", "unplugged", "push-rollback", "device-reset"
            done = cli("bench", *names, "--rig", "rig.toml", *ports, "--json")
            with Client(SerialTransport(device.source)) as client:
                assert client.fetch_status().correlation.fit == "first guess"
    outcomes = [each["outcome"] for each in json.loads(done.stdout)["scenarios"]]
    assert outcomes == ["passed", "passed", "passed", "skipped"]
    assert list(tmp_path.glob("bench-*/backlog.db"))
