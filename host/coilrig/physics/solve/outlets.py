"""The outlet that goes with a gain of heat: a stream's energy balance, read forwards.

Everything is in K, Pa, kg/s and W, as flat arrays of one length.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_root

from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask
from coilrig.physics.fluids.base import Fluid, Saturation, Volatile, stated_or_standard
from coilrig.physics.streams import SideName, Stream

_SETTLED = 1e-7  # of a stream's change of temperature, in the last round


def celsius(kelvin: Array) -> str:
    """Of the first row."""
    return f"{kelvin[0] - ZERO_CELSIUS:.5g} degC"


@dataclass(frozen=True)
class Entering(ABC):
    """One side's stream. `t_start` is its temperature where heat transfer begins."""

    side: SideName
    t_start: Array

    @abstractmethod
    def gain(self, t_out: Array) -> Array:
        """The heat that it must take up to leave at `t_out`."""

    @abstractmethod
    def stream(self, gain: Array, t_other: Array) -> Stream:
        """What instruments would read while it takes up `gain` from a stream at `t_other`."""

    def room(self, sign: Array, t_other: Array) -> Array:
        """The most that it can take up (`sign` +1) or give (-1) before it reaches `t_other`."""
        return sign * self.gain(t_other)

    def holds(self, t_out: Array) -> Mask:
        """Where it has properties at both ends; a balance looks only at their mean."""
        return np.ones(len(t_out), bool)

    def faults(self) -> Iterator[str]:
        """What is wrong with its first row."""
        return iter(())


@dataclass(frozen=True)
class Carrier(Entering):
    """It does not change phase. A NaN pressure is one not stated."""

    fluid: Fluid
    flow: Array
    pressure: Array

    def gain(self, t_out: Array) -> Array:
        return self.flow * self._cp(t_out)[0] * (t_out - self.t_start)

    def stream(self, gain: Array, t_other: Array) -> Stream:
        return Stream(self.t_start, self._outlet(gain), self.flow, self.pressure)

    def holds(self, t_out: Array) -> Mask:
        return np.isfinite(
            sum(self.fluid.state(t, self.pressure).cp for t in (self.t_start, t_out))
        )

    def faults(self) -> Iterator[str]:
        if not self.holds(self.t_start)[0]:
            fluid, pressure = self.fluid, stated_or_standard(self.pressure)
            boils = isinstance(fluid, Volatile) and not fluid.is_gas(self.t_start, pressure)[0]
            yield (
                f"{fluid.name} {'is not liquid' if boils else 'has no properties'} at "
                f"t_{self.side}_in {celsius(self.t_start)} and p_{self.side} "
                f"{pressure[0] / 1e3:g} kPa; it {fluid.limits}. Check both"
            )

    def _cp(self, t_out: Array) -> tuple[Array, Mask]:
        """The mean heat capacity, and where the fluid's range ends short of `t_out`.

        There it is the mean as far as the range goes, so that a search has a bound to start from.
        """
        cp = np.array(self.fluid.stream(self.t_start, t_out, self.pressure)[1])
        lost = np.isnan(cp) & np.isfinite(t_out)
        if lost.any():
            t_in, pressure = self.t_start[lost], self.pressure[lost]
            near, far, found = t_in, t_out[lost], self.fluid.state(t_in, pressure).cp
            for _ in range(12):
                middle = (near + far) / 2
                trial = self.fluid.stream(t_in, middle, pressure)[1]
                inside = np.isfinite(trial)
                near, far = np.where(inside, middle, near), np.where(inside, far, middle)
                found = np.where(inside, trial, found)
            cp[lost] = found
        return cp, lost

    def _outlet(self, gain: Array) -> Array:
        t_in = t_out = self.t_start
        moving = np.ones(len(t_in), bool)  # a row stops by itself, so that no other row sways it
        for _ in range(10):
            cp, lost = self._cp(t_out)
            last, t_out = t_out, np.where(moving, t_in + gain / (self.flow * cp), t_out)
            enough = np.where(lost, 1e-2, _SETTLED) * np.abs(t_out - t_in) + 1e-12
            if not len(rows := np.flatnonzero(moving := np.abs(t_out - last) > enough)):
                return t_out

        # Near a critical point the heat capacity changes too fast for substitution.
        def excess(stretch: Array, places: Array) -> Array:
            at = places.astype(np.intp)
            part = replace(self, t_start=t_in[at], flow=self.flow[at], pressure=self.pressure[at])
            return part.gain(t_in[at] + np.exp(stretch) * (t_out - t_in)[at]) / gain[at] - 1

        found = find_root(excess, (-4.0, 4.0), args=(rows * 1.0,), tolerances={"xatol": 1e-10})
        t_out[rows] = t_in[rows] + np.exp(found.x) * (t_out - t_in)[rows]
        return t_out


