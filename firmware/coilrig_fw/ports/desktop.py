"""The firmware on a PC, under the emulator: loopback sockets stand in for the cables.

config.json's `desktop` entry gives their TCP ports, and `rate`, the samples to take in a
second of wall time.
"""

import errno
import socket
import sys

from coilrig_fw import ticks
from coilrig_fw.links.stream import StreamLink
from coilrig_fw.ports.base import Port
from coilrig_fw.schedule import Schedule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.links.base import Link

RESTART_EXIT_CODE = 75  # asks the emulator to start the firmware again
_WOULD_BLOCK = (errno.EAGAIN, 35, 10035)  # Linux, macOS, Windows
_MAX_LAG_MS = 100


class _Socket:
    """A Stream over a loopback connection."""

    def __init__(self, port: int) -> None:
        self._socket = socket.socket()
        self._socket.connect(socket.getaddrinfo("127.0.0.1", port)[0][-1])
        self._socket.setsockopt(6, 1, 1)  # TCP_NODELAY, which MicroPython does not name
        self._socket.setblocking(False)
        self.closed = False

    def read(self, count: int) -> "bytes | None":
        try:
            data = self._socket.recv(count)
        except OSError as error:
            self.closed = error.errno not in _WOULD_BLOCK
            return None
        self.closed = not data
        return data

    def write(self, data: bytes) -> int:
        try:
            return self._socket.send(data)
        except OSError:
            return 0


class _FastSchedule(Schedule):
    """Each sample moves the device's time on by one interval, however soon it is taken."""

    def __init__(self, interval_ms: int, rate: float) -> None:
        super().__init__(interval_ms)
        self._period_ms = 1000 / rate
        self._credit_ms = self._period_ms
        self._started = False

    def advance(self, now: int) -> None:
        credit = self._credit_ms + ticks.diff(now, self._ticks)
        self._credit_ms = min(credit, self._period_ms + _MAX_LAG_MS)
        self._ticks = now

    def wait_ms(self) -> int:
        return max(0, int(self._period_ms - self._credit_ms + 0.999))

    def take(self) -> None:
        self._credit_ms -= self._period_ms
        if self._started:
            self._add(self.interval_ms)
        self._started = True


class DesktopPort(Port):
    board = "emulator"

    def __init__(self, config: "dict[str, Any]") -> None:
        self._settings = config["desktop"]
        self._console = _Socket(self._settings["console"])
        self._uarts: "dict[str, _Socket]" = {}

    def links(self) -> "list[Link]":
        return [StreamLink(self._console)]

    def uart(self, settings: "dict[str, Any]") -> _Socket:
        number = str(settings["uart"])
        if number not in self._uarts:
            self._uarts[number] = _Socket(self._settings["uarts"][number])
        return self._uarts[number]

    def schedule(self, interval_ms: int) -> Schedule:
        return _FastSchedule(interval_ms, self._settings["rate"])

    def feed(self, now: int) -> None:
        self.running = not self._console.closed  # never outlive the emulator

    def reset_cause(self) -> str:
        return sys.argv[1] if len(sys.argv) > 1 else "power"

    def restart(self) -> None:
        sys.exit(RESTART_EXIT_CODE)
