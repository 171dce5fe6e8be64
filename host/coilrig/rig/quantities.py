"""The quantities of an experiment: their default units, and which ones a service needs."""

from dataclasses import dataclass
from typing import Literal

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
    return Quantity(label, "kg/s", ("mass flow", "volume flow"))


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
}
LABELS = ("series", "solution")  # text that groups points

_ANNULUS = ("t_annulus_in", "t_annulus_out", "flow_annulus")
_REQUIRED: dict[Service, tuple[str, ...]] = {
    "condenser": ("p_tube", "t_tube_out", *_ANNULUS),
    "evaporator": ("p_tube", "t_tube_in", "t_tube_out", "flow_tube", *_ANNULUS),
    "liquid": ("t_tube_in", "t_tube_out", "flow_tube", *_ANNULUS),
}


def required(service: Service, *, superheated_inlet: bool = False) -> tuple[str, ...]:
    extra = ("t_tube_in",) if service == "condenser" and superheated_inlet else ()
    return _REQUIRED[service] + extra


def quantity(name: str) -> Quantity:
    if name not in MEASURED:
        raise CoilrigError(f"{name!r} is not a quantity; {suggest(name, MEASURED)}")
    return MEASURED[name]
