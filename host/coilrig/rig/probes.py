"""The keys of a channel that describe its sensor: a reference junction, a curve, a supply."""

import re
from math import log
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from coilrig.errors import CoilrigError
from coilrig.rig.fields import KeyProblem, Section
from coilrig.rig.units import parse_amount
from coilrig_fw.drivers.ds18b20 import crc

_KELVIN_AT_25_C = 298.15
# The interchangeable 44000 series, by its tables: ohms at 0, 50 and 100 degC.
_SERIES_44000 = {
    "44004": (7355.0, 811.3, 152.8),
    "44006": (29490.0, 3893.0, 816.8),
    "44007": (16330.0, 1801.0, 339.6),
}
THERMISTOR_FORMS = (
    "{ r25_ohm = 10000, beta_k = 3950 }, the Steinhart-Hart constants as [a, b, c], "
    'or "44004", "44006" or "44007"'
)


class _BetaCurve(Section):
    r25_ohm: float = Field(ge=50, le=2e6)
    beta_k: float = Field(ge=1500, le=7000)


def _steinhart_hart(stated: Any) -> Any:
    if isinstance(stated, dict):
        curve = _BetaCurve.model_validate(stated)
        return 1 / _KELVIN_AT_25_C - log(curve.r25_ohm) / curve.beta_k, 1 / curve.beta_k, 0.0
    if str(stated) in _SERIES_44000:
        terms = [(1, log(ohms), log(ohms) ** 3) for ohms in _SERIES_44000[str(stated)]]
        return np.linalg.solve(terms, [1 / 273.15, 1 / 323.15, 1 / 373.15]).tolist()
    numbers = isinstance(stated, list | tuple) and all(type(n) in (int, float) for n in stated)
    if not numbers or len(stated) != 3:
        raise CoilrigError(f"{stated!r} is no curve; give {THERMISTOR_FORMS}")
    a, b, c = stated
    if not (abs(a) < 4e-3 and 1e-4 < b < 7e-4 and abs(c) < 2e-6):
        raise CoilrigError(
            "these are not the constants of 1/T = a + b ln R + c (ln R)^3 in K and ohm, which are "
            "near [1.1e-3, 2.4e-4, 9e-8]; check their order and their powers of ten"
        )
    return stated


def _junction_c(text: Any) -> float:
    celsius = parse_amount(text, "temperature").default
    if not -20 <= celsius <= 80:
        raise CoilrigError(f'{text!r} is outside -20 to 80 degC; an ice bath is "0 degC"')
    return celsius


def _rom_code(text: Any) -> str:
    digits = re.sub(r"0x|[\s,:-]", "", str(text).lower())
    if not re.fullmatch("28[0-9a-f]{14}", digits) or crc(bytes.fromhex(digits)):
        raise CoilrigError(
            f"{text!r} is not a DS18B20's code, which is 16 hex digits from 28 to its check byte. "
            "Leave `rom` out, and `coilrig doctor` lists those on the pin"
        )
    return digits


RomCode = Annotated[str, BeforeValidator(_rom_code)]
SteinhartHart = Annotated[tuple[float, float, float], BeforeValidator(_steinhart_hart)]
JunctionCelsius = Annotated[float, BeforeValidator(_junction_c)]


class Supply(Section):
    """The input, on the channel's own source, that measures the supply its signal follows."""

    channel: int | None = None
    pin: int | None = Field(default=None, ge=0)
    divider: float | None = Field(default=None, gt=0, le=1)
    nominal_v: PositiveFloat = 5.0  # at which the channel's span holds

    @model_validator(mode="after")
    def _has_an_input(self) -> Self:
        if self.channel is None and self.pin is None:
            raise KeyProblem("channel", "missing; give the channel or pin that the supply is on")
        return self
