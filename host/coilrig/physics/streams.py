"""What was measured of the two streams, in K, Pa and kg/s."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from coilrig.physics.arrays import Array, Mask, as_array, positive
from coilrig.physics.fluids.base import Fluid, Saturation

SideName = Literal["tube", "annulus"]

SIDES: tuple[SideName, ...] = ("tube", "annulus")

_STILL_K = 0.5  # a stream of unknown flow may seem to change this much the wrong way


def other(side: SideName) -> SideName:
    return "annulus" if side == "tube" else "tube"


@dataclass(frozen=True)
class Stream:
    """None is a quantity that the rig lacks."""

    t_in: Array | None = None
    t_out: Array | None = None
    flow: Array | None = None
    pressure: Array | None = None
    # Limits of error of the vapour's thermometer and of the pressure, where it changes phase.
    t_limit: Array | float = 0.0
    p_limit: Array | float = 0.0
    outlet_pressure: Array | None = None  # with it, `pressure` is the inlet's

    @property
    def stated_pressure(self) -> Array:
        """As a fluid takes it: NaN where there is none."""
        return as_array(np.nan) if self.pressure is None else self.pressure

    def saturation_band(self, line: Saturation) -> Array:
        """How far from Tsat saturated vapour can read, through sensor error alone.

        band = t_limit + p_limit dTsat/dp,  dTsat/dp = Tsat / (rho_v h_fg)
        """
        slope = line.temperature / (line.vapor.density * line.latent_heat)
        return self.t_limit + self.p_limit * slope


@dataclass(frozen=True)
class Streams:
    tube: Stream
    annulus: Stream
    counterflow: bool | Mask = True  # a table may hold points of both arrangements
    ambient: Array | None = None
    wall: Array | None = None  # the tube's own, as a mean over the zone whose film is sought

    def __getitem__(self, side: SideName) -> Stream:
        return self.tube if side == "tube" else self.annulus

    def beside_tube(self, t_in: Array, t_out: Array) -> tuple[Array, Array]:
        """The annulus's inlet and outlet, as they lie beside the tube's inlet and outlet."""
        if isinstance(self.counterflow, bool):
            return (t_out, t_in) if self.counterflow else (t_in, t_out)
        return np.where(self.counterflow, t_out, t_in), np.where(self.counterflow, t_in, t_out)


class Sensible:
    """A stream that does not change phase, with properties at the mean of its ends.

    gain = m cp (T_out - T_in). It is None without the flow or the outlet, which `takes` then
    finds from the other stream's duty.
    """

    def __init__(self, fluid: Fluid, stream: Stream) -> None:
        assert stream.t_in is not None
        self.fluid, self.measured, self.t_in = fluid, stream, stream.t_in
        self._leaves_at(stream.t_in if stream.t_out is None else stream.t_out)
        self.flow = self.t_in * np.nan if stream.flow is None else positive(stream.flow)
        complete = stream.flow is not None and stream.t_out is not None
        self.gain = self.flow * self.cp * self.rise if complete else None

    def _leaves_at(self, t_out: Array) -> None:
        self.t_out, self.rise = t_out, t_out - self.t_in
        self.state, self.cp = self.fluid.stream(self.t_in, t_out, self.measured.stated_pressure)

    def takes(self, gain: Array) -> None:
        if self.measured.flow is None:
            flow = positive(gain / (self.cp * self.rise))
            self.flow = np.where(np.isinf(flow), np.nan, flow)
        elif self.measured.t_out is None:
            for _ in range(5):
                self._leaves_at(self.t_in + gain / (self.flow * self.cp))

    def idle(self, sign: Array | float, *, trusted: bool) -> Mask:
        """Where it does not flow, or does not change as `sign` says it should."""
        if self.measured.flow is None or not trusted:
            return sign * self.rise < -_STILL_K
        return (self.measured.flow <= 0) | (sign * self.rise <= 0)

    def capacity(self, duty: Array, *, trusted: bool) -> Array:
        """m cp in W/K, or what the duty makes it where the stream's own is not trusted."""
        return self.flow * self.cp if trusted else duty / np.abs(self.rise)
