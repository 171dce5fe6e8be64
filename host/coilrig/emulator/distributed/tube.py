"""One integration along the tube, from its inlet.

q = (T - T_a) / [(d_o/d_i)/alpha + R_f + R_w + 1/alpha_a]       on the outer area
m dh/dz = -q P                                                  P is that area for each metre
m_a cp dT_a/dz = +-(q P + heat_loss (T_room - T_a))             - in counterflow
dp/dz = -friction - G^2 dv/dz                                   v(h, p) is the momentum volume
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from coilrig.emulator.distributed.outside import Outside
from coilrig.emulator.distributed.zones import Local, Passage, Zone
from coilrig.physics.arrays import Array

# A place: the zone's variable, p, T_a, and the integrals so far of the heat that the tube has
# given, of (T - T_wall) dA, of T_wall dz, and of U dA.
VARIABLE, PRESSURE, T_OUTSIDE, HEAT, EXCESS, WALL, CONDUCTANCE = range(7)

Boundary = Callable[[Array], float]  # a zone ends where this falls through zero

_TOLERANCE = 1e-6
_CHOKED = 0.05  # of 1 - Mach^2; from there the end is within a bore or so
_LEAST_K = 1e-9


class Choked(ValueError):
    def __init__(self) -> None:
        super().__init__("the tube cannot pass this flow, which chokes or uses up its pressure")


@dataclass(frozen=True)
class Leg:
    """One zone, once it has been crossed."""

    start: float
    end: float
    first: Array
    last: Array
    finished: bool  # it reached its boundary

    def gain(self, index: int) -> float:
        return float(self.last[index] - self.first[index])


@dataclass(frozen=True)
class Tube:
    passage: Passage
    outside: Outside
    perimeter: float  # outer area for each metre that the stream runs
    ratio: float  # d_o/d_i
    wall: float  # m2 K/W, clean
    loss: float  # W/K for each such metre
    t_room: float
    direction: float  # -1 in counterflow
    least_pressure: float

    def cross(
        self, zone: Zone, start: float, end: float, first: Array, boundary: Boundary | None = None
    ) -> Leg:
        if boundary and boundary(first) <= 0:
            return Leg(start, start, first, first, True)
        if start >= end:
            return Leg(start, start, first, first, False)

        def local_at(place: Array) -> Local:
            return zone.at(float(place[VARIABLE]), max(float(place[PRESSURE]), self.least_pressure))

        def passable(z: float, place: Array) -> float:
            room = float(place[PRESSURE]) / self.least_pressure - 1
            return min(room, self._subsonic(local_at(place)) - _CHOKED)

        events: list[Any] = [passable] if self.passage.effects.pressure_drop else []
        if events and passable(start, first) <= 0:
            raise Choked
        if boundary:
            events.append(lambda z, place: boundary(place))
        for event in events:
            event.terminal, event.direction = True, -1
        # Steps are judged by the streams alone: the integrals follow from them.
        scale = np.array([1e-3 * first[VARIABLE], 0.1 * first[PRESSURE], 1, *[np.inf] * 4])
        solved = solve_ivp(
            lambda z, place: self._slopes(local_at(place), float(place[T_OUTSIDE])),
            (start, end),
            first,
            events=events,
            rtol=_TOLERANCE / 10,
            atol=_TOLERANCE * 10 * np.abs(scale),
            first_step=min(end - start, self.passage.length / 100),
        )
        if not solved.success:
            raise ValueError("the integration along the tube fails")
        if passable in events and solved.t_events[0].size:
            raise Choked
        return Leg(start, float(solved.t[-1]), first, solved.y[:, -1], solved.status == 1)

    def _subsonic(self, local: Local) -> float:
        """1 - Mach^2."""
        return 1 + self.passage.mass_flux**2 * local.volume_by_pressure

    def _slopes(self, local: Local, t_outside: float) -> list[float]:
        passage, effects = self.passage, self.passage.effects
        alpha = self._film(local, t_outside)
        inner = self.ratio / alpha + effects.fouling
        flux = self.outside.flux(t_outside, local.temperature, inner + self.wall)
        heat = flux * self.perimeter
        dh = -heat / passage.flow
        momentum = passage.mass_flux**2 * local.volume_by_heat * dh
        dp = -(effects.friction_factor * local.friction + momentum)
        dp /= max(self._subsonic(local), _CHOKED)
        gain = heat + self.loss * (self.t_room - t_outside)
        return [
            local.by_heat * dh + local.by_pressure * dp,
            dp,
            self.direction * gain / self.outside.capacity(t_outside),
            heat,
            heat / alpha,
            local.temperature - flux * inner,
            heat / (local.temperature - t_outside or np.inf),
        ]

    def _film(self, local: Local, t_outside: float) -> float:
        law, span = local.alpha, abs(local.temperature - t_outside)
        if not callable(law):
            return law
        behind = self.passage.effects.fouling + self.wall

        def mismatch(excess: float) -> float:
            resistance = self.ratio / law(excess)
            flux = self.outside.flux(t_outside, local.temperature, resistance + behind)
            return abs(flux) * resistance - excess

        if span <= _LEAST_K or mismatch(_LEAST_K) <= 0:
            return law(_LEAST_K)
        return law(brentq(mismatch, _LEAST_K, span, rtol=1e-9))
