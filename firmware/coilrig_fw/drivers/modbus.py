"""Modbus RTU meters on one RS-485 bus."""

from coilrig_core import status
from coilrig_fw.drivers import rtu
from coilrig_fw.drivers.stepped import Fault, SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Port, Reading, Stream
    from coilrig_fw.drivers.stepped import Steps

KEPT_BYTES = 64
_REST_TIMEOUTS = 3


def build(settings: "dict[str, Any]", port: "Port") -> "Modbus":
    return Modbus(settings, port.uart(settings))


def refusal(reply: bytes) -> Fault:
    return Fault(status.REFUSED, "answers with exception %d" % reply[2])


def unanswered(sent: bytes, received: bytes) -> Fault:
    if any(received.replace(sent, b"", 1)):
        return Fault(status.GARBLED, "sends no valid frame")
    return Fault(status.SILENT, "does not reply; check the cable, baud rate and address")


class Meters(SteppedDriver):
    """Reads each channel in turn. A subclass supplies `fetch`.

    A reply does not say which registers it holds. So a meter that missed its deadline is left
    alone for a while, or its late reply could be taken for another channel's.
    """

    def __init__(self, settings: "dict[str, Any]") -> None:
        super().__init__(settings)
        self.timeout_ms = int(settings["timeout"] * 1000)
        self._resting: "dict[int, tuple[int, Fault]]" = {}

    def fetch(self, place: "dict[str, Any]") -> "Steps":
        """Return the bytes of the registers at `place`, or raise Fault."""
        raise NotImplementedError

    def sample(self) -> "Steps":
        for meter, (until, _) in list(self._resting.items()):
            if self.passed(until):
                del self._resting[meter]
        for reading in self.readings:
            yield from self._read(reading, reading.settings["modbus"])

    def _read(self, reading: "Reading", place: "dict[str, Any]") -> "Steps":
        meter = place["meter"]
        if meter in self._resting:
            self._report(reading, meter, self._resting[meter][1])
            return
        try:
            data = yield from self.fetch(place)
            reading.set(rtu.decode(data, place))
        except ValueError as error:
            self.fail_one(reading, status.GARBLED, str(error))
        except Fault as fault:
            if fault.args[0] != status.REFUSED:
                self._resting[meter] = (self.after(_REST_TIMEOUTS * self.timeout_ms), fault)
            self._report(reading, meter, fault)

    def _report(self, reading: "Reading", meter: int, fault: Fault) -> None:
        self.fail_one(reading, fault.args[0], "meter %d %s" % (meter, fault.args[1]))


class Modbus(Meters):
    def __init__(self, settings: "dict[str, Any]", stream: "Stream") -> None:
        super().__init__(settings)
        self._stream = stream
        self._byte_ms = 11000 / settings["baud"]
        self._gap_ms = int(max(3.5 * self._byte_ms, 1.75)) + 1

    def fetch(self, place: "dict[str, Any]") -> "Steps":
        yield from self._await_silence()
        sent = unsent = rtu.request(place)
        deadline = self.after(self.timeout_ms + int(17 * self._byte_ms))
        received = b""
        while True:
            if unsent:
                unsent = unsent[self._stream.write(unsent) or 0 :]
            data = self._stream.read(KEPT_BYTES)
            if data:
                received = received[-KEPT_BYTES:] + data
                reply = rtu.find_reply(sent, received)
                if reply and reply[1] & rtu.EXCEPTION:
                    raise refusal(reply)
                if reply:
                    return reply[3:]
            if self.passed(deadline):
                break
            yield
        raise unanswered(sent, received)

    def _await_silence(self) -> "Steps":
        deadline = self.after(self.timeout_ms)
        quiet = self.after(self._gap_ms)
        while True:
            if self._stream.read(KEPT_BYTES):
                quiet = self.after(self._gap_ms)
                if self.passed(deadline):
                    raise Fault(status.GARBLED, "is on a line that is never quiet")
            elif self.passed(quiet):
                return
            yield
