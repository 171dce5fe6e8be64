"""Enough of ITS-90 to show what a wrong type or cold junction does to a reading."""

import numpy as np

_CELSIUS = (-200, -100, -50, -10, 0, 10, 20, 25, 40, 50, 60, 80, 100, 120, 150, 200, 300, 400)
_MILLIVOLTS = {
    "T": (-5.603, -3.3786, -1.819, -0.3831, 0, 0.391, 0.7896, 0.992, 1.6118, 2.0357, 2.4682,
          3.3577, 4.2785, 5.2284, 6.7041, 9.2881, 14.8619, 20.872),
    "K": (-5.8914, -3.5536, -1.8894, -0.3919, 0, 0.3969, 0.7981, 1.0002, 1.6118, 2.0231, 2.4365,
          3.2666, 4.0962, 4.9199, 6.1383, 8.1385, 12.2086, 16.3971),
}  # fmt: skip


def millivolts(probe: str, true_c: float, junction_c: float) -> float:
    """Types other than T are taken to be like K."""
    wire = _MILLIVOLTS.get(probe, _MILLIVOLTS["K"])
    return float(np.interp(true_c, _CELSIUS, wire) - np.interp(junction_c, _CELSIUS, wire))


def indicated(
    true_c: float, *, probe: str, setting: str, junction_c: float, assumed_junction_c: float
) -> float:
    """What a meter set to type `setting` shows."""
    if probe == setting and junction_c == assumed_junction_c:
        return true_c
    emf = millivolts(probe, true_c, junction_c) + millivolts(setting, assumed_junction_c, 0)
    return float(np.interp(emf, _MILLIVOLTS.get(setting, _MILLIVOLTS["K"]), _CELSIUS))
