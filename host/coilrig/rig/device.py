"""The [device] and [alarms] sections."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from coilrig.errors import CoilrigError
from coilrig.rig.fields import Fraction, KeyProblem, Seconds, Section, by_quantity, positive_amount
from coilrig.rig.units import Amount, parse_amount


class DeviceSection(Section):
    interval: Seconds = 10.0
    alarm_pin: int | None = Field(default=None, ge=0)
    watchdog: bool = True

    @model_validator(mode="after")
    def _interval_is_possible(self) -> Self:
        if not 0.05 <= self.interval <= 3600:
            raise KeyProblem("interval", "must be between 50 ms and 1 h")
        return self


@dataclass(frozen=True)
class AlarmLimit:
    low: Amount | None
    high: Amount | None
    hysteresis: Amount


def _read_limit(table: Any, *dimensions: str) -> AlarmLimit:
    keys = set(table) if isinstance(table, dict) else set()
    if "hysteresis" not in keys or not set() < keys - {"hysteresis"} <= {"low", "high"}:
        raise CoilrigError(
            'needs hysteresis and low, high or both: { high = "45 degC", hysteresis = "1 K" }'
        )
    low, high = (
        parse_amount(table[key], *dimensions) if key in table else None for key in ("low", "high")
    )
    if any(amount and amount.unit.gauge for amount in (low, high)):
        raise CoilrigError("give alarm limits as absolute pressures")
    if low and high and low.unit.dimension == high.unit.dimension and low.default >= high.default:
        raise CoilrigError(f"low ({low}) must be below high ({high})")
    return AlarmLimit(low, high, positive_amount(table["hysteresis"], *dimensions))


class AlarmSection(Section):
    u_deviation: Fraction = 0.15  # of predicted U
    u_clear: Fraction = 0.10
    u_delay: Seconds = 300.0
    limits: Annotated[
        dict[str, AlarmLimit], PlainValidator(lambda table: by_quantity(table, _read_limit))
    ] = {}  # noqa: RUF012 - pydantic copies it

    @model_validator(mode="after")
    def _has_hysteresis(self) -> Self:
        if self.u_clear >= self.u_deviation:
            raise KeyProblem(
                "u_clear",
                f"{self.u_clear:.0%} must be below u_deviation, {self.u_deviation:.0%}, "
                "or the alarm would chatter",
            )
        return self
