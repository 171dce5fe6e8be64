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
    inputs = [port.adc(channel["pin"]) for channel in settings["channels"]]
    return Adc(settings, inputs, true_range(getattr(port, "board", "")))


def true_range(board: str) -> "tuple[float, float]":
    """The volts that a board's converter reads right. Outside them it still gives a number."""
    chip = board.replace("-", "").split()[-1:]
    if chip == ["ESP32"]:
        return 0.15, 2.45
    if chip in (["ESP32S2"], ["ESP32C3"]):
        return 0.0, 2.5
    return 0.0, 3.1 if chip == ["ESP32S3"] else 3.3


class Adc(SteppedDriver):
    def __init__(
        self,
        settings: "dict[str, Any]",
        inputs: "list[Callable[[], float]]",
        range_v: "tuple[float, float]" = (0.0, 3.3),
    ) -> None:
        super().__init__(settings)
        self._inputs = inputs
        self._averages = settings["averages"]
        self._bottom_v = range_v[0]
        self._top_v = min(settings["full_scale_v"], range_v[1]) * _CLIPPING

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
            elif total < self._bottom_v * self._averages:
                self.fail_one(reading, status.UNDER_RANGE, "below what this converter can read")
            else:
                reading.set(total / self._averages / reading.settings["pin_volts_per_raw"])
