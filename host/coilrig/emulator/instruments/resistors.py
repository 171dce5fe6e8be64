"""Resistance thermometers as the emulated instruments find them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

_GRID_C = np.linspace(-200, 850, 4201)


def _platinum(celsius: Any) -> Any:
    """Resistance over that at 0 degC, as IEC 60751 defines it."""
    below_zero = -4.183e-12 * (celsius - 100) * np.minimum(celsius, 0) ** 3
    return 1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2 + below_zero


@dataclass(frozen=True)
class Rtd:
    r0_ohm: float = 100.0
    lead_ohm: float = 0.0  # of each wire

    def ohms(self, celsius: float) -> float:
        return float(_platinum(celsius)) * self.r0_ohm

    def indicated(self, celsius: float, *, r0_ohm: float, leads: int) -> float | None:
        """What a meter shows that expects `r0_ohm` and measures `leads` wires along with it."""
        if r0_ohm == self.r0_ohm and not leads * self.lead_ohm:
            return celsius
        ratio = (self.ohms(celsius) + leads * self.lead_ohm) / r0_ohm
        curve = _platinum(_GRID_C)
        return float(np.interp(ratio, curve, _GRID_C)) if curve[0] <= ratio <= curve[-1] else None


def thermistor_ohms(celsius: float, steinhart_hart: tuple[float, float, float]) -> float:
    a, b, c = steinhart_hart
    log_ohms = 9.0
    for _ in range(12):
        excess = a + b * log_ohms + c * log_ohms**3 - 1 / (celsius + 273.15)
        log_ohms -= excess / (b + 3 * c * log_ohms**2)
    return float(np.exp(log_ohms))
