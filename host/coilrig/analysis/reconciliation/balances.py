"""The balances that hold among a point's readings, and what else would give one."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from coilrig.analysis.points.reduction import Points, evaluate, exchanger_of
from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import Flag
from coilrig.physics.marching.service import model_of
from coilrig.physics.streams import SIDES
from coilrig.rig.model import Rig

Columns = Mapping[str, Array]

SATURATION, DUTIES, NO_HEAT = "saturation", "duties", "no-heat"
USUAL_K, USUAL_SHARE = 0.05, 0.005  # scatter about the saturation line, and between the duties

_WORST_K = 0.5
_UNSOUND = Flag.MISSING_INPUT | Flag.NO_DUTY | Flag.DUTY_MISMATCH | Flag.EXCLUDED
_SURELY_WET = 0.95  # of the outlet's quality


@dataclass(frozen=True)
class Balance:
    """`misfit` is zero at `rows` for true readings. The scatters are in its unit.

    `usual_scatter` stands in while the points are too few to show their own. Beyond
    `worst_scatter` the balance is taken not to hold. Scatter that the windows do not explain is
    laid to the two `sides`.
    """

    name: str
    misfit: Callable[[Columns], Array]
    rows: Mask
    sensors: tuple[str, ...]
    sides: tuple[str, str]
    usual_scatter: float
    worst_scatter: float


def saturated_pair(
    rig: Rig, exchanger: Exchanger, available: Collection[str]
) -> tuple[str, str] | None:
    """The vapour's thermometer, and the pressure that is read at its end of the tube.

    A friction law is too uncertain to carry a pressure over from the other end. Only a lumped
    balance that was not told where the tap is takes the pressure as the same at both.
    """
    service, thermometer = exchanger.service, exchanger.service.vapor_thermometer
    condenses = service.hot == service.changing
    if not thermometer or (condenses and exchanger.superheated_inlet):
        return None
    if service.changing != "tube":
        return thermometer, "p_annulus"
    if "p_tube_out" in available:
        return thermometer, "p_tube" if condenses else "p_tube_out"
    beside = exchanger.pressure_tap == ("inlet" if condenses else "outlet")
    uniform = not (model_of(exchanger) or "pressure_tap" in rig.method.model_fields_set)
    return thermometer, "p_tube" if beside or uniform else "p_tube_out"


def by_ends(rig: Rig, exchanger: Exchanger, columns: Columns) -> Points:
    """The lumped reduction at the vapour's own pressure. It gives any method's two duties."""
    pair, lumped = saturated_pair(rig, exchanger, columns), exchanger_of(rig, "consistent")
    at_vapor = {**columns}
    if pair and pair[1] == "p_tube_out" and pair[1] in columns:
        at_vapor["p_tube"] = columns["p_tube_out"]
    lumped = replace(lumped, superheated_inlet=exchanger.superheated_inlet)
    return replace(evaluate(rig, lumped, at_vapor), inputs=dict(columns))


def saturation(rig: Rig, points: Points, exchanger: Exchanger) -> Balance | None:
    """T_vapour - Tsat(p), in K."""
    pair = saturated_pair(rig, exchanger, points.inputs)
    if pair is None or not points.inputs.keys() >= set(pair):
        return None
    misfit = partial(_superheat, exchanger, *pair)
    rows = np.isfinite(misfit(points.inputs)) & ~points.flagged(_UNSOUND & ~Flag.DUTY_MISMATCH)
    if "quality_out" in points.results:
        rows &= points.flagged(Flag.WET_OUTLET) & (points["quality_out"] < _SURELY_WET)
    return Balance(SATURATION, misfit, rows, pair, pair, USUAL_K, _WORST_K) if rows.any() else None


def _superheat(exchanger: Exchanger, thermometer: str, pressure: str, columns: Columns) -> Array:
    line = exchanger.volatile.saturation(columns[pressure] * 1e3)
    return columns[thermometer] + ZERO_CELSIUS - line.temperature


def duties(rig: Rig, points: Points, exchanger: Exchanger) -> Balance | None:
    """ln(Q_tube / Q_annulus)."""
    if "heat_balance" not in points.results:
        return None
    rows = (points["heat_balance"] > 0) & ~points.flagged(_UNSOUND | Flag.WET_OUTLET)
    sensors, flows = duty_sensors(exchanger), ("flow_tube", "flow_annulus")
    worst = max(0.05, exchanger.heat_balance_limit)
    misfit = partial(_duty_ratio, rig, exchanger)
    return Balance(DUTIES, misfit, rows, sensors, flows, USUAL_SHARE, worst) if rows.any() else None


def duty_sensors(exchanger: Exchanger) -> tuple[str, ...]:
    single = [side for side in SIDES if side != exchanger.service.changing]
    ends = (f"t_{side}_{end}" for side in single for end in ("in", "out"))
    return ("flow_tube", "flow_annulus", *ends)


def _duty_ratio(rig: Rig, exchanger: Exchanger, columns: Columns) -> Array:
    return as_array(np.log(by_ends(rig, exchanger, columns)["heat_balance"]))


def wanted(rig: Rig, exchanger: Exchanger, available: Collection[str]) -> Iterator[str]:
    """Quantities that would each complete a balance, the most telling first."""
    for needed in (duty_sensors(exchanger), saturated_pair(rig, exchanger, available) or ()):
        if len(lacking := [name for name in needed if name not in available]) == 1:
            yield lacking[0]


def condensate(exchanger: Exchanger) -> str | None:
    """The flow that can be collected and weighed, where a stream condenses."""
    side = exchanger.service.changing
    return f"flow_{side}" if side and side == exchanger.service.hot else None
