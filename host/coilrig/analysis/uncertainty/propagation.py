"""First-order propagation of each source of error through the whole reduction.

A source's error is one unknown number, common to every point. The reduction is run again with
each source nudged, and whatever is computed from the points gets its sensitivity from that.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import sqrt
from typing import Any

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.reduction import Points, evaluate
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.flags import MEANINGLESS, Flag
from coilrig.physics.services.zones import Model
from coilrig.rig.model import Rig

Case = tuple[Model, dict[str, Array]]  # what a reduction takes

COVERAGE = 2.0
MANY_POINTS = 2000  # beyond it, only the main keys get a budget
SCATTER = "scatter"
ANNULUS_CORRELATION = "annulus_correlation"

_NUDGE = 1e-4  # of a standard uncertainty
_BRANCHES = int(MEANINGLESS | Flag.WET_OUTLET)  # across these a result jumps
_DIMENSIONS = {
    "tube_inner_diameter": "d_i",
    "tube_outer_diameter": "d_o",
    "shell_inner_diameter": "d_shell",
    "length": "length",
    "coil_diameter": "coil_diameter",
    "wall_conductivity": "wall_conductivity",
}


@dataclass(frozen=True)
class Source:
    """`shift(case, n)` is the case with this source in error by n standard uncertainties."""

    name: str
    shift: Callable[[Case, Any], Case]
    distribution: str = "rectangular"


def bias_sources(rig: Rig, columns: Mapping[str, Array]) -> list[Source]:
    """The sensors, dimensions and correlation for which the rig file states a limit."""
    sources = []
    for name, channel in rig.channels.items():
        moved = sensors.gauge_channels(rig, columns) if name == "p_ambient" else [name]
        if channel.limit and name in columns and moved:
            standard = np.nan_to_num(sensors.limit(rig, name, columns)) / channel.limit_divisor
            shift = partial(_shift_readings, moved, standard)
            sources.append(Source(name, shift, channel.distribution))
    for name, attribute in _DIMENSIONS.items():
        limit = getattr(rig.geometry.limits, name)
        if limit and getattr(rig.exchanger, attribute):
            sources.append(Source(name, partial(_shift_dimension, attribute, limit / sqrt(3))))
    if limit := rig.method.annulus_limit:
        sources.append(Source(ANNULUS_CORRELATION, partial(_shift_annulus, limit / sqrt(3))))
    return sources


def scatter_sources(errors: Mapping[str, Array]) -> list[Source]:
    """The standard error of each window's mean, which differs from point to point."""
    return [
        Source(name, partial(_shift_readings, [name], error), "normal")
        for name, error in errors.items()
        if error.any()
    ]


def _shift_readings(names: list[str], standard: Array, case: Case, size: Any) -> Case:
    model, columns = case
    return model, columns | {name: columns[name] + size * standard for name in names}


def _shift_dimension(attribute: str, standard: float, case: Case, size: float) -> Case:
    model, columns = case
    value = getattr(model.geometry, attribute) + size * standard
    return replace(model, geometry=replace(model.geometry, **{attribute: value})), columns


def _shift_annulus(standard: float, case: Case, size: float) -> Case:
    model, columns = case
    return replace(model, annulus_factor=model.annulus_factor * (1 + size * standard)), columns


class Propagation:
    """The points, and the same points with each source nudged up and down."""

    def __init__(self, rig: Rig, model: Model, points: Points, sources: list[Source]) -> None:
        self.points = points
        self._nudged = {
            source.name: [
                evaluate(rig, *source.shift((model, points.inputs), size))
                for size in (_NUDGE, -_NUDGE)
            ]
            for source in sources
        }

    def changes(
        self, value: Callable[[Points], Array], rows: Any = slice(None)
    ) -> dict[str, Array]:
        """How one standard uncertainty of each source moves `value`, which has these `rows`."""
        found = {}
        with np.errstate(all="ignore"):
            middle = value(self.points)
            for name, (up, down) in self._nudged.items():
                smooth = ((up.mask ^ self.points.mask) & _BRANCHES)[rows] == 0
                step = value(up) - middle
                if not smooth.all():
                    step = np.where(smooth, step, middle - value(down))
                found[name] = step / _NUDGE
        return found


def main_keys(points: Points) -> tuple[str, ...]:
    """The film that the balance solves for, then the duty and U."""
    film = "alpha_annulus_w_m2k" if points.network is None else "alpha_tube_w_m2k"
    return film, "q_w", "u_w_m2k"


def point_budgets(bias: Propagation, scatter: Propagation) -> dict[str, dict[str, Array]]:
    """For each point key, what each source contributes to its standard uncertainty."""
    budgets = {}
    many = len(bias.points.mask) > MANY_POINTS
    for key in main_keys(bias.points) if many else bias.points.results:
        value = partial(_result, key)
        budgets[key] = {name: np.abs(change) for name, change in bias.changes(value).items()}
        if parts := scatter.changes(value):
            budgets[key][SCATTER] = combined(parts)
    return budgets


def _result(key: str, points: Points) -> Array:
    return points.results[key]


def combined(budget: Mapping[str, Any]) -> Array:
    with np.errstate(over="ignore"):
        return as_array(np.sqrt(sum(np.square(part) for part in budget.values())))


def ranked_sources(budget: Mapping[str, Array], values: Array, rows: Any) -> list[dict[str, Any]]:
    """The sources by their share of the mean relative variance of `values`, largest first."""
    if not len(values[rows]):
        return []
    variances = {
        name: float(np.mean(np.nan_to_num(part[rows] / values[rows]) ** 2))
        for name, part in budget.items()
    }
    total = sum(variances.values())
    return [
        {
            "source": name,
            "share": variance / total,
            "relative_standard": sqrt(variance),
            "relative_standard_without": sqrt(max(total - variance, 0.0)),
        }
        for name, variance in sorted(variances.items(), key=lambda item: -item[1])
        if variance > 0
    ]
