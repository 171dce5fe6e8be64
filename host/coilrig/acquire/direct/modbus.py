"""Modbus meters on one of this computer's ports, read through minimalmodbus."""

import struct
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import minimalmodbus

from coilrig.acquire.direct.cable import Cable
from coilrig_fw.drivers import rtu
from coilrig_fw.drivers.modbus import KEPT_BYTES, Meters, refusal, unanswered

_NAP_S = 0.002


class _Line:
    """The port as minimalmodbus uses it, less the echo and stray bytes that it cannot skip."""

    is_open = True

    def __init__(self, cable: Cable, settings: dict[str, Any]) -> None:
        self.port, self.baudrate = cable.name, settings["baud"]
        self.open = self.close = self.reset_output_buffer = lambda: None
        self._cable = cable
        self._timeout = settings["timeout"]
        self._sent = b""

    def reset_input_buffer(self) -> None:
        self._cable.read(1 << 16)

    def write(self, request: bytes) -> None:
        self._sent = request

    def read(self, _: int) -> bytes:
        unsent, received = self._sent, b""
        deadline = time.monotonic() + self._timeout + 17 * 11 / self.baudrate
        while True:
            late = time.monotonic() > deadline
            if unsent:
                unsent = unsent[self._cable.write(unsent) or 0 :]
            received = received[-KEPT_BYTES:] + (self._cable.read(KEPT_BYTES) or b"")
            if reply := rtu.find_reply(self._sent, received):
                if reply[1] & rtu.EXCEPTION:
                    raise refusal(reply)
                return reply + struct.pack("<H", rtu.crc(reply))
            if late:
                raise unanswered(self._sent, received)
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
        return b"".join(register.to_bytes(2) for register in reading.result())
