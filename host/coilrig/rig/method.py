"""The [method] and [correlation] sections."""

from contextlib import suppress
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from coilrig.errors import CoilrigError
from coilrig.physics.exchanger import Duty, Face, Tap
from coilrig.physics.films import catalogue
from coilrig.physics.films.laws import PowerLaw, SinglePhaseLaw
from coilrig.rig.fields import Fraction, KeyProblem, Section
from coilrig.rig.quantities import canonical
from coilrig.rig.units import parse_amount

MethodName = Literal["consistent", "marching", "published"]

WILSON_EXPONENTS = (0.1, 2.0)

_MOST_FOULING = 0.05  # m2 K/W; the worst in TEMA's tables is a tenth of it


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
    annulus: str | None = None  # a film law, "power-law", or "fit" for none
    annulus_power_law: PowerLawSection | None = None
    annulus_limit: Fraction | None = None
    duty: Annotated[Duty, BeforeValidator(canonical)] | None = None
    reconcile: bool = False
    superheated_inlet: bool = False
    wilson_exponent: float | Literal["fit"] = 0.8
    exponents: ExponentsSection = ExponentsSection()
    heat_balance_limit: Fraction = 0.05  # how far the two streams' duties may differ
    pressure_tap: Tap = "inlet"
    wall_face: Face = "inner"
    fouling: float | Literal["fit"] = 0.0  # on the outer area
    zone_film: str = "laminar"  # the law for condensate or feed, by `consistent` and on the device

    @field_validator("fouling", mode="before")
    @classmethod
    def _a_resistance(cls, text: Any) -> Any:
        if text == "fit":
            return text
        try:
            resistance = parse_amount(text, "thermal resistance").default
        except CoilrigError as error:
            raise CoilrigError(f'{error}. Give it as "1e-4 m2 K/W", or "fit"') from error
        if not 0 <= resistance <= _MOST_FOULING:
            raise CoilrigError(f"{text!r} is not from 0 to {_MOST_FOULING} m2 K/W; check its unit")
        return resistance

    @field_validator("zone_film")
    @classmethod
    def _a_single_phase_law(cls, name: str) -> str:
        if not isinstance(law := catalogue.named(name), SinglePhaseLaw):
            names = " or ".join(each.name for each in catalogue.single_phase())
            raise CoilrigError(f"{law.name} is for a change of phase; choose {names}")
        return law.name

    @field_validator("wilson_exponent", mode="before")
    @classmethod
    def _plausible_exponent(cls, value: Any) -> Any:
        return checked_wilson_exponent(value)

    @field_validator("annulus")
    @classmethod
    def _a_known_law(cls, name: str | None) -> str | None:
        return name if name in (None, "power-law", "fit") else catalogue.named(str(name)).name

    @model_validator(mode="after")
    def _has_its_constants(self) -> Self:
        if (self.annulus == "power-law") != (self.annulus_power_law is not None):
            raise KeyProblem(
                "annulus_power_law",
                'goes together with annulus = "power-law", as { a = 0.023, b = 0.8, c = 0.4 }',
            )
        return self


def checked_wilson_exponent(value: Any) -> float | Literal["fit"]:
    low, high = WILSON_EXPONENTS
    if value == "fit":
        return "fit"
    with suppress(TypeError, ValueError):
        if low <= float(value) <= high:
            return float(value)
    raise CoilrigError(f'a Wilson exponent is {low:g} to {high:g}, or "fit"; found {value!r}')
