"""The exchanger's dimensions and what follows from them."""

from dataclasses import dataclass
from math import log, pi


@dataclass(frozen=True)
class Duct:
    """One flow passage. `coil_diameter` is None where it is straight."""

    hydraulic_diameter: float
    flow_area: float
    coil_diameter: float | None = None
    coil_pitch: float = 0.0


@dataclass(frozen=True)
class Geometry:
    """A tube of bore `d_i` and outside diameter `d_o` inside a shell of bore `d_shell`."""

    d_i: float
    d_o: float
    d_shell: float
    length: float
    wall_conductivity: float
    coil_diameter: float | None = None
    coil_pitch: float = 0.0
    counterflow: bool = True

    @property
    def tube(self) -> Duct:
        return Duct(self.d_i, pi / 4 * self.d_i**2, self.coil_diameter, self.coil_pitch)

    @property
    def annulus(self) -> Duct:
        area = pi / 4 * (self.d_shell**2 - self.d_o**2)
        return Duct(self.d_shell - self.d_o, area, self.coil_diameter, self.coil_pitch)

    @property
    def outer_perimeter(self) -> float:
        return pi * self.d_o

    @property
    def outer_area(self) -> float:
        """The tube's outer surface, which every U refers to."""
        return self.outer_perimeter * self.length

    @property
    def diameter_ratio(self) -> float:
        """d_o / d_i, which carries a tube-side resistance over to the outer area."""
        return self.d_o / self.d_i

    @property
    def wall_resistance(self) -> float:
        """m2 K/W, per outer area."""
        return self.d_o / 2 * log(self.diameter_ratio) / self.wall_conductivity
