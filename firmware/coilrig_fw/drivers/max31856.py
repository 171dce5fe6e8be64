"""MAX31856 thermocouple converters on one SPI bus, a chip for each channel."""

from coilrig_core import status
from coilrig_fw.drivers.spi import selects, transfer
from coilrig_fw.drivers.stepped import SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Output, Port, Reading, Spi
    from coilrig_fw.drivers.stepped import Steps

_WRITE = 0x80
_ONE_SHOT = 0x40
_OPEN_TEST = 0x10  # for leads under 5 kohm; adds up to 15 ms
_FIXED_JUNCTION = 0x08  # taken from registers 10 and 11, in place of its own temperature
_FILTER_50_HZ = 0x01
_TYPES = "BEJKNRST"
_MASK_TO_OFFSET = b"\xff\x7f\xc0\x7f\xff\x80\x00\x00"  # registers 2 to 9: no limits, no offset
_TEMPERATURE = 0x0C
_STATUS = 0x0F
_OPEN = 0x01
_FAULTS = (
    (0x02, status.VOLTAGE_FAULT, "an input is outside the supply rails"),
    (0x80, status.COLD_JUNCTION, "the chip's own temperature is out of range"),
    (0x40, status.OVERLOAD, "beyond the range of this type of thermocouple"),
)
_READ_ALL = bytes(17)


def build(settings: "dict[str, Any]", port: "Port") -> "Max31856":
    pins = selects(settings, port)
    return Max31856(settings, port.spi(settings), pins)


class _Chip:
    def __init__(self, spi: "Spi", select: "Output", reading: "Reading", set_up: bytes) -> None:
        self.reading = reading
        self.set_up = set_up
        self.known = False  # it has held its set-up before
        self._spi = spi
        self._select = select

    def read(self) -> bytearray:
        return transfer(self._spi, self._select, _READ_ALL)[1:]

    def write(self, registers: bytes) -> None:
        transfer(self._spi, self._select, bytes((_WRITE,)) + registers)

    def holds_set_up(self, registers: bytearray) -> bool:
        same_mode = registers[0] & ~_ONE_SHOT == self.set_up[0]
        return same_mode and bytes(registers[1 : len(self.set_up)]) == self.set_up[1:]


class Max31856(SteppedDriver):
    """All chips convert at once, one shot a sample, so that each sample has an open test.

    An absent chip reads as about 0 degC with no fault, and one that lost power as type K.
    So the set-up is read back together with every temperature.
    """

    def __init__(self, settings: "dict[str, Any]", spi: "Spi", selects: "list[Output]") -> None:
        super().__init__(settings)
        fifty = settings["mains_hz"] == 50
        averages = settings["averages"]
        self._conversion_ms = 15 + (145 + 40 * averages if fifty else 122 + 34 * averages)
        mode = _OPEN_TEST | (_FILTER_50_HZ if fifty else 0)
        averaging = (1, 2, 4, 8, 16).index(averages) << 4
        self._chips = []
        for reading, select in zip(self.readings, selects):
            kind = _TYPES.index(reading.settings["thermocouple"])
            set_up = bytes((mode, averaging | kind)) + _MASK_TO_OFFSET
            if "junction" in reading.settings:
                steps = round(reading.settings["junction"] * 64) << 2 & 0xFFFF
                junction = bytes((steps >> 8, steps & 0xFF))
                set_up = bytes((mode | _FIXED_JUNCTION,)) + set_up[1:] + junction
            self._chips.append(_Chip(spi, select, reading, set_up))

    def sample(self) -> "Steps":
        converting = [chip for chip in self._chips if self._start_conversion(chip)]
        if converting:
            yield  # the conversion time counts from after the last chip was started
            yield from self.wait(self._conversion_ms)
        for chip in converting:
            self._collect(chip)

    def _start_conversion(self, chip: _Chip) -> bool:
        if not chip.known:
            chip.write(chip.set_up)
        registers = chip.read()
        if not chip.holds_set_up(registers):
            self._lost(chip, registers)
            return False
        chip.known = True
        chip.write(bytes((chip.set_up[0] | _ONE_SHOT,)))
        return True

    def _lost(self, chip: _Chip, registers: bytearray) -> None:
        if min(registers) == max(registers):
            self.fail_one(chip.reading, status.ABSENT, "every byte reads 0x%02X" % registers[0])
        elif chip.known:
            self.fail_one(chip.reading, status.RESET, "the chip lost its set-up")
        else:
            self.fail_one(chip.reading, status.GARBLED, "the chip does not take its set-up")
        chip.known = False

    def _collect(self, chip: _Chip) -> None:
        registers = chip.read()
        reading = chip.reading
        if not chip.holds_set_up(registers):
            self._lost(chip, registers)
            return
        if registers[_STATUS] & _OPEN:
            reading.fail_open()
            return
        for bit, code, problem in _FAULTS:
            if registers[_STATUS] & bit:
                self.fail_one(reading, code, problem)
                return
        if registers[0] & _ONE_SHOT:
            self.fail_one(reading, status.SILENT, "the conversion did not finish")
        elif chip.read() != registers:  # SPI has no checksum
            self.fail_one(reading, status.GARBLED, "two reads of one result differ")
        else:
            high, middle, low = registers[_TEMPERATURE:_STATUS]
            steps = high << 11 | middle << 3 | low >> 5
            reading.set((steps - (1 << 19) if high & 0x80 else steps) / 128)
