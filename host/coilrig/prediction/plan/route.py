"""The fewest changes, and then the fewest points, that reach a target."""

from collections.abc import Sequence
from math import inf

import numpy as np

from coilrig.analysis.fitting.correlation import MIN_JOINT_POINTS
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import as_array
from coilrig.prediction.plan.changes import Change, Truth, changes
from coilrig.prediction.plan.forecast import Setup, forecast
from coilrig.prediction.plan.records import Forecast, Route

Tried = Sequence[tuple[Change, Forecast]]

_MOST_CHANGES = 4
_WORTHWHILE = 0.9  # a change must leave no more than this of the uncertainty


def figure(found: Forecast) -> float:
    """What a target is held against: the typical point, and the correlation's band."""
    return max(found.typical or inf, found.correlation.band if found.correlation else 0.0)


def tried(setup: Setup, truth: Truth) -> Tried:
    """Every single change with its forecast, the best first."""
    found = [(change, forecast(change.setup)) for change in changes(setup, truth)]
    return sorted(found, key=lambda pair: pair[1].typical or inf)


def route_to(target: float, setup: Setup, found: Forecast, first: Tried, truth: Truth) -> Route:
    """`found` is the forecast of `setup`, and `first` those of its single changes."""
    made: list[str] = []
    for turn in range(_MOST_CHANGES):
        if figure(found) <= target or not (options := tried(setup, truth) if turn else first):
            break
        free = [pair for pair in options if pair[0].kind == "reconcile"]
        change, better = min(
            [pair for pair in free if figure(pair[1]) <= target] or options,
            key=lambda pair: figure(pair[1]),
        )
        if figure(better) > max(target, _WORTHWHILE * figure(found)):
            break
        made += [pair[0].words for pair in free if better.reconciled and pair[0] is not change]
        made.append(change.words)
        setup, found = change.setup, better
    if reached := figure(found) <= target:
        setup, found = _fewest(target, setup, found)
    points = [{name: str(amount) for name, amount in point.items()} for point in setup.settings]
    return Route(target, reached, made, points, setup.hours, found)


def _fewest(target: float, whole: Setup, found: Forecast) -> tuple[Setup, Forecast]:
    """By bisection along an order that spreads the points. No fit of the whole may be lost."""
    order, best = _spread(whole, np.flatnonzero(np.isfinite(found.points))), (whole, found)
    too_few, enough = MIN_JOINT_POINTS - 1, len(order)
    while enough - too_few > 1:
        count = (too_few + enough) // 2
        part = whole.only(np.sort(order[:count]))
        less = forecast(part)
        kept = (less.correlation or not found.correlation) and (less.joint or not found.joint)
        if kept and figure(less) <= target:
            enough, best = count, (part, less)
        else:
            too_few = count
    return best


def _spread(setup: Setup, rows: Index) -> Index:
    """Each next point is the furthest from those before it, so the corners come first."""
    places = np.column_stack(
        [setup.truth[name][rows] for name in setup.settings[0]] or [as_array(rows)]
    )
    places = (places - places.min(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-300)
    order, distance = [], np.full(len(rows), np.inf)
    for _ in rows:
        order.append(chosen := int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(places - places[chosen], axis=1))
        distance[chosen] = -1
    return rows[order]
