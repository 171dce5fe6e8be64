"""Units as people spell them, and their conversion to coilrig's default units."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

from coilrig.errors import CoilrigError


@dataclass(frozen=True)
class Unit:
    """default = value * scale + offset, in the dimension's default unit (the first listed)."""

    name: str
    dimension: str
    scale: float = 1.0
    offset: float = 0.0
    gauge: bool = False

    @property
    def vacuum(self) -> bool:
        """A gauge pressure that counts downwards from the ambient one."""
        return self.scale < 0

    def to_default(self, value: Any) -> Any:
        return value * self.scale + self.offset

    def from_default(self, value: Any) -> Any:
        return (value - self.offset) / self.scale

    def __str__(self) -> str:
        if self.vacuum:
            return f"{self.name} vacuum"
        return f"{self.name} gauge" if self.gauge else self.name


@dataclass(frozen=True)
class Amount:
    """A number with the unit it was written in."""

    value: float
    unit: Unit

    @property
    def default(self) -> float:
        return float(self.unit.to_default(self.value))

    @property
    def difference(self) -> float:
        """The amount as a step, such as a limit of error: 0.2 K is 0.2 degC."""
        return self.value * abs(self.unit.scale)

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit}"


_US_GALLON, _FOOT, _POUND = 3.785411784e-3, 0.3048, 0.45359237

