"""A port's control lines, as an ESP32's reset circuit and a Pico's USB stack see them."""

from contextlib import closing
from types import SimpleNamespace

import pytest
import serial

from coilrig.acquire.client import Client, NoAnswer
from coilrig.acquire.transports import serial_port
from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.serial_port import SerialTransport, open_port


class WindowsPort(serial.SerialBase):
    """As MicroPython's pull request 18001 and mpremote describe Windows' drivers."""

    staggered = unplugged = False

    def __init__(self, *arguments, **options):
        self.lines, self.resets = {"dtr": False, "rts": False}, 0
        super().__init__(*arguments, **options)

    def drive(self, **levels):
        self.lines |= levels
        self.resets += self.lines["rts"] and not self.lines["dtr"]

    def open(self):
        self.is_open = True
        if self.staggered:
            self.drive(rts=self._rts_state)
        self.drive(dtr=self._dtr_state, rts=self._rts_state)

    def close(self):
        self.drive(dtr=False)
        self.drive(rts=False)
        self.is_open = False

    def read(self, size=1):
        raise serial.SerialException("ClearCommError failed")

    def _update_rts_state(self):
        if self.unplugged:
            raise OSError("no such device")
        self.drive(rts=self._rts_state)

    def _update_dtr_state(self):
        self.drive(dtr=self._dtr_state)


@pytest.fixture
def port(monkeypatch):
    made = WindowsPort()
    monkeypatch.setattr(serial, "Serial", lambda *_, **__: made)
    monkeypatch.setattr(serial_port, "sys", SimpleNamespace(platform="win32"))
    adapters = [SimpleNamespace(device="COM10", vid=0x10C4), SimpleNamespace(device="COM1", vid=1)]
    monkeypatch.setattr(serial_port.list_ports, "comports", lambda: adapters)
    return made


def test_pyserial_by_itself_restarts_the_board(port):
    serial.serial_for_url("COM1").close()
    assert port.resets == 1


@pytest.mark.parametrize("name", ["COM1", "COM10", "com10", r"\\.\COM10"])
def test_a_visit_leaves_the_board_running(port, name):
    port.staggered = name != "COM1"
    with Client(SerialTransport(name)):
        assert port.lines == {"dtr": True, "rts": True}
    assert (port.resets, port.is_open) == (0, False)


@pytest.mark.parametrize("manager", [closing, lambda opened: opened])
def test_however_a_port_is_closed(port, manager):
    with manager(open_port("COM1", 9600)):
        pass
    assert (port.resets, port.is_open) == (0, False)


@pytest.mark.parametrize("unplugged", [False, True])
def test_a_port_that_fails_is_closed_too(port, unplugged):
    transport = SerialTransport("COM1")
    transport.open()
    port.unplugged = unplugged
    with pytest.raises(LinkDown, match="lost COM1"):
        transport.read(0)
    assert not port.is_open
    assert unplugged or port.resets == 0


def test_a_time_out_names_its_likely_causes():
    echo = Client(SerialTransport("loop://"), patience_s=0.05)
    with echo, pytest.raises(NoAnswer, match=r"cable.*baud rate.*115200.*interface setting"):
        echo.fetch_status()
