"""The keys of a channel that say how a flow is metered: a stopwatch, an orifice, a gas meter."""

from dataclasses import dataclass
from math import pi, sqrt
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.rig.fields import KeyProblem, Metres, Section, positive_amount
from coilrig.rig.units import Amount, parse_amount

HOW_TO_METER = (
    'say beside its column and unit how it is metered: collected = "500 mL" for a stopwatch, '
    'over = "60 s" or over = { column = "Time" } for an amount collected, or '
    'orifice = { flow = "0.05 kg/s", at = "1 kPa" } for a pressure drop'
)


def _amount(*dimensions: str) -> PlainValidator:
    return PlainValidator(lambda text: positive_amount(text, *dimensions))


@dataclass(frozen=True)
class Meter:
    """mass flow = factor reading^power density^density_power, for a reading in default units."""

    factor: float
    power: float
    density_power: float

    def flow(self, reading: Array, density: Array | float) -> Array:
        return self.factor * reading**self.power * density**self.density_power

    def reading(self, flow: Array, density: Array | float) -> Array:
        return (flow / (self.factor * density**self.density_power)) ** (1 / self.power)


class Orifice(Section):
    """One point of its calibration, or its dimensions. A venturi or nozzle is the same."""

    flow: Annotated[Amount, _amount("mass flow", "volume flow")] | None = None
    at: Annotated[Amount, _amount("pressure")] | None = None
    density: Annotated[Amount, _amount("density")] | None = None  # of the calibration
    diameter: Metres | None = None
    pipe_diameter: Metres | None = None  # without it, `coefficient` holds the approach factor
    coefficient: float | None = Field(default=None, gt=0, le=1.5)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        keys = self.model_fields_set
        if keys - {"density"} != {"flow", "at"} and keys - {"pipe_diameter"} != {
            "diameter",
            "coefficient",
        }:
            raise KeyProblem(
                "flow",
                'give one point of its calibration, { flow = "0.05 kg/s", at = "1 kPa" }, or its '
                'size, { diameter = "8 mm", pipe_diameter = "20 mm", coefficient = 0.61 }',
            )
        if self.diameter and self.pipe_diameter and self.pipe_diameter <= self.diameter:
            raise KeyProblem("pipe_diameter", "must be larger than the orifice's diameter")
        return self

    def meter(self) -> Meter:
        """m = C A sqrt(2 rho dp / (1 - beta^4)), which takes a gas as incompressible."""
        if self.diameter and self.coefficient:
            beta = self.diameter / self.pipe_diameter if self.pipe_diameter else 0.0
            area = self.coefficient * pi / 4 * self.diameter**2
            return Meter(area * sqrt(2e3 / (1 - beta**4)), 0.5, 0.5)
        assert self.flow and self.at
        factor, by_volume = self.flow.default / sqrt(self.at.difference), _by_volume(self.flow)
        if self.density:
            return Meter(factor * self.density.default ** (by_volume - 0.5), 0.5, 0.5)
        return Meter(factor, 0.5, by_volume)


def _by_volume(amount: Amount) -> float:
    return float(amount.unit.dimension.startswith("volume"))


@dataclass(frozen=True)
class TimeColumn:
    column: str


def _duration(given: Any) -> Amount | TimeColumn:
    if not isinstance(given, dict):
        return positive_amount(given, "time")
    if set(given) != {"column"}:
        raise CoilrigError('needs a time, or the column that holds it: { column = "Time" }')
    return TimeColumn(str(given["column"]))


class Metering(Section):
    """The channel's own `unit` is that of what is read: seconds, grams, kilopascals."""

    collected: Annotated[Amount, _amount("mass", "volume")] | None = None  # in the time read
    over: Annotated[Amount | TimeColumn, PlainValidator(_duration)] | None = (
        None  # for the amount read
    )
    orifice: Orifice | None = None
    # Where a volume is measured, if not at the inlet; and the state of a standard volume.
    meter_at: Literal["inlet", "outlet"] | None = None
    meter_temperature: (
        Annotated[Amount, PlainValidator(lambda text: parse_amount(text, "temperature"))] | None
    ) = None
    meter_pressure: Annotated[Amount, _amount("pressure")] | None = None

    @model_validator(mode="after")
    def _one_meter(self) -> Self:
        given = [key for key in ("collected", "over", "orifice") if getattr(self, key)]
        if len(given) > 1:
            raise KeyProblem(given[1], f"cannot go with {given[0]}; keep one of the two")
        if self.meter_at and self.meter_temperature:
            raise KeyProblem("meter_at", "cannot go with meter_temperature; keep one of the two")
        return self

    @property
    def metered(self) -> tuple[str, ...]:
        """The dimensions of what is read, where that is not the flow itself."""
        if self.over:
            return ("mass", "volume")
        return ("time",) if self.collected else ("pressure",) if self.orifice else ()

    def meter(self, dimension: str) -> Meter | None:
        """What turns a reading of this dimension into a flow."""
        if dimension not in self.metered:
            return None
        if self.collected:
            return Meter(self.collected.default, -1.0, _by_volume(self.collected))
        if isinstance(self.over, Amount):
            return Meter(1 / self.over.default, 1.0, float(dimension == "volume"))
        return self.orifice.meter() if self.orifice else None
