import itertools
import json
import os
import sys

import pytest

from coilrig.acquire.client import Client
from coilrig.acquire.sources import open_source
from coilrig.device.doctor.checkup import examine
from coilrig.emulator.cables import Pty
from coilrig.emulator.device import EmulatedDevice
from coilrig.emulator.ends import HAS_PTY
from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from coilrig.rig.channels import ModbusValue
from coilrig.rig.loader import load_rig, parse_rig
from coilrig_core import status
from tests.host.acquire.direct.bench import (
    METER,
    RIG,
    condensing,
    instrument,
    sample_where,
    serving,
)

needs_a_pty = pytest.mark.skipif(not HAS_PTY, reason="needs a pty")


def direct(url, text=RIG, watch_s=0):
    return examine(f"34970a:{url}", parse_rig(text), watch_s=watch_s, patience_s=60)


def faults(checkup):
    return {each.code: each for each in checkup.findings if each.severity == "fault"}


@pytest.mark.extended
def test_shows_a_healthy_rig_to_people_and_a_broken_one_to_scripts(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(RIG.replace('"50 ms"', '"10 s"'))
    with instrument(condensing()) as (daq, url):
        arguments = ("doctor", f"34970a:{url}", "--rig", "rig.toml", "--duration", 0)
        text = " ".join(cli(*arguments).stdout.split())
        daq.open_thermocouple(104)
        daq.open_thermocouple(121)
        document = json.loads(cli(*arguments, "--json").stdout)
    assert "flow_annulus 6 L/min 10.4 mA ok" in text
    assert text.endswith("Nothing wrong found.")
    channels = {each["quantity"]: each for each in document["channels"]}
    assert channels["p_tube"]["value"] == pytest.approx(7.3844, abs=1e-3)
    assert (channels["t_annulus_out"]["status"], channels["t_annulus_out"]["value"]) == (
        "open",
        None,
    )
    findings = {each["code"]: each for each in document["findings"]}
    assert not document["healthy"]
    assert findings["open"]["quantities"] == ["t_annulus_out"]
    assert "loop is broken" in findings["under-range"]["advice"]


@pytest.mark.extended
def test_a_controller_needs_no_rig_file_and_keeps_its_samples():
    with EmulatedDevice(load_rig("helical-condenser"), tcp=0) as device:
        checkup = examine(device.source, watch_s=0.3, patience_s=60)
        assert checkup.findings == []
        assert checkup.device.oldest[1] == 0
        shown = {each.quantity: each for each in checkup.channels}
        assert shown["p_tube"].reading_unit == "kPa gauge"
        assert shown["p_tube"].value == pytest.approx(3.8, abs=1)
        assert shown["flow_annulus"].reading == pytest.approx(4.0, abs=0.6)

        other = examine(device.source, load_rig("double-pipe"), watch_s=0, patience_s=60)
        assert list(faults(other)) == ["other-rig"]

        device.rack.daq.go_silent()
        with Client(open_source(device.source), patience_s=60) as client:
            sample_where(client, lambda each: each.status["p_tube"] == status.SILENT)
        (finding,) = faults(examine(device.source, watch_s=0, patience_s=60)).values()
        assert len(finding.quantities) == 7
        assert "GPIB" in finding.advice


def test_swapped_thermocouples_and_a_gauge_taken_as_absolute():
    signals = condensing() | {103: 23.0, 104: 20.0}
    with instrument(signals) as (_, url):
        found = faults(direct(url, RIG.replace('unit = "kPa gauge"', 'unit = "kPa"')))
    assert set(found) == {"swapped", "gauge-as-absolute"}
    assert "7.384 kPa" in found["gauge-as-absolute"].advice


@pytest.mark.extended
def test_a_contact_that_comes_and_goes():
    scans = itertools.cycle([condensing()] * 7 + [condensing() | {105: 0.0}])
    with serving(Emulated34970A(lambda: next(scans)).feed) as url:
        looks = (faults(direct(url, watch_s=1 + look / 3)) for look in range(12))
        # A look that ends on the bad sample names the fault itself instead.
        found = next(each for each in looks if "intermittent" in each)
    assert found["intermittent"].quantities == ("p_tube",)


@pytest.mark.parametrize(("value", "order"), [(123.456, "ABCD"), (2.37, "DCBA")])
def test_names_the_byte_order_that_makes_sense(value, order):
    bus = EmulatedModbusBus()
    bus.show(ModbusValue(meter=17, address=0, order=order), value)
    with instrument(condensing()) as (_, url), serving(bus.feed) as meter:
        found = faults(direct(url, RIG + METER % (meter, "10 s")))
    assert f'order = "{order}" gives {value}' in found["modbus-order"].advice


def test_a_missing_card_is_named():
    with serving(Emulated34970A(condensing, slots=[1]).feed) as url:
        found = faults(direct(url, RIG.replace("channel = 101", "channel = 201")))
    assert found["refused"].quantities == ("t_tube_in",)
    assert "slot 200 is empty" in found["refused"].message


@pytest.mark.parametrize("model", ["34972A", "DAQ970A"])
def test_an_instrument_on_the_lan_is_known_however_it_was_named(model):
    with serving(Emulated34970A(condensing, model=model).feed) as url:
        source = f"{model.lower()}:{url.removeprefix('socket://')}"
        (finding,) = examine(url, patience_s=0.1).findings
        checkup = examine(source, parse_rig(RIG), watch_s=0, patience_s=60)
    assert (finding.code, finding.advice) == (
        "instrument-not-board",
        f"give the source as {source}, with --rig",
    )
    assert checkup.healthy
    assert f",{model}," in checkup.instrument


def test_another_kind_of_instrument_on_the_lan_gets_no_advice_about_baud_rates():
    with serving(lambda data: b"ACME,PSU-1,0,1\n" * (b"?" in data)) as url:
        checkup = examine(f"34972a:{url}", parse_rig(RIG), watch_s=0, patience_s=60)
    assert "ACME" in faults(checkup)["garbled"].message
    assert "5025" in faults(checkup)["garbled"].advice


def test_an_rtd_whose_wires_are_not_stated_is_pointed_out():
    rtd = RIG.replace('signal = "thermocouple"\nthermocouple = "T"', 'signal = "rtd"', 2)
    with instrument(condensing()) as (_, url):
        checkup = direct(url, rtd.replace('"rtd"', '"rtd"\nwires = 2', 1))
    (leads,) = (each for each in checkup.findings if each.code == "rtd-leads")
    assert leads.quantities == ("t_tube_out",)
    assert checkup.healthy


@pytest.mark.extended
def test_a_silent_instrument_suggests_gpib_and_the_cable():
    with serving(lambda _: b"") as url:
        advice = faults(direct(url))["silent"].advice
    assert "GPIB" in advice
    assert "null-modem" in advice


@needs_a_pty
@pytest.mark.extended
def test_finds_the_baud_rate_that_the_instrument_is_set_to(tmp_path):
    import termios

    daq, port = Emulated34970A(condensing), Pty(tmp_path / "ttyUSB0")

    def at_9600(data):
        speed = termios.tcgetattr(port.ends[0].fileno())[4]
        return daq.feed(data) if speed == termios.B9600 else b""

    with serving(at_9600, port) as path:
        found = faults(direct(path))
    assert list(found) == ["wrong-baud"]
    assert "write baud = 9600" in found["wrong-baud"].advice


@pytest.mark.parametrize(
    ("feed", "code"),
    [
        (Emulated34970A(dict).feed, "instrument-not-board"),
        (lambda data: data.replace(b"\n", b"\n>>> "), "at-the-repl"),
        (lambda data: data, "echo"),
        (lambda _: b"T=21.5\n", "not-coilrig"),
        (lambda _: b"", "no-answer"),
    ],
)
def test_tells_what_is_on_a_port_in_place_of_a_controller(feed, code):
    with serving(feed) as url:
        assert list(faults(examine(url, patience_s=0.1))) == [code]


@pytest.mark.extended
def test_tells_a_controller_that_was_named_as_an_instrument():
    with EmulatedDevice(load_rig("helical-condenser"), tcp=0, rate=2) as device:
        assert "board-not-instrument" in faults(direct(device.source))


def test_a_port_that_is_not_there_is_one_error_and_still_one_document(cli):
    done = cli("doctor", "no-such-port", "--json", ok=False)
    assert "there is no port no-such-port" in done.stderr
    assert json.loads(done.stdout)["findings"][0]["code"] == "no-link"


@pytest.mark.skipif(sys.platform == "win32", reason="there a refused port is one in use")
def test_a_port_without_permission(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    rig = parse_rig(RIG)
    with monkeypatch.context() as patch:  # root may open anything, so the refusal is staged
        patch.setattr(os, "open", refuse)
        (finding,) = examine("34970a:/dev/coilrig-test", rig).findings
    assert "dialout" in finding.advice
