"""Film correlations: the Nusselt number of a duct from its Reynolds and Prandtl numbers."""

from dataclasses import dataclass
from math import inf, pi, sqrt
from typing import Literal

import numpy as np
from fluids.friction import helical_transition_Re_Schmidt
from ht.conv_internal import (
    helical_turbulent_Nu_Xin_Ebadian,
    turbulent_Dittus_Boelter,
    turbulent_Gnielinski,
)

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.surfaces.geometry import Duct

NU_LAMINAR = 3.66  # developed laminar flow in a tube at constant wall temperature

FilmName = Literal["manlapaz-churchill", "xin-ebadian", "gnielinski", "dittus-boelter"]
COILED_ONLY: tuple[FilmName, ...] = ("manlapaz-churchill", "xin-ebadian")


@dataclass(frozen=True)
class PowerLaw:
    """Nu = a Re^b Pr^c."""

    a: float
    b: float
    c: float
    re_range: tuple[float, float] = (0.0, inf)

    def nusselt(self, re: Array, pr: Array) -> Array:
        return self.a * re**self.b * pr**self.c


Film = FilmName | PowerLaw


def reynolds(mass_flow: Array, viscosity: Array, duct: Duct) -> Array:
    return mass_flow * (duct.hydraulic_diameter / duct.flow_area) / viscosity


def manlapaz_churchill(re: Array, pr: Array, duct: Duct, *, as_printed: bool = False) -> Array:
    """Laminar flow in a coil at constant heat flux (Manlapaz and Churchill, 1981).

    Nu = [(4.364 + 4.636/x3)^3 + 1.816 (He/x4)^1.5]^(1/3)
    x3 = (1 + 1342/(Pr He^2))^2,  x4 = 1 + 1.15/Pr
    He = Re sqrt(d/D) / sqrt(1 + (pitch/(pi D))^2)

    `as_printed` multiplies by the last root, as Flores et al. (2013) print it.
    """
    coil = _coil_diameter(duct)
    stretch = sqrt(1 + (duct.coil_pitch / (pi * coil)) ** 2)
    helical = re * (sqrt(duct.hydraulic_diameter / coil) * (stretch if as_printed else 1 / stretch))
    x3 = (1 + 1342 / (pr * helical**2)) ** 2
    developed = 4.364 + 4.636 / x3
    swirl = helical / (1 + 1.15 / pr)
    return as_array(np.cbrt(developed * developed * developed + 1.816 * swirl * np.sqrt(swirl)))


def nusselt(
    film: Film, re: Array, pr: Array, duct: Duct, *, heated: bool, as_printed: bool = False
) -> Array:
    """Nu by the named correlation, at any Re: check `re_range` beside it.

    `heated` says that this stream takes up heat, which only Dittus-Boelter asks.
    """
    if isinstance(film, PowerLaw):
        return film.nusselt(re, pr)
    if film == "manlapaz-churchill":
        return manlapaz_churchill(re, pr, duct, as_printed=as_printed)
    if film == "xin-ebadian":
        diameters = duct.hydraulic_diameter, _coil_diameter(duct)
        return as_array(helical_turbulent_Nu_Xin_Ebadian(re, pr, *diameters))
    if film == "dittus-boelter":
        return as_array(turbulent_Dittus_Boelter(re, pr, heating=heated))
    darcy = (0.790 * np.log(re) - 1.64) ** -2  # Petukhov, smooth tube
    # Gnielinski's form reaches zero at Re 1000; no real film is worse than the laminar one.
    turbulent = turbulent_Gnielinski(np.maximum(re, 1000.0), pr, darcy)
    return as_array(np.maximum(turbulent, NU_LAMINAR))


def re_range(film: Film, duct: Duct) -> tuple[float, float]:
    """The Reynolds numbers for which the correlation holds."""
    if isinstance(film, PowerLaw):
        return film.re_range
    if film == "manlapaz-churchill":
        return 0.0, transition_reynolds(duct)
    return {"xin-ebadian": (5e3, 1e5), "gnielinski": (3e3, 5e6), "dittus-boelter": (1e4, inf)}[film]


def transition_reynolds(duct: Duct) -> float:
    """Where laminar flow ends: 2300 in a straight duct, later in a coil (Schmidt, 1967)."""
    if duct.coil_diameter is None:
        return 2300.0
    return float(helical_transition_Re_Schmidt(duct.hydraulic_diameter, duct.coil_diameter))


def _coil_diameter(duct: Duct) -> float:
    if duct.coil_diameter is None:
        raise ValueError("this correlation is for coils, and the duct is straight")
    return duct.coil_diameter
