"""What is true of the emulated exchanger at one point."""

from dataclasses import dataclass

from coilrig.emulator.inlets import State


@dataclass(frozen=True)
class Steady:
    """`film` is the tube's, Q / integral of (T - T_wall) dA, over the zone with two phases, or over
    the whole tube if there is none. `t_wall` is the mean there of the metal's inner face, which
    lies behind any fouling.
    """

    state: State  # the inlets, the outlets, both flows, p_tube_out, t_wall and t_ambient
    film: float  # W/(m2 K)
    duty: float  # W through the tube's wall
    film_length: float  # m
    ua: float  # W/K, the integral of the local U over the whole area