# Dimension: (name, scale, other spellings). Case, spaces and dots do not matter.
_TABLE: dict[str, list[tuple[str, float, str]]] = {
    "temperature": [
        ("degC", 1.0, "c oc celsius centigrade degcelsius"),
        ("K", 1.0, "kelvin degk"),
        ("degF", 5 / 9, "f fahrenheit degfahrenheit"),
    ],
    "pressure": [
        ("kPa", 1.0, "kilopascal kn/m2"),
        ("Pa", 1e-3, "pascal n/m2"),
        ("hPa", 0.1, ""),
        ("MPa", 1e3, ""),
        ("mbar", 0.1, "millibar"),
        ("bar", 100.0, "bars"),
        ("atm", 101.325, ""),
        ("psi", 6.894757293168, "lbf/in2"),
        ("mmHg", 0.133322387415, ""),
        ("inHg", 3.386388640341, '"hg'),
        ("torr", 101.325 / 760, ""),
        ("cmHg", 1.33322387415, ""),
        ("mmH2O", 9.80665e-3, "mmwc mmwg"),
        ("cmH2O", 9.80665e-2, ""),
        ("inH2O", 0.249089, "inwc inwg"),
        ("kgf/cm2", 98.0665, "kg/cm2"),
    ],
    "mass flow": [
        ("kg/s", 1.0, ""),
        ("g/s", 1e-3, "gm/s"),
        ("g/min", 1e-3 / 60, ""),
        ("kg/min", 1 / 60, ""),
        ("kg/h", 1 / 3600, ""),
        ("lb/s", _POUND, "lbm/s lbs/s"),
        ("lb/min", _POUND / 60, "lbm/min lbs/min"),
        ("lb/h", _POUND / 3600, "lbm/h lbs/h"),
    ],
    "volume flow": [
        ("m3/s", 1.0, ""),
        ("L/min", 1e-3 / 60, "lpm lt/min ltr/min lit/min dm3/min"),
        ("L/s", 1e-3, "lps dm3/s"),
        ("L/h", 1e-3 / 3600, "lph lt/h ltr/h lit/h dm3/h"),
        ("mL/min", 1e-6 / 60, "cm3/min cc/min"),
        ("mL/s", 1e-6, "cm3/s cc/s"),
        ("mL/h", 1e-6 / 3600, ""),
        ("m3/h", 1 / 3600, ""),
        ("m3/min", 1 / 60, ""),
        ("GPM", _US_GALLON / 60, "gal/min usgpm"),
        ("GPH", _US_GALLON / 3600, "gal/h"),
        ("CFM", _FOOT**3 / 60, "ft3/min acfm"),
    ],
    "standard volume flow": [
        ("Nm3/s", 1.0, ""),
        ("Nm3/h", 1 / 3600, ""),
        ("NL/min", 1e-3 / 60, "nlpm ln/min"),
        ("NL/h", 1e-3 / 3600, ""),
        ("Sm3/h", 1 / 3600, "scmh"),
        ("SLPM", 1e-3 / 60, "slm sl/min"),
        ("sccm", 1e-6 / 60, ""),
        ("SCFM", _FOOT**3 / 60, ""),
        ("SCFH", _FOOT**3 / 3600, ""),
    ],
    "mass": [("kg", 1.0, ""), ("g", 1e-3, "gram grams"), ("lb", _POUND, "lbm lbs")],
    "volume": [
        ("m3", 1.0, ""),
        ("L", 1e-3, "dm3"),
        ("mL", 1e-6, "cm3 cc"),
        ("gal", _US_GALLON, ""),
    ],
    "area": [
        ("m2", 1.0, ""),
        ("cm2", 1e-4, ""),
        ("mm2", 1e-6, ""),
        ("ft2", _FOOT**2, "sqft"),
        ("in2", 0.0254**2, "sqin"),
    ],
    "density": [
        ("kg/m3", 1.0, ""),
        ("g/cm3", 1e3, "g/ml g/cc kg/l"),
        ("lb/ft3", _POUND / _FOOT**3, "lbm/ft3"),
    ],
    "heat capacity": [
        ("J/(kg K)", 1.0, ""),
        ("kJ/(kg K)", 1e3, "j/gk"),
        ("Btu/(lb degF)", 4186.8, ""),
        ("kcal/(kg K)", 4186.8, "cal/gk"),
    ],
    "viscosity": [
        ("Pa s", 1.0, "pa-s kg/ms ns/m2"),
        ("mPa s", 1e-3, "mpa-s centipoise"),
        ("cP", 1e-3, ""),
    ],
    "kinematic viscosity": [("m2/s", 1.0, ""), ("cSt", 1e-6, "mm2/s")],
    "thermal resistance": [("m2 K/W", 1.0, "km2/w"), ("m2 K/kW", 1e-3, "")],
    "power": [("W", 1.0, "watt watts"), ("kW", 1e3, "")],
    "length": [
        ("m", 1.0, ""),
        ("mm", 1e-3, ""),
        ("cm", 1e-2, ""),
        ("in", 0.0254, "inch inches"),
        ("ft", _FOOT, "feet foot"),
    ],
    "time": [
        ("s", 1.0, "sec secs second seconds"),
        ("ms", 1e-3, "msec"),
        ("min", 60.0, "mins minute minutes"),
        ("h", 3600.0, "hr hrs hour hours"),
        ("d", 86400.0, "day days"),
    ],
    "conductivity": [
        ("W/(m K)", 1.0, "w/m1k"),
        ("Btu/(h ft degF)", 1.730735, "btu/fthf"),
        ("kcal/(h m K)", 1.163, "kcal/mhk"),
    ],
    "voltage": [("V", 1.0, "vdc volt volts"), ("mV", 1e-3, "mvdc")],
    "current": [("mA", 1.0, "madc"), ("A", 1e3, "adc amp amps")],
    "frequency": [("Hz", 1.0, ""), ("kHz", 1e3, "")],
    "resistance": [("ohm", 1.0, "ohms ω"), ("kohm", 1e3, "kω")],
    "fraction": [("%", 0.01, "percent")],
}
_OFFSETS = {"K": -273.15, "degF": -32 * 5 / 9}
_VACUUM_ENDINGS = ("vacuum", "vac")
_PRESSURE_ENDINGS = dict.fromkeys(("gauge", "gage", "rel", "g", *_VACUUM_ENDINGS), True)
_PRESSURE_ENDINGS |= {"absolute": False, "abs": False, "a": False}
# A heat capacity or conductivity, however it is punctuated: Btu/hr-ft-F, W m-1 K-1, J/kg/degC.
_PER_DEGREE = re.compile(r"(k?j|k?cal|btu|w)(/.+?|[a-z]+-1.*?)(?:deg)?([kcfr])(?:-1)?")
_AMOUNT = re.compile(r"\s*±?\s*([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)


def _fold(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).lower()
    text = re.sub(r"°|degrees?", "deg", text.replace("−", "-").replace(" per ", "/"))
    text = re.sub(r"lit(re|er)s?", "l", text)
    text = re.sub(r"[\s·⋅*.]+(s|min|h)\^?-1$", r"/\1", text)
    text = re.sub(r"[\s()\[\].,^·⋅*_]", "", text)
    for long, short in (("/seconds?|/sec", "/s"), ("/minutes?|/mn", "/min"), ("/hours?|/hr", "/h")):
        text = re.sub(f"(?:{long})$", short, text)
    if match := _PER_DEGREE.fullmatch(text):
        per = re.sub("[-/]", "", match[2].replace("-1", "")).replace("hr", "h")
        text = f"{match[1]}/{per.replace('lbm', 'lb')}{'f' if match[3] in 'fr' else 'k'}"
    return text


_UNITS = {
    _fold(spelling): Unit(name, dimension, scale, _OFFSETS.get(name, 0.0))
    for dimension, rows in _TABLE.items()
    for name, scale, others in rows
    for spelling in (name, *others.split())
}


def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, or None. Pressure is absolute unless it says otherwise."""
    key = _fold(text)
    if key in _UNITS:
        return _UNITS[key]
    for ending, gauge in _PRESSURE_ENDINGS.items():
        unit = _UNITS.get(key.removesuffix(ending).rstrip("-"))
        if unit is not None and unit.dimension == "pressure":
            sign = -1 if ending in _VACUUM_ENDINGS else 1
            return replace(unit, scale=sign * unit.scale, gauge=gauge)
    return None


def says_gauge_or_absolute(text: str) -> bool:
    """Whether a pressure unit is spelled with its reference, as psig and "bar abs" are."""
    return find_unit(text) is not None and _fold(text) not in _UNITS


def unit_names(*dimensions: str) -> str:
    return ", ".join(name for dimension in dimensions for name, _, _ in _TABLE[dimension])


def parse_unit(text: str, *dimensions: str) -> Unit:
    """The unit that `text` spells, which must be of one of the dimensions, if any are given."""
    unit = find_unit(text)
    if unit is None:
        advice = f"; use {unit_names(*dimensions)}" if dimensions else ""
        raise CoilrigError(f"{text!r} is not a unit that coilrig knows{advice}")
    if dimensions and unit.dimension not in dimensions:
        raise CoilrigError(
            f"{text!r} is a unit of {unit.dimension}, but this is a {' or '.join(dimensions)}; "
            f"use {unit_names(*dimensions)}"
        )
    return unit


def parse_amount(text: object, *dimensions: str) -> Amount:
    """Read "6.22 mm". A bare number is refused: a guessed unit is a plausible wrong number."""
    match = _AMOUNT.fullmatch(str(text).replace("−", "-"))
    units = f" ({unit_names(*dimensions)})" if dimensions else ""
    if match is None or not match[2]:
        like = f', as in "{match[1]} {_TABLE[dimensions[0]][0][0]}"' if match and dimensions else ""
        raise CoilrigError(f"{text!r} needs a number and its unit{units} together in quotes{like}")
    return Amount(_value(match[1], text), parse_unit(match[2], *dimensions))


def parse_number(text: str) -> float:
    """Read "5.5" or "5,5", where the unit is already settled."""
    match = _AMOUNT.fullmatch(text.replace("−", "-"))
    if match is None or match[2]:
        raise CoilrigError(f"{text!r} is not a number; give the reading without its unit")
    return _value(match[1], text)


def _value(number: str, text: object) -> float:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise CoilrigError(
            f"the comma in {text!r} could mark decimals or thousands; "
            f"write {number.replace(',', '.')} or {number.replace(',', '')}"
        )
    value = float(number.replace(",", "."))
    if not math.isfinite(value):
        raise CoilrigError(f"{text!r} is too large; check its exponent")
    return value


def parse_rate(text: object, *dimensions: str) -> Amount:
    """Read "0.05 K/min" or "0.03 L/min per min", as the amount that passes in one minute."""
    match = re.fullmatch(r"(.*)(?:/|\sper\s)\s*(\w+)\s*", str(text))
    period = find_unit(match[2]) if match else None
    stated = _AMOUNT.fullmatch(match[1]) if match else None
    unit = find_unit(stated[2]) if stated else None
    changes = unit and unit.dimension not in ("mass", "volume")  # as "0.03 L/min" would have it
    if not (match and changes and period and period.dimension == "time"):
        raise CoilrigError(
            f'{text!r} needs to be a change per time, such as "0.05 K/min" or "0.03 L/min per min"'
        )
    amount = parse_amount(match[1], *dimensions)
    return Amount(amount.value * 60 / period.scale, amount.unit)
