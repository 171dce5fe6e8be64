"""Condensate as people measure it: a mass or a volume, and the time that it took to collect."""

import re
from dataclasses import dataclass
from typing import Self

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS
from coilrig.physics.fluids.base import Volatile
from coilrig.rig.fields import positive_amount
from coilrig.rig.units import Amount

FORM = 'give the amount and its time, as in "250 g in 120 s" or "250 mL in 2:05"'

_PARTS = re.compile(r"(.*?\d\s*[^\W\d]\S*?)(?:\s+in\s+|\s+over\s+|\s*[/;]\s*|,?\s+)(\d.*)", re.I)
_STOPWATCH = re.compile(r"(\d{1,3}):([0-5]\d(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Weighing:
    amount: Amount
    seconds: float

    @classmethod
    def typed(cls, text: str) -> Self:
        if (parts := _PARTS.fullmatch(text.strip())) is None:
            raise CoilrigError(f"{text!r} is not understood; {FORM}")
        time = parts[2]
        if watch := _STOPWATCH.fullmatch(time):
            time = f"{60 * int(watch[1]) + float(watch[2].replace(',', '.'))} s"
        try:
            amount = positive_amount(parts[1], "mass", "volume")
            return cls(amount, positive_amount(time, "time").default)
        except CoilrigError as error:
            raise CoilrigError(f"{error}; {FORM}") from error

    def flow(self, fluid: Volatile, celsius: float) -> float:
        """In kg/s. A volume is that of the liquid at this temperature."""
        density = 1.0
        if self.amount.unit.dimension == "volume":
            density = float(fluid.saturation_at_temperature(celsius + ZERO_CELSIUS).liquid.density)
        return self.amount.default * density / self.seconds

    def __str__(self) -> str:
        return f"{self.amount} in {self.seconds:g} s"
