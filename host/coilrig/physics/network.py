"""Resistances in series. Every U and every resistance refers to the tube's outer area.

An exchanger is cut into a main zone, whose tube-side coefficient is the unknown, and
single-phase side zones, whose coefficients come from correlations.
"""

from dataclasses import dataclass

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.surfaces.base import Wall


@dataclass(frozen=True)
class Zone:
    """A stretch with one regime on each side: its Q/LMTD, and its tube-side film if known."""

    ua: Array
    alpha_tube: Array | None = None

    def area(self, wall: Wall, alpha_annulus: Array) -> Array:
        """A = UA (1/alpha_annulus + R_w + (d_o/d_i)/alpha_tube)"""
        assert self.alpha_tube is not None
        return self.ua * (1 / alpha_annulus + wall.resistance + wall.ratio / self.alpha_tube)


@dataclass(frozen=True)
class Network:
    """The main zone's Q/LMTD, and all that turns it into a tube-side coefficient."""

    area: float
    wall: Wall
    ua: Array
    sides: tuple[Zone, ...]
    alpha_annulus: Array | None  # None where no law gives it
    conduction: Array | None  # k / d_i, the tube's film at Nu = 1
    outer_conduction: Array | None  # k / d_h of a single-phase annulus
    tube_ratio: float  # d_o/d_i, or 1 where a publication leaves it out

    def side_area(self, alpha_annulus: Array) -> Array:
        return as_array(sum(side.area(self.wall, alpha_annulus) for side in self.sides))
