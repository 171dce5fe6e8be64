"""MAX31855 thermocouple converters on one SPI bus."""

import struct

from coilrig_core import status
from coilrig_fw.drivers.linear_chips import LinearChips

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Port, Reading

_OPEN, _ON_GROUND, _ON_SUPPLY = 0x01, 0x02, 0x04


def build(settings: "dict[str, Any]", port: "Port") -> "Max31855":
    return Max31855(settings, port)


class Max31855(LinearChips):
    size = 4

    def interpret(self, reading: "Reading", data: bytearray) -> None:
        high, low = struct.unpack(">hh", data)
        faults, chip_c = low & 0x07, (low >> 4) / 16
        if high & 0x02 or low & 0x08 or bool(high & 0x01) != bool(faults):
            self.fail_one(reading, status.GARBLED, "these are not a MAX31855's bits")
        elif faults & _OPEN:
            reading.fail_open()
        elif faults & _ON_GROUND:
            self.fail_one(reading, status.SHORTED, "the thermocouple touches ground")
        elif faults & _ON_SUPPLY:
            self.fail_one(reading, status.VOLTAGE_FAULT, "the thermocouple touches the supply")
        elif not -40 <= chip_c <= 125:
            self.fail_one(reading, status.COLD_JUNCTION, "the chip is at %d degC" % chip_c)
        else:
            self.store(reading, (high >> 2) / 4, chip_c)