@dataclass(frozen=True)
class Drawn(Entering):
    """It changes phase at Tsat, as much of it as the duty makes. Its `ends` are imposed."""

    ends: Stream

    def gain(self, t_out: Array) -> Array:
        return t_out * np.nan

    def room(self, sign: Array, t_other: Array) -> Array:
        return np.full_like(t_other, np.inf)

    def stream(self, gain: Array, t_other: Array) -> Stream:
        return self.ends


@dataclass(frozen=True)
class Metered(Entering):
    """A given flow that changes phase, and may leave subcooled, wet or superheated."""

    line: Saturation
    t_in: Array | None
    h_in: Array
    flow: Array
    boils: bool

    def gain(self, t_out: Array) -> Array:
        fluid, t_sat, pressure = self.line.fluid, self.line.temperature, self.line.pressure
        h_out = fluid.liquid(np.minimum(t_out, t_sat), pressure).enthalpy
        if self.boils:
            h_out = np.where(t_out > t_sat, fluid.vapor(t_out, pressure).enthalpy, h_out)
        return self.flow * (h_out - self.h_in)

    def room(self, sign: Array, t_other: Array) -> Array:
        room = sign * self.gain(t_other)
        return np.where(np.isnan(room) & np.isfinite(self.flow * self.h_in), np.inf, room)

    def stream(self, gain: Array, t_other: Array) -> Stream:
        t_out = self._temperature(self.h_in + gain / self.flow, t_other)
        return Stream(self.t_in, t_out, self.flow, self.line.pressure)

    def _temperature(self, enthalpy: Array, t_other: Array) -> Array:
        """By Newton's method from the saturation line."""
        line, fluid = self.line, self.line.fluid
        result = np.where(np.isnan(enthalpy), np.nan, line.temperature)
        # It leaves between its own start and the other's, which keeps Newton in the fluid's range.
        coldest = np.maximum(np.minimum(self.t_start, t_other), fluid.temperatures[0])
        hottest = np.maximum(
            line.temperature, t_other if self.boils or self.t_in is None else self.t_in
        )
        for state, edge, rows, clamp in (
            (fluid.liquid, line.liquid, enthalpy < line.liquid.enthalpy, np.minimum),
            (fluid.vapor, line.vapor, enthalpy > line.vapor.enthalpy, np.maximum),
        ):
            if not rows.any():
                continue
            t_sat, target = line.temperature[rows], enthalpy[rows]
            found = t_sat + (target - edge.enthalpy[rows]) / edge.cp[rows]
            moving = np.ones(len(found), bool)
            for _ in range(8):
                last = clamp(np.clip(found, coldest[rows], hottest[rows]), t_sat)
                near = state(last, line.pressure[rows])
                better = clamp(last + (target - near.enthalpy) / near.cp, t_sat)
                found = np.where(moving, better, found)
                if not (moving := moving & (np.abs(found - last) > 1e-7)).any():
                    break
            result[rows] = found
        return result
