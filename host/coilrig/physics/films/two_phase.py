"""Published coefficients for condensing and boiling in a tube, averaged over the quality."""

from collections.abc import Callable
from inspect import signature

import numpy as np

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.films.single_phase import reynolds
from coilrig.physics.fluids.water import P_CRITICAL, Saturation
from coilrig.physics.surfaces.geometry import Duct

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_SHARES = (_NODES[:, np.newaxis] + 1) / 2  # of the zone's change in quality, a row each


def colorado(line: Saturation, flow: Array, duct: Duct) -> Array:
    """The mean alpha in W/(m2 K) of steam condensing fully in a coil (Colorado et al., 2011).

    Nu = 0.023 Re^0.8 Pr^0.4 [Re (d/D)^2]^0.1 [1 + 4.863 (-ln(p/p_crit) x/(1-x))^0.836]

    As Hernández et al. (2015) quote it, who do not define its terms. Re, Pr and k are taken as
    the liquid phase's, with Re = 4 m (1-x) / (pi d mu_l).
    """
    assert duct.coil_diameter is not None
    x, liquid, diameter = _SHARES, line.liquid, duct.hydraulic_diameter
    re = reynolds(flow * (1 - x), liquid.viscosity, duct)
    coil = (re * (diameter / duct.coil_diameter) ** 2) ** 0.1
    vapor = 1 + 4.863 * (-np.log(line.pressure / P_CRITICAL) * x / (1 - x)) ** 0.836
    nu = 0.023 * re**0.8 * liquid.prandtl**0.4 * coil * vapor
    return _mean(nu) * liquid.conductivity / diameter


def from_ht(
    correlation: Callable[..., float],
    line: Saturation,
    flow: Array,
    duct: Duct,
    quality: Array | float = 1.0,
    **more: Array,
) -> Array:
    """The mean alpha from x = 0 to `quality` by a function of `ht`, given what it asks for."""
    liquid, vapor = line.liquid, line.vapor
    known = {
        "m": flow,
        "x": _SHARES * quality,
        "D": duct.hydraulic_diameter,
        "rhol": liquid.density,
        "rhog": vapor.density,
        "mul": liquid.viscosity,
        "mug": vapor.viscosity,
        "kl": liquid.conductivity,
        "Cpl": liquid.cp,
        "Hvap": line.latent_heat,
        "sigma": line.surface_tension,
        "P": line.pressure,
        "Pc": P_CRITICAL,
        "MW": 18.015,
        **more,
    }
    asked = {name: known[name] for name in signature(correlation).parameters if name in known}
    local = np.vectorize(correlation, otypes=[np.float64])(**asked)
    return _mean(local) if "x" in asked else as_array(local)


def _mean(local: Array) -> Array:
    return as_array(_WEIGHTS @ local / 2)
