"""The sensors: from the plant's true state to noisy raw signals."""

import random
from collections.abc import Callable

from coilrig.emulator.forward import State
from coilrig.rig.channels import Channel
from coilrig.rig.flows import metered_density
from coilrig.rig.identity import wired_signals
from coilrig.rig.model import Rig
from coilrig_core.calibration import evaluate

# Standard deviations: in kelvin and kPa, and for the rest as a share of the reading.
_NOISE = {"temperature": 0.02, "pressure": 0.01}
_RELATIVE_NOISE = 0.003


class Sensors:
    def __init__(self, rig: Rig, seed: int = 0, noise: float = 1.0) -> None:
        self._rig = rig
        self._channels = {name: rig.channels[name] for name in wired_signals(rig)}
        self._inverses = {name: _inverse(channel) for name, channel in self._channels.items()}
        self._random, self._noise = random.Random(seed), noise
        self._densities: dict[tuple[str, ...], float] = {}

    def read(self, state: State) -> dict[str, float]:
        """Each channel's signal in degC, V, mA or Hz, or as a meter shows it."""
        raw = {}
        for name, channel in self._channels.items():
            value, unit = state[name], channel.unit
            spread = _NOISE.get(unit.dimension, _RELATIVE_NOISE * value) * self._noise
            value = self._random.gauss(value, spread)
            if unit.gauge:
                value -= state["p_ambient"]
            if unit.dimension == "volume flow":
                value /= self._density(name, state)
            raw[name] = self._inverses[name](unit.from_default(value))
        return raw

    def _density(self, flow: str, state: State) -> float:
        key = flow, f"{state['t_tube_in']:.1f}", f"{state['t_annulus_in']:.1f}"
        if key not in self._densities:
            self._densities[key] = float(metered_density(self._rig, flow, state))
        return self._densities[key]


def _inverse(channel: Channel) -> Callable[[float], float]:
    """The calibration backwards, by Newton's method."""
    curve = channel.coefficients
    slope = [power * each for power, each in enumerate(curve)][1:]
    start = sum(channel.valid_range) / 2 if channel.valid_range else 1.0

    def raw(value: float) -> float:
        x = start
        for _ in range(1 if len(curve) == 2 else 30):
            x -= (evaluate(curve, x) - value) / (evaluate(slope, x) or 1.0)
        return x

    return raw
