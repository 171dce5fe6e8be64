"""The sensors: from the plant's true state to noisy raw signals."""

import random
from collections.abc import Callable

from coilrig.emulator.inlets import State
from coilrig.physics.arrays import as_array
from coilrig.rig import flows
from coilrig.rig.channels import Channel
from coilrig.rig.identity import wired_signals
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig_core.calibration import evaluate

# Standard deviations: in kelvin and kPa, and for the rest as a share of the reading.
_NOISE = {"temperature": 0.02, "pressure": 0.01}
_RELATIVE_NOISE = 0.003


class Sensors:
    """If `biased`, each is off by a share of its limit of error, which `biases` holds."""

    def __init__(self, rig: Rig, seed: int = 0, noise: float = 1.0, biased: bool = False) -> None:
        self._rig = rig
        self._channels = {name: rig.channels[name] for name in wired_signals(rig)}
        self._inverses = {name: _inverse(channel) for name, channel in self._channels.items()}
        self._random, self._noise = random.Random(seed), noise
        self._meters = {
            name: flows.meter_of(rig, name, channel.unit)
            for name, channel in self._channels.items()
            if flows.is_flow(name)
        }
        self._densities: dict[tuple[object, ...], float] = {}
        self.biases = {
            name: _drawn_bias(channel, random.Random(f"{seed} {name}"))
            for name, channel in self._channels.items()
            if biased and channel.limit
        }

    def read(self, state: State) -> dict[str, float]:
        """Each channel's signal in degC, V, mA or Hz, or as a meter shows it."""
        raw = {}
        for name, channel in self._channels.items():
            value, unit, meter = state[name], channel.unit, self._meters.get(name)
            spread = _RELATIVE_NOISE * value
            if not meter:
                spread = _NOISE.get(unit.dimension, spread)
            if name in self.biases and channel.limit:
                limit = in_default_unit(self._rig, name, channel.limit, state, difference=True)
                value += self.biases[name] * float(limit)
            value = self._random.gauss(value, spread * self._noise)
            if meter:
                density = self._density(name, state) if meter.density_power else 1.0
                value = float(meter.reading(as_array(max(value, 0.0)), density))
            elif unit.gauge:
                value -= state["p_ambient"]
            raw[name] = self._inverses[name](unit.from_default(value))
        return raw

    def _density(self, flow: str, state: State) -> float:
        side, service = flows.SIDE_OF.get(flow), self._rig.model.service
        near = {
            name: state[name]
            for name in (f"t_{side}_in", f"t_{side}_out", f"p_{side}", "p_ambient")
            if name in state
        }
        if service.changing == service.hot == side:
            near.pop(f"t_{side}_in", None)  # it is the condensate that is metered
        key = flow, *(f"{value:.4g}" for value in near.values())
        if key not in self._densities:
            unit = self._channels[flow].unit
            self._densities[key] = float(flows.metered_density(self._rig, flow, near, unit))
        return self._densities[key]


def _drawn_bias(channel: Channel, draw: random.Random) -> float:
    """From the distribution that the rig file gives the limit, and never beyond it."""
    if channel.distribution == "rectangular":
        return draw.uniform(-1, 1)
    if channel.distribution == "triangular":
        return draw.triangular(-1, 1)
    while abs(share := draw.gauss(0, 1 / channel.limit_divisor)) > 1:
        pass
    return share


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
