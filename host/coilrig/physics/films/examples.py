"""The cases that the laws' examples are for. Their numbers were worked from the equations."""

from math import pi

from coilrig.physics.films.laws import Changing
from coilrig.physics.fluids.water import WATER
from coilrig.physics.surfaces.base import Bank, Duct

STRAIGHT = Duct(0.01, pi / 4 * 0.01**2)
COIL = Duct(0.01, pi / 4 * 0.01**2, coil_diameter=0.25)


def steam() -> Changing:
    """At 1 atm and 100 kW/m2: 5 g/s at quality 0.5 in COIL, or on a 16 mm tube 1 m long."""
    return Changing(WATER.saturation(101325.0), 1e5, 0.005, 0.5, COIL, Bank(0.016, 1.0))
