"""The [method] and [correlation] sections."""

from contextlib import suppress
from math import inf
from typing import Any, Literal

from pydantic import Field, PositiveFloat, field_validator

from coilrig.errors import CoilrigError
from coilrig.physics.films.single_phase import FilmName, PowerLaw
from coilrig.rig.fields import Fraction, Section

MethodName = Literal["consistent", "published"]

WILSON_EXPONENTS = (0.1, 2.0)


class PowerLawSection(Section):
    """Nu = a Re^b Pr^c."""

    a: PositiveFloat
    b: float
    c: float
    re_range: tuple[float, float] | None = None

    def build(self) -> PowerLaw:
        return PowerLaw(self.a, self.b, self.c, self.re_range or (0.0, inf))


class CorrelationSection(PowerLawSection):
    """The tube-side correlation that a freshly flashed device predicts U from."""

    annulus_factor: PositiveFloat = 1.0


class ExponentsSection(Section):
    """Exponents of Re and Pr to hold instead of fitting."""

    b: float | None = Field(default=None, ge=-10, le=10)
    c: float | None = Field(default=None, ge=-10, le=10)


class MethodSection(Section):
    name: MethodName = "consistent"
    annulus: FilmName | Literal["power-law"] | None = None
    annulus_power_law: PowerLawSection | None = None
    annulus_limit: Fraction | None = None
    superheated_inlet: bool = False
    wilson_exponent: float | Literal["fit"] = 0.8
    exponents: ExponentsSection = ExponentsSection()
    heat_balance_limit: Fraction = 0.05  # how far the two streams' duties may differ

    @field_validator("wilson_exponent", mode="before")
    @classmethod
    def _plausible_exponent(cls, value: Any) -> Any:
        return checked_wilson_exponent(value)


def checked_wilson_exponent(value: Any) -> float | Literal["fit"]:
    low, high = WILSON_EXPONENTS
    if value == "fit":
        return "fit"
    with suppress(TypeError, ValueError):
        if low <= float(value) <= high:
            return float(value)
    raise CoilrigError(f'a Wilson exponent is {low:g} to {high:g}, or "fit"; found {value!r}')
