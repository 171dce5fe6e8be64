"""The [campaign] section: the operating points to visit."""

from itertools import product
from typing import Annotated, Any

from pydantic import PlainValidator

from coilrig.errors import CoilrigError
from coilrig.rig.fields import AmountsByQuantity, Seconds, Section, by_quantity
from coilrig.rig.units import Amount, parse_amount


def _read_settings(values: Any, *dimensions: str) -> tuple[Amount, ...]:
    if not isinstance(values, list) or not values:
        raise CoilrigError('needs a list of settings, such as ["4 L/min", "5 L/min"]')
    return tuple(parse_amount(value, *dimensions) for value in values)


class CampaignSection(Section):
    dwell: Seconds = 600.0  # steady time taken for each point
    settings: Annotated[
        dict[str, tuple[Amount, ...]],
        PlainValidator(lambda table: by_quantity(table, _read_settings)),
    ]
    tolerance: AmountsByQuantity = {}  # noqa: RUF012 - pydantic copies it

    def points(self) -> list[dict[str, Amount]]:
        """Every combination of the settings; the quantity listed last changes fastest."""
        return [
            dict(zip(self.settings, chosen, strict=True))
            for chosen in product(*self.settings.values())
        ]
