"""A stretch or a file with no heat flow, in which the thermometers must agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coilrig.analysis.points.averages import Averages, Members
from coilrig.analysis.points.steady import Index
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.streams import SIDES
from coilrig.rig.measurements import Window
from coilrig.rig.quantities import MEASURED, canonical

THERMOMETERS = tuple(name for name in MEASURED if MEASURED[name].dimensions == ("temperature",))


@dataclass(frozen=True)
class NoHeatWindow(Window):
    """Among a guided campaign's windows, the one that is its check and no operating point."""


@dataclass(frozen=True)
class NoHeatCheck:
    """Each thermometer's mean in degC, and that mean's standard error."""

    origin: str
    means: dict[str, float]
    errors: dict[str, float]


def thermometers(exchanger: Exchanger, chosen: Sequence[str] = ()) -> list[str]:
    """By default those of the streams that stay single-phase: the others are dry without heat."""
    names = [canonical(name.strip()) for entry in chosen for name in entry.split(",")]
    for name in names:
        if name not in THERMOMETERS:
            raise CoilrigError(f"{name!r} is not a thermometer; {suggest(name, THERMOMETERS)}")
    wet = [side for side in SIDES if side != exchanger.service.changing]
    return list(dict.fromkeys(names or (f"t_{s}_{end}" for s in wet for end in ("in", "out"))))


def no_heat_check(
    origin: str, columns: Mapping[str, Any], rows: Index, names: Sequence[str]
) -> NoHeatCheck:
    members = Members(np.zeros(rows.max(initial=0) + 1), [rows])
    found = {name: Averages(members, columns[name]) for name in names if name in columns}
    found = {name: each for name, each in found.items() if each.count[0]}
    if len(found) < 2:
        raise CoilrigError(
            f"the no-heat check ({origin}) needs readings of two or more of {', '.join(names)}, "
            f"and has {', '.join(found) or 'none'}; name others with --no-heat-channels"
        )
    return NoHeatCheck(
        origin,
        {name: float(each.mean[0]) for name, each in found.items()},
        {name: float(each.error[0]) for name, each in found.items()},
    )
