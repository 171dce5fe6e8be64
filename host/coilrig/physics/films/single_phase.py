"""The Nusselt number of a stream in a duct that does not change phase."""

from functools import partial
from math import inf, pi, sqrt

import numpy as np
from fluids.friction import helical_transition_Re_Schmidt
from ht.conv_internal import (
    helical_turbulent_Nu_Xin_Ebadian,
    turbulent_Dittus_Boelter,
    turbulent_Gnielinski,
)

from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.films.laws import SinglePhaseLaw
from coilrig.physics.surfaces.base import Duct

NU_LAMINAR = 3.66


def laminar(re: Array, pr: Array, duct: Duct, heated: bool | Mask) -> Array:
    """Developed laminar flow in a straight tube at constant wall temperature, up to Re 2300.

    Nu = 3.66

    >>> float(laminar(1000.0, 5.0, STRAIGHT, True))
    3.66
    """
    return as_array(NU_LAMINAR + 0 * re)


def gnielinski(re: Array, pr: Array, duct: Duct, heated: bool | Mask) -> Array:
    """Turbulent flow in a smooth tube, for Re 3000 to 5e6 and Pr 0.5 to 2000 (Gnielinski, 1976).

    Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 sqrt(f/8) (Pr^(2/3) - 1)),  f = (0.790 ln Re - 1.64)^-2

    The form reaches zero at Re 1000; no real film is worse than the laminar one.

    >>> round(float(gnielinski(1e4, 1.0, STRAIGHT, True)), 1)  # 0.03148 / 8 * 9000
    35.4
    """
    darcy = (0.790 * np.log(re) - 1.64) ** -2
    turbulent = turbulent_Gnielinski(np.maximum(re, 1000.0), pr, darcy)
    return as_array(np.maximum(turbulent, NU_LAMINAR))


def dittus_boelter(re: Array, pr: Array, duct: Duct, heated: bool | Mask) -> Array:
    """Turbulent flow, for Re above 1e4 and Pr 0.6 to 160 (Dittus and Boelter, 1930).

    Nu = 0.023 Re^0.8 Pr^n, with n = 0.4 for a stream that is heated and 0.3 otherwise

    >>> round(float(dittus_boelter(1e5, 32.0, STRAIGHT, True)))  # 0.023 * 1e4 * 4
    920
    """
    heating, cooling = (turbulent_Dittus_Boelter(re, pr, heating=way) for way in (True, False))
    return as_array(np.where(heated, heating, cooling))


def manlapaz_churchill(
    re: Array, pr: Array, duct: Duct, heated: bool | Mask, *, as_printed: bool = False
) -> Array:
    """Laminar flow in a coil at constant heat flux (Manlapaz and Churchill, 1981).

    Nu = [(4.364 + 4.636/x3)^3 + 1.816 (He/x4)^1.5]^(1/3)
    x3 = (1 + 1342/(Pr He^2))^2,  x4 = 1 + 1.15/Pr
    He = Re sqrt(d/D) / sqrt(1 + (pitch/(pi D))^2)

    `as_printed` multiplies by the last root, as Flores et al. (2013) print it.

    >>> round(float(manlapaz_churchill(4000.0, 1.15, COIL, True)), 1)  # He 800: (725 + 14528)^(1/3)
    24.8
    """
    assert duct.coil_diameter is not None
    stretch = sqrt(1 + (duct.coil_pitch / (pi * duct.coil_diameter)) ** 2)
    curvature = sqrt(duct.hydraulic_diameter / duct.coil_diameter)
    helical = re * (curvature * (stretch if as_printed else 1 / stretch))
    x3 = (1 + 1342 / (pr * helical**2)) ** 2
    developed = 4.364 + 4.636 / x3
    swirl = helical / (1 + 1.15 / pr)
    return as_array(np.cbrt(developed * developed * developed + 1.816 * swirl * np.sqrt(swirl)))


def xin_ebadian(re: Array, pr: Array, duct: Duct, heated: bool | Mask) -> Array:
    """Turbulent flow in a coil, for Re 5000 to 1e5 and Pr 0.7 to 5 (Xin and Ebadian, 1997).

    Nu = 0.00619 Re^0.92 Pr^0.4 (1 + 3.455 d/D)

    >>> round(float(xin_ebadian(1e4, 1.0, COIL, True)), 1)  # 0.00619 * 4786 * 1.138
    33.7
    """
    diameters = duct.hydraulic_diameter, duct.coil_diameter
    return as_array(helical_turbulent_Nu_Xin_Ebadian(re, pr, *diameters))


