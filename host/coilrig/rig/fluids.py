"""The [fluids] section: a name, constants, or a table of properties for each side."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import ZERO_CELSIUS
from coilrig.physics.fluids.base import Fluid
from coilrig.rig.fields import KeyProblem, Section, positive_amount
from coilrig.rig.units import Amount, parse_amount

# A key: the fluid's name for it, its dimensions, and the SI values that any fluid lies between.
_PROPERTIES = {
    "density": ("density", ("density",), (1e-3, 2e4)),
    "heat_capacity": ("cp", ("heat capacity",), (90.0, 2e4)),
    "viscosity": ("viscosity", ("viscosity", "kinematic viscosity"), (1e-6, 1e3)),
    "conductivity": ("conductivity", ("conductivity",), (2e-3, 100.0)),
}
_KEYS = ("name", "temperature", *_PROPERTIES)


def read_fluid(given: Any) -> Fluid:
    # Both bring in SciPy, which a command that reads no rig file should not wait for.
    from coilrig.physics.fluids.catalogue import named
    from coilrig.physics.fluids.stated import Stated

    if isinstance(given, str):
        return named(given)
    if not isinstance(given, dict):
        raise CoilrigError('needs a name such as "air", or a table of properties')
    for key in given:
        if key not in _KEYS:
            advice = "did you mean heat_capacity?" if key.lower() == "cp" else suggest(key, _KEYS)
            raise KeyProblem(key, f"unknown key; {advice}")
    if "heat_capacity" not in given:
        raise KeyProblem("heat_capacity", 'missing; no duty is known without it: "2000 J/(kg K)"')
    temperatures = _temperatures(given["temperature"]) if "temperature" in given else []
    values: dict[str, list[float]] = {}
    for key in (key for key in _PROPERTIES if key in given):
        try:
            values[_PROPERTIES[key][0]] = _column(key, given[key], len(temperatures), values)
        except CoilrigError as error:
            raise KeyProblem(key, str(error)) from error
    return Stated(str(given.get("name", "the stated fluid")), values, temperatures)


def _temperatures(given: Any) -> list[float]:
    try:
        listed = given if isinstance(given, list) else [given]
        kelvin = [parse_amount(each, "temperature").default + ZERO_CELSIUS for each in listed]
    except CoilrigError as error:
        raise KeyProblem("temperature", str(error)) from error
    if len(kelvin) < 2 or any(later <= earlier for earlier, later in pairwise(kelvin)):
        raise KeyProblem(
            "temperature",
            'needs two or more, rising, as in ["20 degC", "60 degC"]; constants need none',
        )
    return kelvin


def _column(key: str, given: Any, rows: int, earlier: dict[str, list[float]]) -> list[float]:
    _, dimensions, (low, high) = _PROPERTIES[key]
    listed = given if isinstance(given, list) else [given]
    if len(listed) != 1 and (len(listed) != rows or not rows):
        raise CoilrigError(
            f"lists {len(listed)} values for {rows} temperatures; give one value, or one for each "
            "entry of `temperature`"
        )
    amounts: list[Amount] = [positive_amount(each, *dimensions) for each in listed]
    densities = [1.0] * len(amounts)
    if any(each.unit.dimension == "kinematic viscosity" for each in amounts):
        if "density" not in earlier:
            raise CoilrigError("a kinematic viscosity needs the density beside it")
        size = max(len(amounts), len(earlier["density"]))
        amounts, densities = (x * (size // len(x)) for x in (amounts, earlier["density"]))  # type: ignore[assignment]
    values = []
    for amount, density in zip(amounts, densities, strict=True):
        values.append(amount.default * (density if "kinematic" in amount.unit.dimension else 1.0))
        if not low <= values[-1] <= high:
            raise CoilrigError(f"no fluid has {amount}; check the unit")
    return values


FluidField = Annotated[Fluid, PlainValidator(read_fluid), Field(validate_default=True)]


class FluidsSection(Section):
    tube: FluidField = "water"  # type: ignore[assignment]
    annulus: FluidField = "water"  # type: ignore[assignment]
