"""Instruments on the LAN, and behind VISA, which here is pyvisa-py on loopback."""

import socket
import sys
from contextlib import closing

import pytest

from coilrig.acquire.client import Client
from coilrig.acquire.direct.address import Address, parse_address
from coilrig.acquire.sources import is_direct, open_source
from coilrig.acquire.transports.base import LinkDown
from coilrig.emulator.cables import Cables, Socket
from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig
from coilrig_core import status
from tests.host.acquire.direct import vxi11
from tests.host.acquire.direct.bench import RIG, condensing, sample_where

LINKS = {
    "34972A": ("34972a:127.0.0.1:{}", {"model": "34972A"}),
    "DAQ970A": ("daq970a:127.0.0.1:{}", {"model": "DAQ970A"}),
    "VISA": ("34970a:TCPIP0::127.0.0.1::{}::SOCKET", {"gpib": True}),
}


@pytest.fixture(autouse=True)
def _pyvisa_py(monkeypatch):
    monkeypatch.setenv("PYVISA_LIBRARY", "@py")


def healthy(sample):
    return not any(sample.status.values())


@pytest.mark.parametrize(
    ("source", "link", "port"),
    [
        ("34970a:COM3", "serial", "COM3"),
        ("34970a:socket://server:4001", "serial", "socket://server:4001"),
        ("34970a:socket://daq:5025", "lan", "socket://daq:5025"),
        ("34972A:daq.lab", "lan", "socket://daq.lab:5025"),
        ("daq970a:[::1]", "lan", "socket://[::1]:5025"),
        ("daq970a:daq:6000", "lan", "socket://daq:6000"),
        ("34970a:GPIB0::9::INSTR", "visa", "GPIB0::9::INSTR"),
        ("USB0::0x2A8D::0x5101::MY1::INSTR", "visa", "USB0::0x2A8D::0x5101::MY1::INSTR"),
    ],
)
def test_the_ways_to_name_an_instrument(source, link, port):
    assert is_direct(source)
    assert parse_address(source) == Address(link, port)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("34972a:", "name the instrument's port"),
        ("34972a:COM3", "has no serial port"),
        ("daq970a:/dev/ttyUSB0", "has no serial port"),
        ("34972a:daq:port", "not an address"),
        ("34972a:http://daq/", "not an address"),
    ],
)
def test_an_address_that_cannot_be_right(source, message):
    with pytest.raises(CoilrigError, match=message):
        parse_address(source)


@pytest.mark.parametrize(
    "link", ["34972A", "DAQ970A", pytest.param("VISA", marks=pytest.mark.extended)]
)
def test_reads_through_a_dropped_connection_and_leaves_the_relays(link):
    source, model = LINKS[link]
    daq, connector, heard = Emulated34970A(condensing, cards={3: 903}, **model), Socket(), []
    daq.feed(b"ROUT:CLOS (@305)\nCONF:VOLT (@101)\nTRIG:SOUR TIM\nINIT\n")
    hang_up = []

    def feed(data):
        heard.append(data)
        if hang_up and data:
            hang_up.pop()._socket.shutdown(socket.SHUT_RDWR)
            return b""
        return daq.feed(data)

    transport = open_source(source.format(connector.port), parse_rig(RIG))
    with closing(Cables(None, {connector: feed})), Client(transport, patience_s=60) as client:
        first = sample_where(client, healthy)
        failed = []
        client.on_sample = lambda sample: healthy(sample) or failed.append(sample)
        hang_up += connector.ends
        sample_where(client, lambda each: failed and healthy(each) and each.seq > failed[0].seq)
    assert first.online["t_sat_c"] == pytest.approx(40.0, abs=0.005)
    assert set(failed[0].raw.values()) == {None}
    assert (daq.mainframe.closed, daq.mainframe.errors) == ({305}, [])
    sent = b"".join(heard)
    assert not any(serial_only in sent for serial_only in (b"\x03", b"\x11", b"SYST:REM"))


def test_a_gpib_instrument_is_cleared_first_and_asked_to_talk_only_after_a_query():
    daq = Emulated34970A(condensing, gpib=True)
    with (
        vxi11.gateway(daq.feed) as (address, calls),
        Client(open_source(address, parse_rig(RIG)), patience_s=60) as client,
    ):
        assert sample_where(client, healthy).raw["t_tube_out"] == 30.0
    assert calls[:3] == [vxi11.CREATE_LINK, vxi11.CLEAR, vxi11.WRITE]
    assert ("read of nothing" in calls, daq.mainframe.errors) == (False, [])


@pytest.mark.extended
def test_silence_behind_visa_is_named_and_ends_by_itself():
    daq, connector = Emulated34970A(condensing, gpib=True), Socket()
    transport = open_source(LINKS["VISA"][0].format(connector.port), parse_rig(RIG))
    with closing(Cables(None, {connector: daq.feed})), Client(transport, patience_s=60) as client:
        sample_where(client, healthy)
        daq.go_silent()
        silent = sample_where(client, lambda each: each.status["p_tube"] == status.SILENT)
        assert "address" in client.fetch_status().problems["daq"]
        daq.resume()
        assert sample_where(client, healthy).seq > silent.seq


def test_nothing_at_a_lan_address():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        transport = open_source(f"34972a:127.0.0.1:{closed.getsockname()[1]}", parse_rig(RIG))
        with pytest.raises(LinkDown, match=r"no instrument answers at 127.*on its panel"):
            transport.open()


def test_a_visa_address_that_does_not_open():
    with pytest.raises(LinkDown, match=r"cannot open GPIB0::nine::.*Check the cable"):
        open_source("GPIB0::nine::what::ever::INSTR", parse_rig(RIG)).open()


def test_visa_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvisa", None)
    with pytest.raises(CoilrigError, match=r"coilrig\[visa\]"):
        open_source("34970a:GPIB0::9::INSTR", parse_rig(RIG)).open()