def transition_reynolds(duct: Duct) -> float:
    """Where laminar flow ends: 2300 in a straight duct, later in a coil (Schmidt, 1967)."""
    if duct.coil_diameter is None:
        return 2300.0
    return float(helical_transition_Re_Schmidt(duct.hydraulic_diameter, duct.coil_diameter))


def turbulence(re: Array, duct: Duct) -> Array:
    """0 in laminar flow, 1 in turbulent, and linear in Re between.

    A straight tube's transition runs from Re 2300 to 4000. A coil's is gradual, and over by
    Schmidt's critical Re, where his turbulent law begins.
    """
    critical = transition_reynolds(duct)
    start, end = (0.7 * critical, critical) if duct.coil_diameter else (critical, 4000.0)
    return as_array(np.clip((re - start) / (end - start), 0.0, 1.0))


def schmidt(re: Array, pr: Array, duct: Duct, heated: bool | Mask) -> Array:
    """Turbulent flow in a coil, from its critical Re to 1.5e5 (Schmidt, 1967). r = d/D.

    Nu = 0.023 [1 + 14.8 (1 + r) r^(1/3)] Re^(0.8 - 0.22 r^0.1) Pr^(1/3), up to Re 22,000
    Nu = 0.023 [1 + 3.6 (1 - r) r^0.8] Re^0.8 Pr^(1/3), beyond. The larger is taken, for no step.

    >>> round(float(schmidt(1e5, 1.0, COIL, True)), 1)  # 230 * 1.2632
    290.5
    """
    assert duct.coil_diameter is not None
    r = duct.hydraulic_diameter / duct.coil_diameter
    low = (1 + 14.8 * (1 + r) * r ** (1 / 3)) * re ** (0.8 - 0.22 * r**0.1)
    return as_array(0.023 * np.maximum(low, (1 + 3.6 * (1 - r) * r**0.8) * re**0.8) * np.cbrt(pr))


def by_regime(re: Array, pr: Array, duct: Duct, heated: bool | Mask) -> Array:
    """Developed flow in a smooth duct: its laminar law and its turbulent one, bridged.

    >>> float(by_regime(1000.0, 5.0, STRAIGHT, True))
    3.66
    """
    laws = (manlapaz_churchill, schmidt) if duct.coil_diameter else (laminar, gnielinski)
    slow, share = laws[0](re, pr, duct, heated), turbulence(re, duct)
    if not share.any():
        return slow
    return as_array(slow + share * (laws[1](np.maximum(re, 1e3), pr, duct, heated) - slow))


def thermal_entry(graetz: Array) -> Array:
    """The mean Nu of laminar flow from where a straight tube's wall starts to act (Gnielinski).

    Nu = [3.66^3 + 0.7^3 + (1.615 Gz^(1/3) - 0.7)^3]^(1/3),  Gz = Re Pr d / z

    >>> round(float(thermal_entry(1000.0)), 1)  # (49.0 + 0.3 + 15.45^3)^(1/3)
    15.5
    """
    return as_array(np.cbrt(NU_LAMINAR**3 + 0.7**3 + (1.615 * np.cbrt(graetz) - 0.7) ** 3))


def _laminar_range(duct: Duct) -> tuple[float, float]:
    return 0.0, transition_reynolds(duct)


LAMINAR = SinglePhaseLaw("laminar", "Nu = 3.66", laminar, _laminar_range, compared=False)
GNIELINSKI = SinglePhaseLaw(
    "gnielinski", "Gnielinski (1976)", gnielinski, lambda duct: (3e3, 5e6), (0.5, 2000.0)
)
MANLAPAZ_CHURCHILL = SinglePhaseLaw(
    "manlapaz-churchill",
    "Manlapaz and Churchill (1981)",
    manlapaz_churchill,
    _laminar_range,
    coiled_only=True,
    as_printed=partial(manlapaz_churchill, as_printed=True),
)
LAWS = (
    GNIELINSKI,
    SinglePhaseLaw(
        "dittus-boelter",
        "Dittus and Boelter (1930)",
        dittus_boelter,
        lambda duct: (1e4, inf),
        (0.6, 160.0),
    ),
    MANLAPAZ_CHURCHILL,
    SinglePhaseLaw(
        "xin-ebadian",
        "Xin and Ebadian (1997)",
        xin_ebadian,
        lambda duct: (5e3, 1e5),
        (0.7, 5.0),
        coiled_only=True,
    ),
    LAMINAR,
)
