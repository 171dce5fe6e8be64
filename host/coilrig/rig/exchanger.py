"""The [geometry] section."""

from typing import Literal, Self

from pydantic import model_validator

from coilrig.physics.surfaces.geometry import Geometry
from coilrig.rig.fields import Conductivity, KeyProblem, Metres, Section


class GeometryLimits(Section):
    """Limits of error of the dimensions, where they are known."""

    tube_inner_diameter: Metres | None = None
    tube_outer_diameter: Metres | None = None
    shell_inner_diameter: Metres | None = None
    length: Metres | None = None
    coil_diameter: Metres | None = None
    wall_conductivity: Conductivity | None = None


class GeometrySection(Section):
    tube_inner_diameter: Metres
    tube_outer_diameter: Metres
    shell_inner_diameter: Metres
    length: Metres
    wall_conductivity: Conductivity
    coil_diameter: Metres | None = None
    coil_pitch: Metres | None = None
    arrangement: Literal["counter", "parallel"] = "counter"
    limits: GeometryLimits = GeometryLimits()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for larger, smaller in (
            ("tube_outer_diameter", "tube_inner_diameter"),
            ("shell_inner_diameter", "tube_outer_diameter"),
            ("length", "shell_inner_diameter"),
            ("coil_diameter", "shell_inner_diameter"),
        ):
            size, inner = getattr(self, larger), getattr(self, smaller)
            if size is not None and size <= inner:
                raise KeyProblem(
                    larger,
                    f"{size * 1e3:g} mm must be larger than {smaller}, {inner * 1e3:g} mm; "
                    "check both values and their units",
                )
        if (self.coil_diameter is None) != (self.coil_pitch is None):
            raise KeyProblem(
                "coil_pitch" if self.coil_pitch is None else "coil_diameter",
                "missing; a coil needs coil_diameter and coil_pitch, a straight exchanger neither",
            )
        return self

    def build(self) -> Geometry:
        return Geometry(
            d_i=self.tube_inner_diameter,
            d_o=self.tube_outer_diameter,
            d_shell=self.shell_inner_diameter,
            length=self.length,
            wall_conductivity=self.wall_conductivity,
            coil_diameter=self.coil_diameter,
            coil_pitch=self.coil_pitch or 0.0,
            counterflow=self.arrangement == "counter",
        )
