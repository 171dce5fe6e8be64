"""What each source of error contributes to each point's results."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from math import sqrt

import numpy as np

from coilrig.analysis.points.reduction import Points
from coilrig.analysis.uncertainty.propagation import COVERAGE, SLOPE, Propagation
from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.rig.quantities import MEASURED

Budgets = dict[str, dict[str, Array]]  # by point key, then by source

MANY_POINTS = 2000  # beyond it, only the main keys get a budget
SCATTER = "scatter"


@dataclass(frozen=True)
class Share:
    source: str
    share: float  # of the mean relative variance
    relative_standard: float
    relative_standard_without: float


@dataclass(frozen=True)
class UncertaintySummary:
    """The sources of error of the headline result, largest first, and the worst instrument."""

    coverage_factor: float
    key: str
    sources: list[Share]
    improve_first: str | None


def headline(points: Points) -> str:
    """The film that the balance solves for; where no point has one, U or UA."""
    film = f"alpha_{points.exchanger.service.solves_for}_w_m2k"
    if film in points.results and (points.usable.any() or not points.has_u.any()):
        return film
    return points.overall_key


def point_budgets(bias: Propagation, scatter: Propagation) -> Budgets:
    budgets, points = {}, bias.points
    main = dict.fromkeys((headline(points), "q_w", points.overall_key))
    for key in main if len(points.mask) > MANY_POINTS else points.results:
        value = partial(_result, key)
        budgets[key] = {name: np.abs(change) for name, change in bias.changes(value).items()}
        for name in [name for name in budgets[key] if name.endswith(SLOPE)]:
            sensor = name.removesuffix(SLOPE)
            budgets[key][sensor] = np.hypot(budgets[key][sensor], budgets[key].pop(name))
        if parts := scatter.changes(value):
            budgets[key][SCATTER] = _combined(parts)
    return budgets


def _result(key: str, points: Points) -> Array:
    return points.results[key]


def _combined(budget: Mapping[str, Array]) -> Array:
    with np.errstate(over="ignore"):
        return as_array(np.sqrt(sum(np.square(part) for part in budget.values())))


def standard(budget: Mapping[str, Array], values: Array) -> Array:
    """The standard uncertainty of `values`; NaN where nothing is known of it."""
    return np.where(np.isfinite(values), _combined(budget) if budget else np.nan, np.nan)


def interval(key: str, values: Array, expanded: Array) -> Array:
    """A row a point. A film's errors multiply it, so its interval is symmetric in the logarithm."""
    steps, values = np.outer(expanded, [-1.0, 1.0]), values[:, np.newaxis]
    with np.errstate(all="ignore"):
        return (
            values * np.exp(steps / values) if key.startswith(("alpha_", "nu_")) else values + steps
        )


def stated_rows(points: Points) -> Mask:
    """The points that have the headline result."""
    return points.has_u if headline(points) == points.overall_key else points.usable


def relative_expanded(points: Points, budgets: Budgets) -> Array:
    """Of the headline result, at the points where it is known."""
    key = headline(points)
    shares = (COVERAGE * standard(budgets[key], points[key]) / points[key])[stated_rows(points)]
    return as_array(shares[np.isfinite(shares)])


def summarise(points: Points, budgets: Budgets) -> UncertaintySummary:
    key, rows = headline(points), stated_rows(points)
    sources = _ranked(budgets[key], points[key], rows) if rows.any() else []
    instruments = (entry.source for entry in sources if entry.source in MEASURED)
    return UncertaintySummary(COVERAGE, key, sources, next(instruments, None))


def _ranked(budget: Mapping[str, Array], values: Array, rows: Mask) -> list[Share]:
    variances = {
        name: float(np.mean(np.nan_to_num(part[rows] / values[rows]) ** 2))
        for name, part in budget.items()
    }
    total = sum(variances.values())
    return [
        Share(name, variance / total, sqrt(variance), sqrt(max(total - variance, 0.0)))
        for name, variance in sorted(variances.items(), key=lambda item: -item[1])
        if variance > 0
    ]
