"""The ADS1115 16-bit converter on I2C, for voltages and for currents through a shunt."""

from coilrig_core import status
from coilrig_fw.drivers.stepped import Fault, SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import I2c, Port, Reading
    from coilrig_fw.drivers.stepped import Steps

_RESULT = 0
_CONFIG = 1
_START = 0x8000  # reads as 1 once the conversion is done
_SINGLE_SHOT = 0x0100
# Comparator off. Its polarity bit is set so that no set-up equals the power-on value.
_COMPARATOR = 0x000B
_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256)
_RATES = (8, 16, 32, 64, 128, 250, 475, 860)
_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3), (0, None), (1, None), (2, None), (3, None))
_CLIPPED = (0x7FFF, 0x8000)
_LONGEST_CONVERSION_MS = 160
_OWN_SUPPLY_V = 0.2  # an input that measures a supply may be on the chip's own, which is not exact


def build(settings: "dict[str, Any]", port: "Port") -> "Ads1115":
    return Ads1115(settings, port.i2c(settings))


class Ads1115(SteppedDriver):
    """Converts each channel in turn, on the narrowest range that holds its valid readings."""

    def __init__(self, settings: "dict[str, Any]", i2c: "I2c") -> None:
        super().__init__(settings)
        self._i2c = i2c
        self._address = settings["address"]
        self._supply_v = settings["supply_v"]
        self._period_ms = 1000 // settings["rate"]
        common = _START | _SINGLE_SHOT | _RATES.index(settings["rate"]) << 5 | _COMPARATOR
        self._configs = [
            common | _PAIRS.index((each["channel"], each["minus"])) << 12 | self._gain(each) << 9
            for each in settings["channels"]
        ]

    def _gain(self, channel: "dict[str, Any]") -> int:
        needed = self._supply_v
        if channel["valid"] and "supply" not in channel and "series_ohm" not in channel:
            widest = max(abs(limit) for limit in channel["valid"])
            needed = min(needed, widest * channel["pin_volts_per_raw"])
        return sum(1 for volts in _RANGES_V if volts > needed) - 1

    def sample(self) -> "Steps":
        try:
            for reading, config in zip(self.readings, self._configs):
                yield from self._convert(reading, config)
        except OSError:
            raise Fault(status.ABSENT, "no chip answers at I2C address 0x%02X" % self._address)

    def _convert(self, reading: "Reading", config: int) -> "Steps":
        if not self._read(_CONFIG) & _SINGLE_SHOT:  # left converting for ever by another program
            self._write(config & ~_START)
            yield from self.wait(_LONGEST_CONVERSION_MS)
        yield from self._await_idle()  # a busy chip would ignore the start, and keep its old input
        self._write(config)
        yield
        yield from self.wait(self._period_ms)
        yield from self._await_idle()  # its clock may be 10 % slow
        code = self._read(_RESULT)
        if self._read(_CONFIG) != config:
            self.fail_one(reading, status.RESET, "the chip lost its set-up")
            return
        volts = (code - 0x10000 if code & 0x8000 else code) * _RANGES_V[config >> 9 & 7] / 0x8000
        headroom_v = _OWN_SUPPLY_V if "nominal_v" in reading.settings else 0
        if code in _CLIPPED or abs(volts) > self._supply_v + headroom_v:
            reading.fail(status.OVERLOAD)
        else:
            reading.set(volts / reading.settings["pin_volts_per_raw"])

    def _await_idle(self) -> "Steps":
        deadline = self.after(_LONGEST_CONVERSION_MS)
        while not self._read(_CONFIG) & _START:
            if self.passed(deadline):
                raise Fault(status.SILENT, "the conversion did not finish")
            yield

    def _write(self, config: int) -> None:
        self._i2c.writeto_mem(self._address, _CONFIG, bytes((config >> 8, config & 0xFF)))

    def _read(self, register: int) -> int:
        data = self._i2c.readfrom_mem(self._address, register, 2)
        return data[0] << 8 | data[1]
