import csv
import socket
import threading
import time

import pytest

from coilrig.acquire.client import Client
from coilrig.acquire.sources import open_source
from coilrig.acquire.transports.base import LinkDown
from coilrig.emulator.cables import Pty
from coilrig.emulator.ends import HAS_PTY
from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig
from coilrig.shipped import EXAMPLES
from coilrig_core import status
from tests.firmware.drivers.pymodbus_meter import pymodbus_meter
from tests.host.acquire.direct.bench import (
    METER,
    RIG,
    condensing,
    instrument,
    sample_where,
    serving,
)


def direct(url, text=RIG):
    return Client(open_source(f"34970a:{url}", parse_rig(text)), patience_s=60)


def healthy(sample):
    return not any(sample.status.values())


def test_records_an_instrument_and_a_pymodbus_meter_with_no_board(cli, tmp_path):
    with instrument(condensing()) as (daq, url), pymodbus_meter(17, (0xE979, 0x42F6)) as port:
        (tmp_path / "rig.toml").write_text(RIG + METER % (f"socket://127.0.0.1:{port}", "10 s"))
        cli("record", f"34970a:{url}", "--rig", "rig.toml", "--out", "run.db", "--duration", 3)
    assert not daq.mainframe.remote  # its panel works again
    cli("export", "run.db", "--out", "run.csv")
    with (tmp_path / "run.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [int(row["seq"]) for row in rows] == list(range(len(rows)))
    last = rows[-1]
    assert float(last["flow_tube [kg/s]"]) == pytest.approx(123.456 / 3600)
    assert float(last["device_t_sat_c"]) == pytest.approx(40.0, abs=0.005)
    assert float(last["device_q_w"]) == pytest.approx(0.1 * 0.9982 * 4183.5 * 3, rel=0.002)


def test_a_meter_behind_an_echoing_adapter_fails_and_recovers_alone():
    bus = EmulatedModbusBus()
    bus.echo = bus.stray_zeros = True
    with instrument(condensing()) as (_, url), serving(bus.feed) as meter:
        text = RIG + METER % (meter, "0.3 s")
        bus.show(parse_rig(text).channels["flow_tube"].modbus, 2.5)
        with direct(url, text) as client:
            for fault, value, code in (
                ("silent", {17}, status.SILENT),
                ("corrupt", True, status.GARBLED),
            ):
                assert sample_where(client, healthy).raw["flow_tube"] == 2.5
                before = getattr(bus, fault)
                setattr(bus, fault, value)
                sample = sample_where(
                    client, lambda each, code=code: each.status["flow_tube"] == code
                )
                assert (sample.raw["flow_tube"], sample.raw["t_tube_out"]) == (None, 30.0)
                setattr(bus, fault, before)
            bus.meters[17].clear()
            sample_where(client, lambda each: each.status["flow_tube"] == status.REFUSED)


@pytest.mark.skipif(not HAS_PTY, reason="needs a pty")
def test_an_unplugged_adapter_gives_no_numbers_and_is_taken_up_again(tmp_path):
    daq, path = Emulated34970A(condensing), tmp_path / "ttyUSB0"
    client = direct(path)
    try:
        with serving(daq.feed, Pty(path)):
            client.transport.open()
            boot = sample_where(client, healthy).boot
        lost = sample_where(client, lambda each: each.status["p_tube"] == status.BUS_ERROR)
        assert set(lost.raw.values()) == {None} == set(lost.online.values())
        with serving(daq.feed, Pty(path)):
            assert sample_where(client, healthy).boot == boot
    finally:
        client.transport.close()


def test_a_hand_read_value_arrives_by_command():
    text = (
        RIG
        + '[sources.eye]\ndriver = "manual"\n[channels.distillate]\nsource = "eye"\nunit = "g/s"'
    )
    with instrument(condensing()) as (_, url), direct(url, text) as client:
        sample_where(client, lambda each: each.status["distillate"] == status.NOT_SET)
        client.command("set distillate 0.5")
        assert sample_where(client, healthy).raw["distillate"] == 0.5


def test_samples_keep_their_times_across_the_computers_sleep(monkeypatch):
    with instrument(condensing()) as (_, url), direct(url) as client:
        sample_where(client, healthy)
        clock = time.time
        monkeypatch.setattr(time, "time", lambda: clock() + 3600)
        sample = sample_where(client, lambda each: each.uptime_ms > 3000e3)
        assert sample.boot_time + sample.uptime_ms / 1000 == pytest.approx(time.time(), abs=60)


def test_opening_can_fail_and_be_repeated_and_leaves_no_thread_behind():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(LinkDown, match="Check the address"):
            direct(f"socket://127.0.0.1:{closed.getsockname()[1]}").transport.open()
    with instrument(condensing()) as (_, url):
        client, threads, boots = direct(url), set(threading.enumerate()), set()
        for _ in range(2):
            with client:
                boots.add(sample_where(client, healthy).boot)
        assert len(boots) == 2
        assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    ("port", "text", "message"),
    [
        ("", RIG, "name the instrument's port"),
        ("COM3", (EXAMPLES / "direct-sensors.toml").read_text("utf-8"), "max31856.*needs a board"),
        ("COM3", RIG + METER % ("", "1 s"), "sources.rs485.pc_port: missing"),
    ],
    ids=["no port", "chips", "no adapter"],
)
def test_what_a_pc_cannot_read_is_refused_at_once(port, text, message):
    with pytest.raises(CoilrigError, match=message):
        direct(port, text)
