"""The film of a condensing vapour, inside a tube or outside it."""

from functools import wraps

import numpy as np
from ht import condensation
from scipy.constants import g

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.films.laws import Changing, PhaseChangeLaw, Setting, reynolds


def colorado(at: Changing) -> Array:
    """In a coil (Colorado et al., 2011), as Hernández et al. (2015) quote it with no range.

    Nu = 0.023 Re^0.8 Pr^0.4 [Re (d/D)^2]^0.1 [1 + 4.863 (-ln(p/p_crit) x/(1-x))^0.836]

    They do not define its terms. Re, Pr and k are taken as the liquid phase's, with
    Re = 4 m (1-x) / (pi d mu_l).

    >>> round(float(colorado(steam())), -1)
    11960.0
    """
    duct, x, liquid = at.duct, at.quality, at.line.liquid
    assert duct is not None and duct.coil_diameter is not None
    re = reynolds(as_array(at.flow * (1 - x)), liquid.viscosity, duct)
    coil = (re * (duct.hydraulic_diameter / duct.coil_diameter) ** 2) ** 0.1
    reduced = at.line.pressure / at.line.fluid.critical_pressure
    vapor = 1 + 4.863 * (-np.log(reduced) * x / (1 - x)) ** 0.836
    nu = 0.023 * re**0.8 * liquid.prandtl**0.4 * coil * vapor
    return as_array(nu * liquid.conductivity / duct.hydraulic_diameter)


def shah(at: Changing) -> Array:
    """In tubes of 7 to 40 mm, at 11 to 211 kg/(m2 s) and p/p_crit 0.002 to 0.44 (Shah, 1979).

    alpha = alpha_lo [(1-x)^0.8 + 3.8 x^0.76 (1-x)^0.04 / (p/p_crit)^0.38]

    alpha_lo is Dittus and Boelter's for the whole flow as liquid.

    >>> round(float(shah(steam())), -1)
    16420.0
    """
    return at.by_ht(condensation.Shah)


def akers(at: Changing) -> Array:
    """In a horizontal tube, in annular flow (Akers, Deans and Crosser, 1959).

    Nu = C Re_e^n Pr_l^(1/3),  Re_e = G [(1-x) + x sqrt(rho_l/rho_v)] d / mu_l
    C, n = 0.0265, 0.8 above Re_e 5e4, and 5.03, 1/3 below

    >>> round(float(akers(steam())), -1)
    14760.0
    """
    one_at_a_time = condensation.Akers_Deans_Crosser
    return at.by_ht(wraps(one_at_a_time)(np.vectorize(one_at_a_time, otypes=[np.float64])))


def cavallini(at: Changing) -> Array:
    """In a tube, in annular flow (Cavallini, Smith and Zecchin, 1974).

    Nu = 0.05 Re_e^0.8 Pr_l^0.33,  Re_e = G [(1-x) + x sqrt(rho_l/rho_v)] d / mu_l

    >>> round(float(cavallini(steam())), -1)
    22050.0
    """
    return at.by_ht(condensation.Cavallini_Smith_Zecchin)


def boyko_kruzhilin(at: Changing) -> Array:
    """Steam in a tube, with a turbulent film (Boyko and Kruzhilin, 1967).

    Nu = 0.021 Re_lo^0.8 Pr_l^0.43 sqrt(1 + x (rho_l/rho_v - 1))

    >>> round(float(boyko_kruzhilin(steam())), -1)
    24740.0
    """
    return at.by_ht(condensation.Boyko_Kruzhilin)


def nusselt_horizontal(at: Changing) -> Array:
    """A laminar film of still, pure vapour on horizontal tubes (Nusselt, 1916).

    alpha = 0.728 [g rho_l (rho_l - rho_v) h_fg k_l^3 / (mu_l d dT)]^(1/4) rows^(-1/6)

    The last factor is Kern's, for condensate that falls from row to row.

    >>> round(float(nusselt_horizontal(steam())), -1)
    15600.0
    """
    assert at.bank is not None
    return _falling_film(at, 0.728 * at.bank.rows ** (-1 / 6), at.bank.diameter)


def nusselt_vertical(at: Changing) -> Array:
    """A laminar film of still, pure vapour on vertical tubes, without waves (Nusselt, 1916).

    alpha = 0.943 [g rho_l (rho_l - rho_v) h_fg k_l^3 / (mu_l L dT)]^(1/4)

    >>> round(float(nusselt_vertical(steam())), -1)
    5420.0
    """
    assert at.bank is not None
    return _falling_film(at, 0.943, at.bank.length or np.nan)


def _falling_film(at: Changing, constant: float, size: float) -> Array:
    """With dT = flux / alpha, and the liquid at the film's mean temperature."""
    line, liquid = at.line, at.line.liquid
    for _ in range(3):
        weight = g * liquid.density * (liquid.density - line.vapor.density)
        group = weight * line.latent_heat * liquid.conductivity**3 / liquid.viscosity
        alpha = np.cbrt(constant**4 * group / (size * at.flux))
        film = np.maximum(line.temperature - at.flux / alpha / 2, line.fluid.nodes[0])
        liquid = line.fluid.saturation_at_temperature(film).liquid
    return as_array(alpha)


_INSIDE: tuple[Setting, ...] = ("condensing inside",)
_OUTSIDE: tuple[Setting, ...] = ("condensing outside",)

SHAH = PhaseChangeLaw(
    "shah",
    "Shah (1979)",
    shah,
    _INSIDE,
    diameters=(7e-3, 40e-3),
    mass_fluxes=(10.8, 210.6),
    reduced_pressures=(0.002, 0.44),
)
LAWS = (
    PhaseChangeLaw("colorado", "Colorado et al. (2011)", colorado, _INSIDE, coiled_only=True),
    SHAH,
    PhaseChangeLaw("akers", "Akers, Deans and Crosser (1959)", akers, _INSIDE),
    PhaseChangeLaw("cavallini", "Cavallini, Smith and Zecchin (1974)", cavallini, _INSIDE),
    PhaseChangeLaw("boyko-kruzhilin", "Boyko and Kruzhilin (1967)", boyko_kruzhilin, _INSIDE),
    PhaseChangeLaw("nusselt", "Nusselt (1916), horizontal", nusselt_horizontal, _OUTSIDE),
    PhaseChangeLaw("nusselt-vertical", "Nusselt (1916), vertical", nusselt_vertical, _OUTSIDE),
)
