"""Building blocks for the sections of a rig file."""

from collections.abc import Callable, Container
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, model_validator

from coilrig.errors import CoilrigError, suggest
from coilrig.physics.streams import SideName
from coilrig.rig.quantities import canonical, quantity
from coilrig.rig.units import Amount, parse_amount


class KeyProblem(CoilrigError):
    """A fault in a key below the section that found it."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    """A table of the rig file. A key that it does not know is an error, with advice."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = respelled(data, cls.model_fields)
        for key in data:
            if key not in cls.model_fields:
                raise KeyProblem(key, f"unknown key; {suggest(key, cls.model_fields)}")
        return data


def respelled(table: dict[str, Any], own: Container[str] = ()) -> dict[str, Any]:
    """With `annulus` for `shell` in every key but those that are `own`."""
    found: dict[str, Any] = {}
    for key, value in table.items():
        name = key if key in own or key.startswith("shell_") else canonical(key)
        if name in found:
            raise KeyProblem(key, f"is the same as {name}, which is there too; keep one")
        found[name] = value
    return found


def by_quantity(table: Any, read: Callable[..., Any]) -> Any:
    """Read a table keyed by quantity, giving `read` each value and its quantity's dimensions."""
    if not isinstance(table, dict):
        raise CoilrigError("this needs to be a table with a key for each quantity")
    entries = {}
    for name, value in respelled(table).items():
        try:
            entries[name] = read(value, *quantity(name).dimensions)
        except KeyProblem as problem:
            raise KeyProblem(f"{name}.{problem.key}", str(problem)) from problem
        except CoilrigError as error:
            raise KeyProblem(name, str(error)) from error
    return entries


def positive_amount(text: object, *dimensions: str) -> Amount:
    amount = parse_amount(text, *dimensions)
    if amount.value <= 0:
        raise CoilrigError(f"{text!r} must be more than zero")
    return amount


def _positive(dimension: str) -> BeforeValidator:
    return BeforeValidator(lambda text: positive_amount(text, dimension).default)


Metres = Annotated[float, _positive("length")]
SquareMetres = Annotated[float, _positive("area")]
Seconds = Annotated[float, _positive("time")]
Conductivity = Annotated[float, _positive("conductivity")]
Fraction = Annotated[float, _positive("fraction")]
AmountsByQuantity = Annotated[
    dict[str, Amount], PlainValidator(lambda table: by_quantity(table, parse_amount))
]
SideField = Annotated[SideName, BeforeValidator(canonical)]
