"""What nature does in the distributed plant: local films and friction, on plain floats.

They come from `ht` and `fluids`, and never from the catalogue that the analysis uses.
"""

from collections.abc import Callable
from functools import cache
from inspect import signature
from math import log, pi, sqrt
from typing import NamedTuple

import fluids
from ht import boiling_flow, boiling_nucleic, condensation, conv_internal

from coilrig.physics.surfaces.base import Duct


class Bulk(NamedTuple):
    """One phase."""

    density: float
    cp: float
    viscosity: float
    conductivity: float

    @property
    def prandtl(self) -> float:
        return self.cp * self.viscosity / self.conductivity


Nusselt = Callable[[float, float, Duct, float, bool], float]  # Re, Pr, duct, length, heated
Correlation = Callable[..., float]  # its arguments have the names that `ht` gives them

_LAMINAR_RE, _TURBULENT_RE = 2300.0, 1e4
_TURBULENT_COIL_RE = 2.2e4


def _gnielinski(re: float, pr: float, duct: Duct, length: float, heated: bool) -> float:
    laminar: float = conv_internal.laminar_T_const()
    if re <= 1000:
        return laminar
    return max(laminar, conv_internal.turbulent_Gnielinski(re, pr, (0.79 * log(re) - 1.64) ** -2))


def _manlapaz_churchill(re: float, pr: float, duct: Duct, length: float, heated: bool) -> float:
    """`ht` has no laminar film for a coil."""
    coil = duct.coil_diameter
    assert coil is not None
    helical = fluids.Dean(re, duct.hydraulic_diameter, coil)
    helical /= sqrt(1 + (duct.coil_pitch / pi / coil) ** 2)
    creeping = 48 / 11 + 51 / 11 / (1 + 1342 / (pr * helical**2)) ** 2
    return float((creeping**3 + 1.816 * (helical / (1 + 1.15 / pr)) ** 1.5) ** (1 / 3))


def _xin_ebadian(re: float, pr: float, duct: Duct, length: float, heated: bool) -> float:
    diameters = duct.hydraulic_diameter, duct.coil_diameter
    return float(conv_internal.helical_turbulent_Nu_Xin_Ebadian(re, pr, *diameters))


def _hausen(re: float, pr: float, duct: Duct, length: float, heated: bool) -> float:
    return float(
        conv_internal.laminar_entry_thermal_Hausen(re, pr, length, duct.hydraulic_diameter)
    )


def by_regime(re: float, pr: float, duct: Duct, length: float, heated: bool) -> float:
    """The duct's laminar film, its turbulent one, and a straight line in Re between them."""
    laminar: Nusselt = _hausen
    turbulent: Nusselt = _gnielinski
    low, high = _LAMINAR_RE, _TURBULENT_RE
    if duct.coil_diameter:
        laminar, turbulent = _manlapaz_churchill, _xin_ebadian
        low = fluids.helical_Re_crit(duct.hydraulic_diameter, duct.coil_diameter)
        high = _TURBULENT_COIL_RE
    if not low < re < high:
        return (laminar if re <= low else turbulent)(re, pr, duct, length, heated)
    first, last = laminar(low, pr, duct, length, heated), turbulent(high, pr, duct, length, heated)
    return first + (last - first) * (re - low) / (high - low)


def stirred(re: float, pr: float, duct: Duct, length: float, heated: bool) -> float:
    """For a shell that no law describes: baffles or ribs keep it turbulent at any useful flow."""
    turbulent: float = conv_internal.turbulent_Dittus_Boelter(re, pr, heated)
    return max(turbulent, float(conv_internal.laminar_T_const()))


SINGLE_PHASE: dict[str, Nusselt] = {
    "by-regime": by_regime,
    "gnielinski": _gnielinski,
    "dittus-boelter": lambda re, pr, duct, length, heated: conv_internal.turbulent_Dittus_Boelter(
        re, pr, heated
    ),
    "laminar": lambda *_: conv_internal.laminar_T_const(),
    "manlapaz-churchill": _manlapaz_churchill,
    "xin-ebadian": _xin_ebadian,
}
FOR_COILS = ("manlapaz-churchill", "xin-ebadian")

# The first of each is the default.
CONDENSING: dict[str, Correlation] = {
    "shah": condensation.Shah,
    "cavallini": condensation.Cavallini_Smith_Zecchin,
    "boyko-kruzhilin": condensation.Boyko_Kruzhilin,
    "akers": condensation.Akers_Deans_Crosser,
}
BOILING: dict[str, Correlation] = {
    "liu-winterton": boiling_flow.Liu_Winterton,
    "sun-mishima": boiling_flow.Sun_Mishima,
    "lazarek-black": boiling_flow.Lazarek_Black,
}
FRICTION: dict[str, Correlation] = {
    "muller-steinhagen-heck": fluids.Muller_Steinhagen_Heck,
    "friedel": fluids.Friedel,
    "lockhart-martinelli": fluids.Lockhart_Martinelli,
    "chisholm": fluids.Chisholm,
}
VOID: dict[str, Correlation] = {"zivi": fluids.Zivi, "homogeneous": fluids.homogeneous}


def _horizontal(
    Tsat: float,
    Te: float,
    rhog: float,
    rhol: float,
    kl: float,
    mul: float,
    Hvap: float,
    D: float,
    rows: float,
) -> float:
    """A plate as high as the tube, with the cylinder's constant and Kern's factor for rows."""
    plate = condensation.Nusselt_laminar(Tsat, Tsat - Te, rhog, rhol, kl, mul, Hvap, D)
    return float(plate * 0.728 / 0.943 * rows ** (-1 / 6))


def _vertical(
    Tsat: float, Te: float, rhog: float, rhol: float, kl: float, mul: float, Hvap: float, L: float
) -> float:
    return float(condensation.Nusselt_laminar(Tsat, Tsat - Te, rhog, rhol, kl, mul, Hvap, L))


CONDENSING_OUTSIDE: dict[str, Correlation] = {"nusselt": _horizontal, "nusselt-vertical": _vertical}
BOILING_OUTSIDE: dict[str, Correlation] = {
    "cooper": boiling_nucleic.Cooper,
    "rohsenow": lambda rhol, rhog, mul, kl, Cpl, Hvap, sigma, Te: boiling_nucleic.Rohsenow(
        rhol, rhog, mul, kl, Cpl, Hvap, sigma, Te, Csf=0.013, n=1.0
    ),
}


@cache
def arguments(correlation: Correlation) -> tuple[str, ...]:
    return tuple(signature(correlation).parameters)


def evaluate(correlation: Correlation, known: dict[str, float]) -> float:
    return correlation(**{name: known[name] for name in arguments(correlation) if name in known})


def darcy(re: float, duct: Duct | None = None) -> float:
    """Of a smooth tube, which is straight unless `duct` is a coil."""
    if duct is None or duct.coil_diameter is None:
        return float(fluids.friction_factor(re))
    curved = fluids.friction_factor_curved(re, duct.hydraulic_diameter, duct.coil_diameter)
    return float(curved)
