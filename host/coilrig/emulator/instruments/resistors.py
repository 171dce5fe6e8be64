"""Resistance thermometers as the emulated instruments find them."""

from dataclasses import dataclass

import numpy as np

# A Pt100 by the table of IEC 60751, which gives it to 0.01 ohm.
_CELSIUS = (-200, -150, -100, -50, 0, 50, 100, 150, 200, 300, 400, 500, 600, 700, 850)
_PT100_OHM = (18.52, 39.72, 60.26, 80.31, 100.0, 119.40, 138.51, 157.33, 175.86, 212.05, 247.09,
              280.98, 313.71, 345.28, 390.48)  # fmt: skip
_PT100 = np.polynomial.Polynomial.fit(_CELSIUS, _PT100_OHM, 7)
_GRID_C = np.linspace(-200, 850, 4201)


@dataclass(frozen=True)
class Rtd:
    r0_ohm: float = 100.0
    lead_ohm: float = 0.0  # of each wire

    def ohms(self, celsius: float) -> float:
        return float(_PT100(celsius)) * self.r0_ohm / 100

    def indicated(self, celsius: float, *, r0_ohm: float, leads: int) -> float | None:
        """What a meter shows that expects `r0_ohm` and measures `leads` wires along with it."""
        if r0_ohm == self.r0_ohm and not leads * self.lead_ohm:
            return celsius
        as_pt100 = (self.ohms(celsius) + leads * self.lead_ohm) * 100 / r0_ohm
        if not _PT100_OHM[0] <= as_pt100 <= _PT100_OHM[-1]:
            return None
        return float(np.interp(as_pt100, _PT100(_GRID_C), _GRID_C))


def thermistor_ohms(celsius: float, steinhart_hart: tuple[float, float, float]) -> float:
    a, b, c = steinhart_hart
    log_ohms = 9.0
    for _ in range(12):
        excess = a + b * log_ohms + c * log_ohms**3 - 1 / (celsius + 273.15)
        log_ohms -= excess / (b + 3 * c * log_ohms**2)
    return float(np.exp(log_ohms))
