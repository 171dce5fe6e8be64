"""The [channels.QUANTITY] sections: where a quantity is read, and what the reading means."""

from math import sqrt
from typing import Annotated, Any, Literal, Self

from numpy.polynomial import Polynomial
from pydantic import Field, PlainValidator, model_validator

from coilrig.rig.fields import KeyProblem, Section, positive_amount
from coilrig.rig.meters import Metering
from coilrig.rig.probes import JunctionCelsius, RomCode, SteinhartHart, Supply
from coilrig.rig.units import Amount, Unit, parse_unit
from coilrig_core.calibration import evaluate

Signal = Literal["thermocouple", "rtd", "thermistor", "voltage", "current", "frequency", "value"]
ByteOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]

THERMOMETERS = ("thermocouple", "rtd", "thermistor")
RAW_UNITS = dict.fromkeys(THERMOMETERS, "degC") | {
    "voltage": "V",
    "current": "mA",
    "frequency": "Hz",
}

_SIGNALS_OF_KEY = {
    "junction": ("thermocouple",),
    **dict.fromkeys(("wires", "r0_ohm", "alpha", "reference_ohm"), ("rtd",)),
    **dict.fromkeys(("thermistor", "series_ohm"), ("thermistor",)),
    "supply": ("voltage", "thermistor"),
}

# A limit of error divided by this is a standard uncertainty.
_DIVISORS = {"rectangular": sqrt(3), "triangular": sqrt(6), "normal": 2.0, "standard": 1.0}
_LIVE_ZERO_MARGIN = 0.025  # of the span: 3.6 mA on a 4-20 mA loop, as NAMUR NE 43 has it
_FULL_SCALE_MARGIN = 0.0625  # 21 mA

Coefficients = Annotated[tuple[float, ...], Field(min_length=2, max_length=6)]


class Span(Section):
    """Two points of a straight line: `signal` in V, mA or Hz, `value` in the channel's unit."""

    signal: tuple[float, float]
    value: tuple[float, float]

    @model_validator(mode="after")
    def _two_points(self) -> Self:
        for key in ("signal", "value"):
            if len(set(getattr(self, key))) < 2:
                raise KeyProblem(key, "needs two different numbers")
        return self


class ModbusValue(Section):
    """Where a Modbus meter keeps a number."""

    meter: int = Field(ge=1, le=247)
    address: int = Field(ge=0, le=0xFFFE)  # as on the wire: a manual's 40001 is 0
    table: Literal["holding", "input"] = "holding"
    type: Literal["float32", "int16", "uint16", "int32", "uint32"] = "float32"
    order: ByteOrder = "ABCD"


class Channel(Metering):
    source: str | None = None
    channel: int | None = None
    minus: int | None = None  # the other input of a differential pair
    pin: int | None = Field(default=None, ge=0)
    shunt_ohm: float | None = Field(default=None, gt=0)
    divider: float | None = Field(default=None, gt=0, le=1)  # volts at the pin for each volt
    modbus: ModbusValue | None = None
    rom: RomCode | None = None  # which DS18B20, where a pin has several
    column: str | None = None  # its header in a log, as --column would give it
    signal: Signal = "value"
    thermocouple: Literal["B", "E", "J", "K", "N", "R", "S", "T"] | None = None
    junction: JunctionCelsius | None = None  # a fixed one, in place of the instrument's own
    wires: Literal[2, 3, 4] | None = None  # two, unless stated
    r0_ohm: float = Field(default=100.0, ge=49, le=2100)
    alpha: float = 0.00385
    reference_ohm: float | None = Field(default=None, gt=0)  # a MAX31865 module's
    thermistor: SteinhartHart | None = None
    series_ohm: float | None = Field(default=None, gt=0)  # from the supply to a thermistor
    supply: Supply | None = None
    unit: Annotated[Unit, PlainValidator(lambda text: parse_unit(str(text)))]
    span: Span | None = None
    polynomial: Coefficients | None = None
    correction: Coefficients | None = None  # from `coilrig calibrate`, in `unit`, applied last
    valid: tuple[float, float] | None = None  # raw readings outside it are faults
    limit: Annotated[Amount, PlainValidator(lambda text: positive_amount(text))] | None = None
    distribution: Literal["rectangular", "triangular", "normal", "standard"] = "rectangular"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.span and self.polynomial:
            raise KeyProblem("polynomial", "give either span or polynomial, not both")
        if self.signal in ("voltage", "current", "frequency") and not (
            self.span or self.polynomial
        ):
            raise KeyProblem(
                "span",
                f"missing; a {self.signal} signal needs a calibration, such as "
                "span = { signal = [4, 20], value = [0, 15] } or polynomial = [c0, c1]",
            )
        for key, signals in _SIGNALS_OF_KEY.items():
            if key in self.model_fields_set and self.signal not in signals:
                raise KeyProblem(key, f'goes with signal = "{signals[0]}", not "{self.signal}"')
        if self.signal == "thermocouple" and self.thermocouple is None:
            raise KeyProblem("thermocouple", 'missing; give the type, such as "T" or "K"')
        if self.signal in THERMOMETERS and self.unit.name != "degC":
            raise KeyProblem("unit", f'{self.signal}s are read in degC; write unit = "degC"')
        if self.alpha not in (0.00385, 0.00391):
            raise KeyProblem("alpha", "choose 0.00385 (IEC 60751) or 0.00391")
        if self.valid and self.valid[0] >= self.valid[1]:
            raise KeyProblem("valid", "write the lower limit first")
        return self

    @property
    def raw_unit(self) -> str:
        return RAW_UNITS.get(self.signal, str(self.unit))

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The whole calibration as one polynomial from the raw reading to `unit`."""
        curve = Polynomial(self.polynomial or (0.0, 1.0))
        if self.span:
            (x0, x1), (y0, y1) = self.span.signal, self.span.value
            slope = (y1 - y0) / (x1 - x0)
            curve = Polynomial((y0 - slope * x0, slope))
        if self.correction:
            curve = Polynomial(self.correction)(curve)
        return (*map(float, curve.coef), 0.0)[: max(2, len(curve.coef))]

    def calibrate(self, raw: Any) -> Any:
        """Raw readings in the channel's `unit`."""
        return evaluate(self.coefficients, raw)

    @property
    def valid_range(self) -> tuple[float, float] | None:
        """The raw readings that a working sensor can give, if that is known."""
        if self.valid or not self.span or self.signal not in ("voltage", "current"):
            return self.valid
        low, high = sorted(self.span.signal)
        return low - _LIVE_ZERO_MARGIN * (high - low), high + _FULL_SCALE_MARGIN * (high - low)

    @property
    def pin_volts_per_raw(self) -> float:
        """What a converter's input sees for each V or mA of signal."""
        return (self.divider or 1.0) * (self.shunt_ohm / 1000 if self.shunt_ohm else 1.0)

    @property
    def limit_divisor(self) -> float:
        return _DIVISORS[self.distribution]
