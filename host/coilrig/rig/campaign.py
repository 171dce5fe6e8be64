"""The [campaign] section: the operating points to visit."""

from itertools import product
from math import prod
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from coilrig.errors import CoilrigError
from coilrig.rig.fields import KeyProblem, Seconds, Section, by_quantity, positive_amount
from coilrig.rig.units import Amount, parse_amount

_MOST_POINTS = 1000


def _read_settings(values: Any, *dimensions: str) -> tuple[Amount, ...]:
    if not isinstance(values, list) or not values:
        raise CoilrigError('needs a list of settings, such as ["4 L/min", "5 L/min"]')
    return tuple(parse_amount(value, *dimensions) for value in values)


def _read_tolerance(text: Any, *dimensions: str) -> Amount:
    share = () if "temperature" in dimensions else ("fraction",)  # % is of the setting
    return positive_amount(text, *dimensions, *share)


class CampaignSection(Section):
    dwell: Seconds = 600.0  # steady time taken for each point
    no_heat: Seconds | None = None  # it starts with a no-heat check this long
    settings: Annotated[
        dict[str, tuple[Amount, ...]],
        PlainValidator(lambda table: by_quantity(table, _read_settings)),
    ]
    tolerance: Annotated[
        dict[str, Amount], PlainValidator(lambda table: by_quantity(table, _read_tolerance))
    ] = {}  # noqa: RUF012 - pydantic copies it

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if (count := prod(map(len, self.settings.values()))) > _MOST_POINTS:
            raise KeyProblem(
                "settings", f"their combinations make {count:,} points; keep to {_MOST_POINTS:,}"
            )
        return self

    def points(self) -> list[dict[str, Amount]]:
        """Every combination of the settings; the quantity listed last changes fastest."""
        return [
            dict(zip(self.settings, chosen, strict=True))
            for chosen in product(*self.settings.values())
        ]
