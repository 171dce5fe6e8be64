"""A device on a serial port or a pyserial URL."""

import errno
import sys
import time
from contextlib import suppress
from typing import Any

import serial
from serial.tools import list_ports

from coilrig.acquire.transports.base import LinkDown, Transport
from coilrig.errors import CoilrigError
from coilrig_core import frames

CONSOLE_BAUD = 115200  # MicroPython's console; USB ports ignore it
_CHUNK = 65536
_SILICON_LABS = 0x10C4  # the USB vendor of the CP210x, which many ESP32 boards carry
_SHORTEST_NAP_S, _LONGEST_NAP_S = 0.001, 0.02


class SerialTransport(Transport):
    def __init__(self, port: str) -> None:
        self.name = port
        self._port: serial.Serial | None = None
        self._splitter = frames.LineSplitter(2 * frames.MAX_FRAME)

    def open(self) -> None:
        self._port = self._port or open_port(self.name, CONSOLE_BAUD)

    def read(self, timeout: float) -> list[bytes]:
        # pyserial's own timeout waits for a full count of bytes, so this polls instead.
        deadline, nap = time.monotonic() + timeout, _SHORTEST_NAP_S
        while True:
            try:
                data = self._opened().read(_CHUNK)
            except OSError as error:
                raise self._lost(error) from error
            lines = self._splitter.feed(data) if data else []
            self.rejected = self._splitter.dropped
            if lines or time.monotonic() >= deadline:
                return lines
            time.sleep(nap)
            nap = _SHORTEST_NAP_S if data else min(2 * nap, _LONGEST_NAP_S)

    def write(self, line: bytes) -> None:
        try:
            self._opened().write(line)
        except serial.SerialTimeoutException:
            pass
        except OSError as error:
            raise self._lost(error) from error

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()

    def silence_advice(self) -> str:
        return (
            f"Check the cable, the baud rate of any adapter or serial server ({CONSOLE_BAUD}), "
            "and that the board runs coilrig's firmware (`coilrig flash`). An "
            f"instrument with no board is named 34970a:{self.name}, and its interface setting "
            "must be the one that is plugged in (RS-232, not GPIB). `coilrig doctor` looks for both"
        )

    def _opened(self) -> serial.Serial:
        if self._port is None:
            raise OSError("the port is closed")
        return self._port

    def _lost(self, error: OSError) -> LinkDown:
        self.close()
        return LinkDown(f"lost {self.name} ({error}); check the cable")


def open_port(name: str, baud: int, parity: str = "none") -> serial.Serial:
    """A port that never waits to read. With parity it has 7 data bits, as on the 34970A."""
    bits = 8 if parity == "none" else 7
    try:
        return open_serial(
            name, baud, bits, parity[0].upper(), timeout=0, write_timeout=1, exclusive=True
        )
    except (ValueError, TypeError) as error:
        raise CoilrigError(
            f"{name} is not a source ({error}). Give a port such as COM3 or "
            "/dev/ttyACM0, socket://HOST:PORT, mqtt://HOST/RIG_ID or 34970a:PORT"
        ) from error
    except OSError as error:
        raise LinkDown(explain_open_failure(name, error)) from error


def open_serial(name: str, *settings: Any, **options: Any) -> serial.Serial:
    """`serial.serial_for_url`, for a port whose opening and closing do not restart a board.

    An ESP32 resets while RTS is set and DTR is clear, and a Pico is silent without DTR. So both
    stay set while the port is open, and RTS is the last to be set and the first to be cleared.
    """
    port = serial.serial_for_url(name, *settings, do_not_open=True, **options)
    plain_close = port.close

    def close() -> None:
        if port.is_open:
            with suppress(OSError):  # a pty or an unplugged adapter has no such lines
                port.rts = False  # left to itself, Windows clears DTR first
                port.dtr = False
        plain_close()

    # Windows' CP210x driver sets the lines one by one, the first time after it is powered.
    by_hand = sys.platform == "win32" and any(
        each.vid == _SILICON_LABS and each.device.upper() == name.upper().removeprefix("\\\\.\\")
        for each in list_ports.comports()
    )
    if by_hand:
        port.rts = port.dtr = False
    port.open()
    port.close = close  # type: ignore[method-assign]
    if by_hand:
        port.dtr = True
        port.rts = True
    return port


def explain_open_failure(port: str, error: OSError) -> str:
    """Why a port will not open, and the cure. Windows gives the cause only in the text."""
    text = str(error)
    if "://" in port:
        return f"{text}. Check the address, and that its server or `coilrig emulate` is running"
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return (
            f"{port} is in use by another program. Close it: a running `coilrig record`, "
            "Thonny, mpremote or a serial terminal"
        )
    if error.errno == errno.EACCES:
        return (
            f"no permission to open {port}. On Linux, join the port's group "
            "(sudo usermod -aG dialout $USER) and log in again"
        )
    found = ", ".join(each.device for each in list_ports.comports()) or "none"
    missing = error.errno == errno.ENOENT or "FileNotFoundError" in text
    cause = f"there is no port {port}" if missing else f"{port} does not open as a port ({text})"
    return f"{cause}. Check the cable and the name; this computer's ports are: {found}"
