"""The board's own converter, for voltages and for currents through a shunt."""

from coilrig_core import status
from coilrig_fw.drivers.stepped import SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from coilrig_fw.drivers.base import Port
    from coilrig_fw.drivers.stepped import Steps

_BURST = 4  # conversions of each channel between waits, which spreads them over mains cycles
_CLIPPING = 0.999  # of full scale


def build(settings: "dict[str, Any]", port: "Port") -> "Adc":
    return Adc(settings, [port.adc(channel["pin"]) for channel in settings["channels"]])


class Adc(SteppedDriver):
    def __init__(self, settings: "dict[str, Any]", inputs: "list[Callable[[], float]]") -> None:
        super().__init__(settings)
        self._inputs = inputs
        self._averages = settings["averages"]
        self._top_v = settings["full_scale_v"] * _CLIPPING

    def sample(self) -> "Steps":
        totals = [0.0] * len(self._inputs)
        clipped = [False] * len(self._inputs)
        for done in range(self._averages):
            if done and not done % _BURST:
                yield from self.wait(1)
            for index, convert in enumerate(self._inputs):
                volts = convert()
                totals[index] += volts
                clipped[index] = clipped[index] or volts >= self._top_v
        for reading, total, overload in zip(self.readings, totals, clipped):
            if overload:
                reading.fail(status.OVERLOAD)
            else:
                reading.set(total / self._averages / reading.settings["pin_volts_per_raw"])
