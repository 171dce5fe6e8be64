"""The fall of pressure along a smooth tube, straight or coiled.

`fluids` has most of these for one state at a time and for straight tubes. The march needs arrays,
and a coil's friction factor inside each two-phase law.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.constants import g

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.films.single_phase import turbulence
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.surfaces.base import Duct


def darcy(re: Array, duct: Duct) -> Array:
    """The Darcy factor, with a coil's terms after Mishra and Gupta (1979).

    laminar    f = (64/Re) [1 + 0.033 (log10 De)^4],  De = Re sqrt(d/D)
    turbulent  f = (0.790 ln Re - 1.64)^-2 + 0.03 sqrt(d/D)

    A straight tube's is bridged across the transition. A coil's shows no step: it is the larger.

    >>> round(float(darcy(1e4, STRAIGHT)), 5)
    0.03148
    """
    laminar, turbulent = 64 / re, (0.790 * np.log(np.maximum(re, 1e3)) - 1.64) ** -2
    if duct.coil_diameter is None:
        return as_array(laminar + turbulence(re, duct) * (turbulent - laminar))
    curvature = (duct.hydraulic_diameter / duct.coil_diameter) ** 0.5
    swirl = 1 + 0.033 * np.log10(np.maximum(re * curvature, 1.0)) ** 4
    return as_array(np.maximum(laminar * swirl, turbulent + 0.03 * curvature))


def gradient(mass_flux: Array, density: Array, viscosity: Array, duct: Duct) -> Array:
    """-dp/dz = f G^2 / (2 rho d) of one phase, in Pa/m."""
    diameter = duct.hydraulic_diameter
    return darcy(mass_flux * diameter / viscosity, duct) * mass_flux**2 / (2 * density * diameter)


@dataclass(frozen=True)
class Mixture:
    """Liquid and vapour flowing together."""

    line: Saturation
    quality: Array
    mass_flux: Array
    duct: Duct

    def alone(self, liquid: Array | float = 1.0, vapor: Array | float = 1.0) -> tuple[Array, Array]:
        """The gradients of these shares of the flow, each alone in the tube as that phase."""
        wet, dry = self.line.liquid, self.line.vapor
        return (
            gradient(self.mass_flux * liquid, wet.density, wet.viscosity, self.duct),
            gradient(self.mass_flux * vapor, dry.density, dry.viscosity, self.duct),
        )

    @property
    def density(self) -> Array:
        """Without slip."""
        return 1 / momentum_volume(self.line, self.quality, 0.0)


def muller_steinhagen_heck(at: Mixture) -> Array:
    """[A + 2 (B - A) x] (1-x)^(1/3) + B x^3, with A all liquid and B all vapour (1986)."""
    (liquid, vapor), x = at.alone(), at.quality
    return as_array((liquid + 2 * (vapor - liquid) * x) * np.cbrt(1 - x) + vapor * x * x * x)


def friedel(at: Mixture) -> Array:
    """(1-x)^2 A + x^2 B + 3.24 A x^0.78 (1-x)^0.224 H / (Fr^0.0454 We^0.035) (1979).

    H = (rho_l/rho_v)^0.91 (mu_v/mu_l)^0.19 (1 - mu_v/mu_l)^0.7
    """
    (liquid, vapor), x, line, diameter = at.alone(), at.quality, at.line, at.duct.hydraulic_diameter
    thin, density = line.vapor.viscosity / line.liquid.viscosity, at.density
    h = (line.liquid.density / line.vapor.density) ** 0.91 * thin**0.19 * (1 - thin) ** 0.7
    froude = at.mass_flux**2 / (g * diameter * density**2)
    weber = at.mass_flux**2 * diameter / (line.surface_tension * density)
    mixed = 3.24 * x**0.78 * (1 - x) ** 0.224 * h / (froude**0.0454 * weber**0.035)
    return as_array(((1 - x) ** 2 + mixed) * liquid + x**2 * vapor)


def lockhart_martinelli(at: Mixture) -> Array:
    """L + C sqrt(L V) + V, with L and V each phase's own flow alone (1949).

    Chisholm's C is 5 with both laminar, 10 with the liquid turbulent, 12 with the vapour, and 20.
    """
    x, scale = at.quality, at.mass_flux * at.duct.hydraulic_diameter
    liquid, vapor = at.alone(1 - x, x)
    wet = turbulence(scale * (1 - x) / at.line.liquid.viscosity, at.duct)
    dry = turbulence(scale * x / at.line.vapor.viscosity, at.duct)
    constant = 5 + 5 * wet + 7 * dry + 3 * wet * dry
    return as_array(liquid + constant * np.sqrt(liquid * vapor) + vapor)


def homogeneous(at: Mixture) -> Array:
    """One fluid of the mixture's density, with 1/mu = x/mu_v + (1-x)/mu_l (McAdams, 1942)."""
    fluidity = at.quality / at.line.vapor.viscosity + (1 - at.quality) / at.line.liquid.viscosity
    return gradient(at.mass_flux, at.density, 1 / fluidity, at.duct)


def momentum_volume(line: Saturation, quality: Array, slip_exponent: float = 1 / 3) -> Array:
    """v in dp = -G^2 dv. The vapour is S = (rho_l/rho_v)^(1/3) times as fast (Zivi, 1964).

    v = [x/rho_v + S (1-x)/rho_l] [x + (1-x)/S]
    """
    liquid, vapor, x = line.liquid.density, line.vapor.density, quality
    slip = (liquid / vapor) ** slip_exponent
    return as_array((x / vapor + slip * (1 - x) / liquid) * (x + (1 - x) / slip))


TwoPhaseFriction = Callable[[Mixture], Array]
