"""Telling a board from the PC's other serial ports."""

import time
from collections.abc import Sequence

from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.errors import CoilrigError

# USB vendors. The bridges are also used in plain serial adapters, so they are a second choice.
_BOARDS = {0x2E8A, 0x303A, 0xF055}  # Raspberry Pi, Espressif, MicroPython
_BRIDGES = {0x10C4, 0x1A86}  # the CP210x and CH34x of ESP32 boards
_RETURN_S = 3  # for a board that is just resetting

INSTALL_MICROPYTHON = """\
To put MicroPython on a board, get its latest release from https://micropython.org/download/
  Pico, Pico W, Pico 2: hold BOOTSEL while plugging in, and copy the .uf2 file to the new drive.
  ESP32: pip install esptool, then `esptool erase-flash` (this erases the board) and
         `esptool write-flash 0x1000 FILE.bin` (0 instead of 0x1000 on an ESP32-S3 or C3).
Then run coilrig flash again."""


def find_board() -> str:
    """The port of the only board that is plugged in."""
    ports = sorted(port for port in comports() if port.vid is not None)
    likely = [port for port in ports if port.vid in _BOARDS]
    likely = likely or [port for port in ports if port.vid in _BRIDGES]
    if len(likely) == 1:
        return likely[0].device
    if likely:
        raise CoilrigError(
            f"more than one port could be the board: {_listed(likely)}. "
            f"Name it: coilrig flash {likely[0].device} --rig RIG"
        )
    others = f" If it is one of {_listed(ports)}, name its port." if ports else ""
    raise CoilrigError(
        f"no board found on USB.{others} Check that the cable carries data. A new Pico shows "
        f"no port until it has MicroPython.\n{INSTALL_MICROPYTHON}"
    )


def check_opens(port: str) -> None:
    """mpremote says only that it failed; this says why."""
    transport, deadline = SerialTransport(port), time.monotonic() + _RETURN_S
    while True:
        try:
            transport.open()
        except LinkDown as error:
            if time.monotonic() < deadline:
                time.sleep(0.5)
                continue
            if not str(error).startswith("there is no port"):
                raise
            raise CoilrigError(
                f"{error}. A new Pico shows no port until it has MicroPython.\n"
                f"{INSTALL_MICROPYTHON}"
            ) from error
        transport.close()
        return


def serial_number(port: str) -> str | None:
    return next((info.serial_number for info in comports() if info.device == port), None)


def after_reset(port: str, number: str | None) -> str:
    """Where the board is now: a reset drops it off the bus, and it may return by another name."""
    if number is None:
        return port
    same = [info for info in comports() if info.serial_number == number and info.vid in _BOARDS]
    return same[0].device if len(same) == 1 else port


def _listed(ports: Sequence[ListPortInfo]) -> str:
    return ", ".join(f"{port.device} ({port.description})" for port in ports)
