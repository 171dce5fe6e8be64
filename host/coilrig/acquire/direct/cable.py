"""One of this computer's serial ports as a firmware driver wants it: it never waits."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import serial

from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.serial_port import explain_open_failure, open_serial

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


def open_port(name: str, settings: dict[str, Any]) -> serial.Serial:
    """`settings` has baud, bits, parity and stop_bits. XON and XOFF are left to the reader."""
    try:
        return open_serial(
            name,
            settings["baud"],
            bytesize=settings["bits"],
            parity=_PARITIES[settings["parity"]],
            stopbits=settings["stop_bits"],
            timeout=0,
            write_timeout=1,
            exclusive=True,
        )
    except OSError as error:
        raise LinkDown(explain_open_failure(name, error)) from error
    except Exception as error:  # pyserial lets termios.error through, besides ValueError
        raise LinkDown(
            f"cannot open {name} at {settings['baud']} baud, parity {settings['parity']} "
            f"({error}). Give a port such as COM3 or /dev/ttyUSB0, or socket://HOST:PORT"
        ) from error


class Cable:
    """Opens at once. After an OSError it opens the port again by itself, in the background."""

    def __init__(self, name: str, settings: dict[str, Any]) -> None:
        self.name = name
        self._settings = settings
        self._port: serial.Serial | None = open_port(name, settings)
        self._opener = ThreadPoolExecutor(1)
        self._opening: Future[serial.Serial] | None = None

    def read(self, count: int) -> bytes | None:
        port = self._connected()
        try:
            return port.read(count) if port else None
        except OSError as error:
            raise self._lost() from error

    def write(self, data: bytes) -> int | None:
        port = self._connected()
        try:
            return port.write(data) if port else 0
        except OSError as error:
            raise self._lost() from error

    def close(self) -> None:
        self._opener.shutdown()
        with suppress(OSError):
            if port := self._port or (self._opening and self._connected()):
                port.close()

    def _connected(self) -> serial.Serial | None:
        if self._port is None:
            opening = self._opening or self._opener.submit(open_port, self.name, self._settings)
            self._opening = opening
            if opening.done():
                self._opening = None
                try:
                    self._port = opening.result()
                except LinkDown as error:
                    raise OSError(str(error)) from error
        return self._port

    def _lost(self) -> OSError:
        if self._port is not None:
            self._opener.submit(self._port.close)
        self._port = None
        return OSError(f"lost {self.name}; check the cable")
