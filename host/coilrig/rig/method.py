"""The [method] and [correlation] sections."""

from math import inf
from typing import Literal

from pydantic import Field, PositiveFloat

from coilrig.physics.films import FilmName, PowerLaw
from coilrig.rig.fields import Fraction, Section

MethodName = Literal["consistent", "published"]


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


class MethodSection(Section):
    name: MethodName = "consistent"
    annulus: FilmName | Literal["power-law"] | None = None
    annulus_power_law: PowerLawSection | None = None
    annulus_limit: Fraction | None = None
    superheated_inlet: bool = False
    wilson_exponent: float | Literal["fit"] = Field(default=0.8)
    heat_balance_limit: Fraction = 0.05  # how far the two streams' duties may differ
