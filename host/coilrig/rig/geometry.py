"""The [geometry] section. Every dimension is optional; each one given unlocks more results."""

import re
from dataclasses import fields
from math import pi
from typing import Self

from pydantic import Field, field_validator, model_validator

from coilrig.errors import CoilrigError
from coilrig.physics.surfaces.arrangement import Arrangement, Pattern
from coilrig.physics.surfaces.base import Dimensions
from coilrig.rig.fields import Conductivity, KeyProblem, Metres, Section, SquareMetres
from coilrig.rig.units import parse_amount

_AREA_AGREES = 0.02
_PATTERNS = {"counter": "counter", "cross": "cross", "parallel": "parallel", "co": "parallel"}
_DENSEST_PACKING = 0.907  # of circles in a plane


class GeometryLimits(Section):
    """Limits of error of the dimensions, where they are known."""

    tube_inner_diameter: Metres | None = None
    tube_outer_diameter: Metres | None = None
    shell_inner_diameter: Metres | None = None
    length: Metres | None = None
    coil_diameter: Metres | None = None
    wall_conductivity: Conductivity | None = None
    area: SquareMetres | None = None


class GeometrySection(GeometryLimits):
    coil_pitch: Metres | None = None
    tubes: int = Field(default=1, ge=1, le=100_000)
    tube_passes: int = Field(default=1, ge=1, le=64)
    shell_passes: int = Field(default=1, ge=1, le=16)
    arrangement: Pattern = "counter"
    heat_loss: float = 0.0  # to the room, for each metre of shell
    limits: GeometryLimits = GeometryLimits()

    @field_validator("arrangement", mode="before")
    @classmethod
    def _however_spelled(cls, text: object) -> object:
        word = re.sub("flow|current|[ _-]", "", str(text).lower())
        return _PATTERNS.get(word, text)

    @field_validator("heat_loss", mode="before")
    @classmethod
    def _a_loss(cls, text: object) -> float:
        loss = parse_amount(text, "conductivity").default
        if loss < 0:
            raise CoilrigError(f"{text!r} must be zero or more; a warmer room is told by t_ambient")
        return loss

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._check_sizes()
        self._check_passes()
        if (self.coil_diameter is None) != (self.coil_pitch is None):
            raise KeyProblem(
                "coil_pitch" if self.coil_pitch is None else "coil_diameter",
                "missing; a coil needs coil_diameter and coil_pitch, a straight exchanger neither",
            )
        return self

    def _check_sizes(self) -> None:
        for larger, smaller in (
            ("tube_outer_diameter", "tube_inner_diameter"),
            ("shell_inner_diameter", "tube_outer_diameter"),
            ("shell_inner_diameter", "tube_inner_diameter"),
            *[("length", "shell_inner_diameter")] * (self.tubes == 1),
            ("length", "tube_outer_diameter"),
            ("coil_diameter", "shell_inner_diameter"),
            ("coil_diameter", "tube_outer_diameter"),
        ):
            size, inner = getattr(self, larger), getattr(self, smaller)
            if size and inner and size <= inner:
                in_a_tank = (larger, smaller) == ("coil_diameter", "shell_inner_diameter")
                raise KeyProblem(
                    larger,
                    f"{size * 1e3:g} mm must be larger than {smaller}, {inner * 1e3:g} mm; "
                    "check both values and their units"
                    + ". For a coil in a tank, leave out shell_inner_diameter"
                    * in_a_tank,
                )
        d_o, shell = self.tube_outer_diameter, self.shell_inner_diameter
        if d_o and shell and self.tubes > 1 and self.tubes * d_o**2 > _DENSEST_PACKING * shell**2:
            raise KeyProblem(
                "tubes",
                f"{self.tubes} tubes of {d_o * 1e3:g} mm do not fit in a shell of "
                f"{shell * 1e3:g} mm; check tubes and both diameters",
            )
        if self.area and d_o and self.length:
            outer = pi * d_o * self.length * self.tubes
            if abs(self.area / outer - 1) > _AREA_AGREES:
                raise KeyProblem(
                    "area",
                    f"{self.area:.4g} m2 is not the {outer:.4g} m2 that tubes, tube_outer_diameter "
                    "and length give. U refers to the tubes' plain outer area, and length is one "
                    "tube's. Mend those, or leave out area; for fins, give the area alone",
                )

    def _check_passes(self) -> None:
        passes, shells = self.tube_passes, self.shell_passes
        if passes != shells and passes % (2 * shells):
            raise KeyProblem(
                "tube_passes",
                f"the F factor is known for an even number of tube passes in each shell pass, and "
                f"not for {passes} in {shells}; check tube_passes and shell_passes",
            )
        if passes > shells and self.arrangement != "counter":
            raise KeyProblem("arrangement", "is fixed by several tube passes; leave it out")
        counted = "tubes" in self.model_fields_set or self.tube_inner_diameter or self.length
        if counted and self.tubes < passes:
            raise KeyProblem(
                "tubes",
                f"{self.tubes} cannot make {passes} passes; count every straight length, so that "
                "a U-tube is two",
            )

    def dimensions(self) -> Dimensions:
        stated = {field.name: getattr(self, field.name, None) for field in fields(Dimensions)}
        return Dimensions(**{name: value for name, value in stated.items() if value is not None})

    def passes(self) -> Arrangement:
        return Arrangement(self.arrangement, self.tube_passes, self.shell_passes)
