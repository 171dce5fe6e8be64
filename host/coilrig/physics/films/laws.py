"""The two kinds of film law. A module of this folder lists its laws as `LAWS`."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, field
from functools import lru_cache
from inspect import signature
from math import inf
from typing import Literal

import numpy as np

from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.fluids.base import Fluid, Saturation
from coilrig.physics.surfaces.base import Bank, Duct

Span = tuple[float, float]
Nusselt = Callable[[Array, Array, Duct, bool | Mask], Array]  # of Re, Pr, the duct, and "heated"
Setting = Literal["condensing inside", "boiling inside", "condensing outside", "boiling outside"]

ANY: Span = (0.0, inf)


@lru_cache(maxsize=64)
def _parameters(function: Callable[..., float]) -> tuple[str, ...]:
    return tuple(signature(function).parameters)


def reynolds(mass_flow: Array, viscosity: Array, duct: Duct) -> Array:
    return mass_flow * (duct.hydraulic_diameter / duct.flow_area) / viscosity


@dataclass(frozen=True)
class SinglePhaseLaw:
    """Gives Nu at any Re: check `re_range` beside it. Laws of one identity are equal."""

    name: str
    source: str = field(compare=False)
    nusselt: Nusselt = field(compare=False)
    re_range: Callable[[Duct], Span] = field(compare=False)
    pr_range: Span = ANY
    coiled_only: bool = False
    compared: bool = True  # shown beside a measured tube film
    as_printed: Nusselt | None = field(default=None, compare=False)  # for the published method
    constants: tuple[object, ...] = ()  # of a law that the user states

    @property
    def identity(self) -> object:
        return self.constants or self.name

    def suits(self, duct: Duct) -> bool:
        return duct.coil_diameter is not None or not self.coiled_only


@dataclass(frozen=True)
class PowerLaw:
    """Nu = a Re^b Pr^c."""

    a: float
    b: float
    c: float
    re_range: Span = ANY

    def nusselt(self, re: Array, pr: Array) -> Array:
        return self.a * re**self.b * pr**self.c

    def as_law(self, source: str = "the power law") -> SinglePhaseLaw:
        return SinglePhaseLaw(
            "power-law",
            source,
            lambda re, pr, duct, heated: self.nusselt(re, pr),
            lambda duct: self.re_range,
            constants=astuple(self),
        )


@dataclass(frozen=True)
class Changing:
    """A fluid that condenses or boils: in a `duct` with its whole `flow`, or on a `bank`."""

    line: Saturation
    flux: Array | float = np.nan  # W/m2 of the surface that it wets
    flow: Array | float = np.nan
    quality: Array | float = np.nan
    duct: Duct | None = None
    bank: Bank | None = None

    def by_ht(self, correlation: Callable[..., float]) -> Array:
        """What a function of `ht` gives for one tube, when given what it asks for."""
        line, duct = self.line, self.duct or Duct(np.nan, np.nan)
        known: dict[str, Callable[[], Array | float]] = {
            "m": lambda: self.flow / duct.passages,
            "x": lambda: self.quality,
            "q": lambda: self.flux,
            "D": lambda: duct.hydraulic_diameter,
            "rhol": lambda: line.liquid.density,
            "rhog": lambda: line.vapor.density,
            "mul": lambda: line.liquid.viscosity,
            "mug": lambda: line.vapor.viscosity,
            "kl": lambda: line.liquid.conductivity,
            "Cpl": lambda: line.liquid.cp,
            "Hvap": lambda: line.latent_heat,
            "sigma": lambda: line.surface_tension,
            "P": lambda: line.pressure,
            "Pc": lambda: line.fluid.critical_pressure,
            "MW": lambda: line.fluid.molar_mass,
        }
        names = _parameters(correlation)
        return as_array(correlation(**{name: known[name]() for name in names if name in known}))


@dataclass(frozen=True)
class PhaseChangeLaw:
    """Gives the local alpha in W/(m2 K). Each range is that of its source's data."""

    name: str
    source: str
    alpha: Callable[[Changing], Array]
    settings: tuple[Setting, ...]
    coiled_only: bool = False
    fluids: tuple[str, ...] = ()  # the only ones that its constants are for
    diameters: Span = ANY
    mass_fluxes: Span = ANY  # kg/(m2 s)
    reduced_pressures: Span = ANY

    @property
    def identity(self) -> object:
        return self.name

    def suits(self, fluid: Fluid, duct: Duct | None = None) -> bool:
        coiled = duct is not None and duct.coil_diameter is not None
        return (coiled or not self.coiled_only) and fluid.name in (self.fluids or (fluid.name,))


FilmLaw = SinglePhaseLaw | PhaseChangeLaw
