"""The film of a boiling liquid, inside a tube or outside it, and the regime."""

import numpy as np
from ht import boiling_flow
from ht.boiling_nucleic import Rohsenow, Zuber

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.films.laws import Changing, PhaseChangeLaw, Setting
from coilrig.physics.fluids.base import Saturation

SURFACE_CONSTANT = 0.013  # C_sf of water on stainless steel, with n = 1

# The wall superheats, in kelvin, at which each regime of the pool-boiling curve of water ends.
_REGIMES = (("natural-convection", 5.0), ("nucleate", 30.0), ("transition", 120.0))


def rohsenow(at: Changing) -> Array:
    """Nucleate pool boiling of water on stainless steel, below the critical flux (Rohsenow, 1952).

    q = mu_l h_fg sqrt(g (rho_l - rho_v)/sigma) [cp_l excess / (C_sf h_fg Pr_l)]^3 = alpha excess

    >>> round(float(rohsenow(steam())), -1)
    11180.0
    """
    return nucleate(at.line, flux=as_array(at.flux))


def cooper(at: Changing) -> Array:
    """Nucleate pool boiling of any fluid, at p/p_crit 0.001 to 0.9 (Cooper, 1984).

    alpha = 55 (p/p_crit)^0.12 (-log10(p/p_crit))^-0.55 M^-0.5 q^0.67, for a roughness of 1 um

    >>> round(float(cooper(steam())), -1)
    9530.0
    """
    line = at.line
    reduced = line.pressure / line.fluid.critical_pressure
    pressure = reduced**0.12 * (-np.log10(reduced)) ** -0.55
    return as_array(55 * pressure * line.fluid.molar_mass**-0.5 * at.flux**0.67)


def lazarek_black(at: Changing) -> Array:
    """In a tube of 3.1 mm, from R113 at 125 to 750 kg/(m2 s) (Lazarek and Black, 1982).

    Nu = 30 Re_lo^0.857 Bo^0.714,  Bo = q / (G h_fg)

    >>> round(float(lazarek_black(steam())), -1)
    8470.0
    """
    return at.by_ht(boiling_flow.Lazarek_Black)


def sun_mishima(at: Changing) -> Array:
    """In channels of 0.21 to 6.05 mm (Sun and Mishima, 2009).

    Nu = 6 Re_lo^1.05 Bo^0.54 / (We_lo^0.191 (rho_l/rho_v)^0.142),  Bo = q / (G h_fg)

    >>> round(float(sun_mishima(steam())), -1)
    9960.0
    """
    return at.by_ht(boiling_flow.Sun_Mishima)


def li_wu(at: Changing) -> Array:
    """In channels of 0.19 to 3.1 mm (Li and Wu, 2010).

    Nu = 334 Bo^0.3 (Bd Re_l^0.36)^0.4,  Bo = q / (G h_fg),  Bd = g (rho_l - rho_v) d^2 / sigma

    >>> round(float(li_wu(steam())), -1)
    21280.0
    """
    return at.by_ht(boiling_flow.Li_Wu)


def convective_enhancement(at: Changing) -> Array:
    """Of the all-liquid film, by the vapour's speed (Liu and Winterton, 1991).

    F = [1 + x Pr_l (rho_l/rho_v - 1)]^0.35
    """
    liquid, vapor = at.line.liquid, at.line.vapor
    return as_array(
        (1 + at.quality * liquid.prandtl * (liquid.density / vapor.density - 1)) ** 0.35
    )


def nucleate(line: Saturation, *, excess: Array | None = None, flux: Array | None = None) -> Array:
    """Rohsenow's alpha, from either the wall superheat or the heat flux."""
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


_INSIDE: tuple[Setting, ...] = ("boiling inside",)

ROHSENOW = PhaseChangeLaw(
    "rohsenow", "Rohsenow (1952)", rohsenow, (*_INSIDE, "boiling outside"), fluids=("water",)
)
LAWS = (
    PhaseChangeLaw(
        "cooper", "Cooper (1984)", cooper, ("boiling outside",), reduced_pressures=(0.001, 0.9)
    ),
    ROHSENOW,
    PhaseChangeLaw(
        "lazarek-black",
        "Lazarek and Black (1982)",
        lazarek_black,
        _INSIDE,
        diameters=(3e-3, 3.2e-3),
        mass_fluxes=(125.0, 750.0),
    ),
    PhaseChangeLaw(
        "sun-mishima", "Sun and Mishima (2009)", sun_mishima, _INSIDE, diameters=(0.21e-3, 6.05e-3)
    ),
    PhaseChangeLaw("li-wu", "Li and Wu (2010)", li_wu, _INSIDE, diameters=(0.19e-3, 3.1e-3)),
)
