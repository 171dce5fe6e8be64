"""Readings worked out from what an instrument measures: thermistors, and ratiometric signals."""

from math import log

from coilrig_core import status
from coilrig_fw.drivers.base import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from coilrig_fw.drivers.base import Reading

_SUPPLY_TOLERANCE = 0.1
_OPEN_SHARE = 0.995  # of the supply, across a thermistor in a divider
_THERMISTOR_C = (-80, 200)  # beyond this it is a broken or shorted lead


class Derived(Driver):
    """`build` makes the instrument's own driver, which also reads the source's `supplies`."""

    def __init__(
        self, settings: "dict[str, Any]", build: "Callable[[dict[str, Any]], Driver]"
    ) -> None:
        super().__init__(settings)
        widened = settings.copy()
        widened["channels"] = settings["channels"] + settings["supplies"]
        self.instrument = build(widened)

    def start(self, now: int) -> None:
        self.instrument.start(now)

    def poll(self, now: int) -> bool:
        if not self.instrument.poll(now):
            return False
        self.problem = self.instrument.problem
        for reading, measured in zip(self.readings, self.instrument.readings):
            if measured.value is None:
                reading.fail(measured.status)
            else:
                self._derive(reading, measured.value)
        return True

    def _derive(self, reading: "Reading", value: float) -> None:
        settings = reading.settings
        if "supply" in settings:
            supply = self.instrument.readings[len(self.readings) + settings["supply"]]
            share = (supply.value or 0) / supply.settings["nominal_v"]
            if abs(share - 1) > _SUPPLY_TOLERANCE:
                found = status.name(supply.status) if supply.status else "%.2f V" % supply.value
                self.problem = self.problem or "%s: its supply is %s" % (reading.quantity, found)
                reading.fail(status.SUPPLY)
                return
            value /= share
        if "steinhart_hart" not in settings:
            reading.set(value)
            return
        if "series_ohm" in settings:
            share = value / settings["excitation_v"]
            if share > _OPEN_SHARE:
                reading.fail_open()
                return
            value = settings["series_ohm"] * share / (1 - share)
        a, b, c = settings["steinhart_hart"]
        log_ohms = log(max(value, 1e-3))
        per_kelvin = a + b * log_ohms + c * log_ohms**3
        if per_kelvin > 1 / (273.15 + _THERMISTOR_C[0]):
            reading.fail_open()
        elif per_kelvin < 1 / (273.15 + _THERMISTOR_C[1]):
            reading.fail(status.SHORTED)
        else:
            reading.set(1 / per_kelvin - 273.15)
