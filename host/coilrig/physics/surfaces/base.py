"""What the balances ask of a surface. What it does not know is None."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dimensions:
    """Whatever the user knows, in SI. `length` is one tube's, and `area` is the outer one."""

    tube_inner_diameter: float | None = None
    tube_outer_diameter: float | None = None
    shell_inner_diameter: float | None = None
    length: float | None = None
    wall_conductivity: float | None = None
    coil_diameter: float | None = None
    coil_pitch: float = 0.0
    area: float | None = None
    tubes: int = 1
    tube_passes: int = 1
    fouling: float = 0.0  # m2 K/W on the outer area


@dataclass(frozen=True)
class Duct:
    """One side's flow passages: `flow_area` is that of all of them, which share the flow."""

    hydraulic_diameter: float
    flow_area: float
    coil_diameter: float | None = None  # None where it is straight
    coil_pitch: float = 0.0
    passages: float = 1.0


@dataclass(frozen=True)
class Wall:
    resistance: float  # m2 K/W on the outer area, with any fouling that is known
    ratio: float  # d_o/d_i, which carries a tube-side resistance over to the outer area


@dataclass(frozen=True)
class Bank:
    """The tubes as a vapour or a pool outside them meets them."""

    diameter: float
    length: float | None = None
    rows: float = 1.0  # one above another


@dataclass(frozen=True)
class Surface:
    dimensions: Dimensions
    area: float | None = None  # outside the tube; every U and resistance refers to it
    length: float | None = None
    tube: Duct | None = None
    annulus: Duct | None = None
    wall: Wall | None = None
    bank: Bank | None = None
    plain: bool = True  # whether published laws describe the flow outside the tube

    @property
    def wall_resistance(self) -> float | None:
        return self.wall.resistance if self.wall else None
