"""The quantities of an experiment: their labels and default units."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from coilrig.errors import CoilrigError, suggest

Service = Literal["condenser", "evaporator", "liquid"]


@dataclass(frozen=True)
class Quantity:
    label: str
    default_unit: str
    dimensions: tuple[str, ...]


def _temperature(label: str) -> Quantity:
    return Quantity(label, "degC", ("temperature",))


def _pressure(label: str) -> Quantity:
    return Quantity(label, "kPa", ("pressure",))


def _flow(label: str) -> Quantity:
    return Quantity(label, "kg/s", ("mass flow", "volume flow", "standard volume flow"))


MEASURED: dict[str, Quantity] = {
    "p_tube": _pressure("tube pressure"),
    "t_tube_in": _temperature("tube inlet"),
    "t_tube_out": _temperature("tube outlet"),
    "t_annulus_in": _temperature("annulus inlet"),
    "t_annulus_out": _temperature("annulus outlet"),
    "flow_annulus": _flow("annulus flow"),
    "flow_tube": _flow("tube flow"),
    "p_annulus": _pressure("annulus pressure"),
    "p_ambient": _pressure("ambient pressure"),
    "distillate": _flow("distillate"),
    "q_absorber": Quantity("absorber duty", "W", ("power",)),
    "q_generator": Quantity("generator duty", "W", ("power",)),
    "q_evaporator": Quantity("evaporator duty", "W", ("power",)),
    "p_tube_out": _pressure("tube outlet pressure"),
    "t_ambient": _temperature("ambient temperature"),
    "t_wall": _temperature("wall temperature"),
}
LABELS = ("series", "solution")  # text that groups points

COUNTERFLOW = "counterflow"  # a column of 1 and 0, where a table gives each point's arrangement


def canonical(name: Any) -> Any:
    """`shell` is another name for the annulus."""
    return re.sub(r"(?<![a-z])shell(?![a-z])", "annulus", name) if isinstance(name, str) else name


def quantity(name: str) -> Quantity:
    if re.search("_(hot|cold)(_|$)", name):
        raise CoilrigError(
            f"{name!r} is not a quantity; here it is named by its side, so write tube or annulus "
            "for hot or cold"
        )
    if name not in MEASURED:
        raise CoilrigError(f"{name!r} is not a quantity; {suggest(name, MEASURED)}")
    return MEASURED[name]
