"""MAX6675 converters for type K thermocouples on one SPI bus."""

from coilrig_core import status
from coilrig_fw.drivers.linear_chips import LinearChips

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Port, Reading

_ALWAYS_LOW, _OPEN = 0x8002, 0x0004
_CHIP_C = 25  # it does not tell; 10 K either way changes the result by under 0.2 K


def build(settings: "dict[str, Any]", port: "Port") -> "Max6675":
    return Max6675(settings, port)


class Max6675(LinearChips):
    size = 2
    undriven = 0x01

    def interpret(self, reading: "Reading", data: bytearray) -> None:
        word = data[0] << 8 | data[1]
        steps = word >> 3
        if word & _ALWAYS_LOW:
            self.fail_one(reading, status.GARBLED, "these are not a MAX6675's bits")
        elif word & _OPEN:
            reading.fail_open()
        elif steps == 0xFFF:
            reading.fail(status.OVERLOAD)
        else:
            self.store(reading, steps / 4, _CHIP_C)
