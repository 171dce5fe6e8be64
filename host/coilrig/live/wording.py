"""Numbers and units as the operator reads them."""

import math
from collections.abc import Mapping

from coilrig.rig.flows import usable_conditions
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Amount, Unit

MISSING = "–"


def label(quantity: str) -> str:
    return MEASURED[quantity].label


def unit_text(unit: Unit, *, difference: bool = False) -> str:
    text = unit.name.replace("degC", "K") if difference else str(unit)
    return text.replace("deg", "°").replace("m3", "m³").replace("cm2", "cm²")


def amount_text(amount: Amount) -> str:
    return f"{amount.value:g} {unit_text(amount.unit)}"


def figures(value: float, count: int) -> str:
    """At least `count` significant figures, without an exponent where that is readable."""
    if value == 0 or not 1e-6 <= abs(value) < 1e7:
        return f"{value:.{count}g}"
    return f"{value:.{max(0, count - 1 - math.floor(math.log10(abs(value))))}f}"


def clock(seconds: float) -> str:
    """As in "6:10" or "1:06:10"."""
    minutes, rest = divmod(max(0, round(seconds)), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes > 59 else f"{minutes}:{rest:02}"
    )


def to_default(
    rig: Rig, name: str, amount: Amount, means: Mapping[str, float], *, difference: bool = False
) -> float:
    """As `in_default_unit`, but a volume flow keeps a density while its thermometer is out."""
    conditions = usable_conditions(rig, means)
    return float(in_default_unit(rig, name, amount, conditions, difference=difference))


def from_default(
    rig: Rig,
    name: str,
    value: float,
    unit: Unit,
    means: Mapping[str, float],
    *,
    difference: bool = False,
) -> float:
    zero = 0.0 if difference else to_default(rig, name, Amount(0.0, unit), means)
    size = to_default(rig, name, Amount(1.0, unit), means, difference=True)
    return (value - zero) / (-size if unit.vacuum and not difference else size)
