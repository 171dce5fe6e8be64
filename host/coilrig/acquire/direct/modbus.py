"""Modbus meters on one of this computer's ports, read through minimalmodbus."""

import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import minimalmodbus

from coilrig.acquire.direct.cable import Cable
from coilrig_fw.drivers import rtu
from coilrig_fw.drivers.modbus import KEPT_BYTES, Meters, refusal, unanswered

_NAP_S = 0.002
_REFUSAL_BYTES = 5


class _Line:
    """The port for minimalmodbus, which builds and checks the frames.

    It drops what that cannot skip: stray bytes before a reply, and an echo that nobody declared.
    """

    is_open = True

    def __init__(self, cable: Cable, settings: dict[str, Any]) -> None:
        self.port, self.baudrate = cable.name, settings["baud"]
        self.open = self.close = self.reset_output_buffer = lambda: None
        self.sent = self.received = self.reply = b""
        self._cable = cable
        self._timeout = settings["timeout"]

    def reset_input_buffer(self) -> None:
        self._cable.read(1 << 16)

    def write(self, request: bytes) -> None:
        self.sent, self.received = request, b""

    def read(self, count: int) -> bytes:
        unsent = self.sent
        deadline = time.monotonic() + self._timeout + 17 * 11 / self.baudrate
        while True:
            late = time.monotonic() > deadline
            if unsent:
                unsent = unsent[self._cable.write(unsent) or 0 :]
            self.received = self.received[-KEPT_BYTES:] + (self._cable.read(KEPT_BYTES) or b"")
            _, meter, rest = self.received.replace(self.sent, b"", 1).partition(self.sent[:1])
            size = _REFUSAL_BYTES if rest and rest[0] & rtu.EXCEPTION else count
            self.reply = (meter + rest)[:size]
            if len(self.reply) == size and not self.sent.startswith(self.reply):
                return self.reply
            if late:
                return b""
            time.sleep(_NAP_S)


class PcModbus(Meters):
    """minimalmodbus waits for each reply, so it has a thread of its own."""

    def __init__(self, settings: dict[str, Any], cable: Cable) -> None:
        super().__init__(settings)
        self._line = _Line(cable, settings)
        self._worker = ThreadPoolExecutor(1)

    def close(self) -> None:
        self._worker.shutdown()

    def fetch(self, place: dict[str, Any]) -> Generator[None, None, bytes]:
        meter = minimalmodbus.Instrument(self._line, place["meter"])
        reading = self._worker.submit(
            meter.read_registers,
            place["address"],
            rtu.register_count(place),
            rtu.FUNCTIONS[place["table"]],
        )
        while not reading.done():
            yield
        try:
            return b"".join(register.to_bytes(2) for register in reading.result())
        except minimalmodbus.SlaveReportedException as error:
            raise refusal(self._line.reply) from error
        except minimalmodbus.ModbusException as error:
            raise unanswered(self._line.sent, self._line.received) from error
