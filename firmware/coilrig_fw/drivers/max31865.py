"""MAX31865 RTD converters on one SPI bus, a chip for each channel."""

from coilrig_core import status
from coilrig_fw.drivers.spi import selects, transfer
from coilrig_fw.drivers.stepped import SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Output, Port, Reading, Spi
    from coilrig_fw.drivers.stepped import Steps

_BIAS, _ONE_SHOT, _THREE_WIRE, _CLEAR_FAULTS, _FILTER_50_HZ = 0x80, 0x20, 0x10, 0x02, 0x01
_BEGIN_TEST, _END_TEST = 0x08, 0x0C  # by hand, since the chip's own timing is short for a Pt1000
_THRESHOLDS = b"\xff\x00\x02\x00"  # near both ends, and unlike an absent or restarted chip's
_READ_ALL = bytes(9)
_SETTLE_MS = 10
_CONVERSION_MS = 66
_OPEN = 0xA0  # over the high threshold, or no current through the reference
_SHORTED = 0x58  # under the low threshold, or a lead on ground
_OUTSIDE_RAILS = 0x04
_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12  # IEC 60751
_RATIOS = (0.185, 3.905)  # at -200 and 850 degC


def build(settings: "dict[str, Any]", port: "Port") -> "Max31865":
    pins = selects(settings, port)
    return Max31865(settings, port.spi(settings), pins)


def celsius(ratio: float) -> float:
    """The Callendar-Van Dusen equation backwards, for a resistance over that at 0 degC."""
    t = (ratio - 1) / _A
    for _ in range(5):
        c = _C if t < 0 else 0
        excess = t * (_A + t * (_B + c * t * (t - 100))) - (ratio - 1)
        t -= excess / (_A + t * (2 * _B + c * t * (4 * t - 300)))
    return t


class Max31865(SteppedDriver):
    """Each sample sets the chips up, tests their leads and converts once.

    The bias is off in between, so that the current does not warm the sensors.
    """

    def __init__(self, settings: "dict[str, Any]", spi: "Spi", pins: "list[Output]") -> None:
        super().__init__(settings)
        self._spi = spi
        common = _FILTER_50_HZ if settings["mains_hz"] == 50 else 0
        self._chips = [
            (reading, select, common | (_THREE_WIRE if reading.settings["wires"] == 3 else 0))
            for reading, select in zip(self.readings, pins)
        ]

    def sample(self) -> "Steps":
        for _, select, _ in self._chips:
            transfer(self._spi, select, b"\x83" + _THRESHOLDS)
        for step in (_CLEAR_FAULTS, _BEGIN_TEST, _END_TEST, _ONE_SHOT):
            self._configure(_BIAS | step)
            yield  # the wait counts from after the last chip
            yield from self.wait(_CONVERSION_MS if step == _ONE_SHOT else _SETTLE_MS)
        for reading, select, mode in self._chips:
            self._collect(reading, select, mode)
        self._configure(0)

    def _configure(self, bits: int) -> None:
        for _, select, mode in self._chips:
            transfer(self._spi, select, bytes((0x80, mode | bits)))

    def _collect(self, reading: "Reading", select: "Output", mode: int) -> None:
        registers = transfer(self._spi, select, _READ_ALL)[1:]
        faults = registers[7]
        steps = registers[1] << 7 | registers[2] >> 1
        ratio = steps / 32768 * reading.settings["reference_ohm"] / reading.settings["r0_ohm"]
        if min(registers) == max(registers):
            self.fail_one(reading, status.ABSENT, "every byte reads 0x%02X" % faults)
        elif transfer(self._spi, select, _READ_ALL)[1:] != registers:  # SPI has no checksum
            self.fail_one(reading, status.GARBLED, "two reads of one result differ")
        elif bytes(registers[3:7]) != _THRESHOLDS or registers[0] & ~_ONE_SHOT != _BIAS | mode:
            self.fail_one(reading, status.RESET, "the chip lost its set-up")
        elif faults & _OUTSIDE_RAILS:
            self.fail_one(reading, status.VOLTAGE_FAULT, "an input is outside the supply rails")
        elif faults & _OPEN:
            reading.fail_open()
        elif faults & _SHORTED:
            self.fail_one(reading, status.SHORTED, "fault register 0x%02X" % faults)
        elif registers[0] & _ONE_SHOT:
            self.fail_one(reading, status.SILENT, "the conversion did not finish")
        elif not _RATIOS[0] < ratio < _RATIOS[1]:
            ohms = ratio * reading.settings["r0_ohm"]
            self.fail_one(reading, status.OVERLOAD, "%.1f ohm is beyond this RTD" % ohms)
        else:
            reading.set(celsius(ratio))
