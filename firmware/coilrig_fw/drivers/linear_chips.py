"""Thermocouple chips that only send, and that take a thermocouple for a straight line.

For type T near room temperature that line is a fifth too steep, and a temperature rise would read
that much too small. So the voltage is recovered, and converted by ITS-90.
"""

from coilrig_core import status
from coilrig_core.calibration import evaluate
from coilrig_fw.drivers.spi import selects, transfer
from coilrig_fw.drivers.stepped import SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Output, Port, Reading
    from coilrig_fw.drivers.stepped import Steps

_CONVERSION_MS = 220  # a MAX6675's; a MAX31855 needs up to 200 after power comes


class LinearChips(SteppedDriver):
    """A chip for each channel. A subclass gives `size` in bytes, and `interpret`.

    The source's `curves` has, for each type, the chip's mV/K and ITS-90's inverse polynomials.
    """

    size = 0
    undriven = 0  # bits of the last byte that float

    def __init__(self, settings: "dict[str, Any]", port: "Port") -> None:
        super().__init__(settings)
        self._selects = selects(settings, port)
        self._spi = port.spi(settings)
        self._curves = settings["curves"]
        self._junctions_mv: "dict[str, float]" = {}  # the last ones, which are nearly the next

    def interpret(self, reading: "Reading", data: bytearray) -> None:
        raise NotImplementedError

    def sample(self) -> "Steps":
        for select in self._selects:
            self._read(select)  # whatever it holds is as old as the last sample; this starts anew
        yield
        yield from self.wait(_CONVERSION_MS)
        for reading, select in zip(self.readings, self._selects):
            # SPI has no checksum. A conversion may end between two reads, but not twice.
            first, data = self._read(select), self._read(select)
            if data != first and data != self._read(select):
                self.fail_one(reading, status.GARBLED, "reads of one result differ")
            elif not any(data) or min(data[:-1]) == data[-1] | self.undriven == 0xFF:
                self.fail_one(reading, status.ABSENT, "every byte reads 0x%02X" % data[0])
            else:
                self.interpret(reading, data)

    def store(self, reading: "Reading", shown_c: float, chip_c: float) -> None:
        slope, pieces = self._curves[reading.settings["thermocouple"]]
        junction_c = reading.settings.get("junction", chip_c)
        junction_mv = self._junctions_mv.get(reading.quantity, 0.0)
        for _ in range(16):
            short_k = junction_c - _celsius(pieces, junction_mv)
            junction_mv += slope * short_k
            if abs(short_k) < 0.005:
                break
        self._junctions_mv[reading.quantity] = junction_mv
        millivolts = slope * (shown_c - chip_c) + junction_mv
        if pieces[0][0] <= millivolts <= pieces[-1][1]:
            reading.set(_celsius(pieces, millivolts))
        else:
            self.fail_one(reading, status.OVERLOAD, "beyond the range of this type of thermocouple")

    def _read(self, select: "Output") -> bytearray:
        data = transfer(self._spi, select, bytes(self.size))
        data[-1] &= ~self.undriven
        return data


def _celsius(pieces: "list[Any]", millivolts: float) -> float:
    """Each piece is (lowest mV, highest mV, coefficients), in ascending order."""
    for piece in pieces:
        if millivolts <= piece[1]:
            break
    return float(evaluate(piece[2], millivolts))
