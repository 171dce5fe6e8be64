"""Nucleate boiling of water: Rohsenow's coefficient, and the regime."""

import numpy as np
from ht.boiling_nucleic import Rohsenow, Zuber

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.fluids.water import Saturation

SURFACE_CONSTANT = 0.013  # C_sf of water on stainless steel, with n = 1

# The wall superheats, in kelvin, at which each regime of the pool-boiling curve of water ends.
_REGIMES = (("natural-convection", 5.0), ("nucleate", 30.0), ("transition", 120.0))


def rohsenow(line: Saturation, *, excess: Array | None = None, flux: Array | None = None) -> Array:
    """alpha in W/(m2 K), from either the wall superheat or the heat flux (Rohsenow, 1952).

    q = mu_l h_fg sqrt(g (rho_l - rho_v)/sigma) [cp_l excess / (C_sf h_fg Pr_l)]^3 = alpha excess

    At 1 atm and 8 K it gives 72 kW/m2.
    """
    liquid = line.liquid
    return as_array(
        Rohsenow(
            rhol=liquid.density,
            rhog=line.vapor.density,
            mul=liquid.viscosity,
            kl=liquid.conductivity,
            Cpl=liquid.cp,
            Hvap=line.latent_heat,
            sigma=line.surface_tension,
            Te=excess,
            q=flux,
            Csf=SURFACE_CONSTANT,
            n=1.0,
        )
    )


def critical_flux(line: Saturation) -> Array:
    """The peak of the pool-boiling curve in W/m2 (Zuber, with the constant 0.149)."""
    densities = line.liquid.density, line.vapor.density
    return as_array(Zuber(line.surface_tension, line.latent_heat, *densities, K=0.149))


def regime(excess: float) -> str | None:
    """Where a wall superheat lies on the pool-boiling curve of water near 1 atm."""
    if not np.isfinite(excess) or excess <= 0:
        return None
    return next((name for name, end in _REGIMES if excess < end), "film")
