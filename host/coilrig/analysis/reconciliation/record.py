"""An estimate and the result that goes with it, as the record that the result holds."""

from collections.abc import Iterator
from dataclasses import replace
from math import sqrt

import numpy as np

from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.steady import Index
from coilrig.analysis.reconciliation import wording
from coilrig.analysis.reconciliation.balances import DUTIES, NO_HEAT, SATURATION
from coilrig.analysis.reconciliation.estimate import DETECTED, Estimate
from coilrig.analysis.reconciliation.gain import Gain
from coilrig.analysis.result.reconciled import Bias, ChiSquare, FitBand, HeldBalance, Reconciliation
from coilrig.analysis.result.records import Result
from coilrig.analysis.uncertainty.budgets import SCATTER, relative_expanded, stated_rows
from coilrig.physics.arrays import Array, as_array
from coilrig.rig.model import Rig

_MOST_PREVIEWED = 100  # points


def applied(estimate: Estimate, result: Result) -> Reconciliation:
    """`result` is of the corrected readings."""
    after = _stated(result)
    if not estimate.redundant:
        return replace(_head(estimate, result, after, None), suspects=wording.suspects(estimate))
    gain = _gain(estimate, result, np.arange(len(result.points)))
    read = estimate.operating.means
    return replace(
        _head(estimate, result, gain.before(), after),
        applied=True,
        assumption=wording.other_film(estimate.rig, result),
        balances=list(_balances(estimate, gain)),
        biases=list(_biases(estimate)),
        chi_square=ChiSquare(*estimate.system.test),
        suspects=wording.suspects(estimate),
        bands=list(_bands(estimate.rig, result)),
        no_heat=estimate.checks,
        readings={x: read[x] for x in read if any(x in each.moves for each in estimate.unknowns)},
    )


def preview(rig: Rig, result: Result) -> Reconciliation | None:
    """What reconciling would gain, from a sample of the points. None without any limit of error."""
    table = result.points
    rows = np.flatnonzero(stated_rows(table.reduced))
    if not len(rows) or not any(channel.limit for channel in rig.channels.values()):
        return None
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_PREVIEWED)).astype(int)]
    estimate = Estimate(rig, table.reduced.exchanger, _sample(table.operating, rows))
    after = _gain(estimate, result, rows).after(estimate.system) if estimate.redundant else None
    head = _head(estimate, result, _stated(result), after)
    return replace(head, suspects=wording.suspects(estimate))


def _sample(operating: OperatingPoints, rows: Index) -> OperatingPoints:
    return OperatingPoints(
        operating.basis,
        {name: values[rows] for name, values in operating.means.items()},
        {"series": [""] * len(rows)},
        errors={name: values[rows] for name, values in operating.errors.items()},
        unsteady={new: [] for new, old in enumerate(rows.tolist()) if old in operating.unsteady},
        no_heat=operating.no_heat,
    )


def _head(
    estimate: Estimate, result: Result, before: float | None, after: float | None
) -> Reconciliation:
    names = list(dict.fromkeys(block.name for block in estimate.system.blocks))
    advice = wording.advice(estimate, result)
    return Reconciliation(False, result.uncertainty.key, before, after, names, advice)


def _stated(result: Result) -> float | None:
    shares = relative_expanded(result.points.reduced, result.points.budgets)
    return float(np.median(shares)) if len(shares) else None


def _gain(estimate: Estimate, result: Result, rows: Index) -> Gain:
    points, key = result.points.reduced, result.uncertainty.key
    budget, rest = result.points.budgets[key], np.zeros(len(result.points))
    known = {*estimate.names, *(source.name for source in estimate.doubts), SCATTER}
    for name in budget.keys() - known:
        rest += np.nan_to_num(budget[name] / points[key]) ** 2
    return Gain(estimate, key, stated_rows(points)[rows], rest[rows])


def _balances(estimate: Estimate, gain: Gain) -> Iterator[HeldBalance]:
    system = estimate.system

    def held(name: str, unit: str, rows: Index, scatter: float | None) -> HeldBalance:
        assumption, without = wording.assumption(estimate, name), gain.after(system.without(name))
        return HeldBalance(name, assumption, unit, rows + 1, scatter, without)

    for equations in estimate.equations:
        name, scatter = equations.balance.name, equations.scatter.seen
        if name == DUTIES:
            yield held(name, "%", equations.rows, 100 * scatter)
        elif name == SATURATION:
            signature = system.signature(name)
            hidden = sqrt(DETECTED) * system.explain(signature).standard
            sizes, pressure = hidden * system.response(signature), equations.balance.sides[1]
            # Superheat leaves the pressure as the truth, and air the thermometer.
            air = {pressure: hidden / equations.sensitivity.by[pressure]}
            effect = max(gain.effect(sizes), gain.effect(sizes, **air))
            record = held(name, "K", equations.rows, scatter)
            yield replace(record, hidden=hidden, hidden_effect=effect)
    if estimate.checks:
        yield held(NO_HEAT, "K", np.zeros(0, np.intp), None)


def _biases(estimate: Estimate) -> Iterator[Bias]:
    system = estimate.system
    for name, channel in estimate.rig.channels.items():
        shares: Array = as_array([source.shares.get(name, 0.0) for source in estimate.unknowns])
        if channel.limit and shares.any():
            limit, unit = channel.limit.value, wording.step_unit(channel.limit)
            value, after = -shares @ system.solution, sqrt(shares @ system.covariance @ shares)
            before = float(np.linalg.norm(shares))
            yield Bias(name, unit, limit, limit * float(value), limit * before, limit * after)


def _bands(rig: Rig, result: Result) -> Iterator[FitBand]:
    several = len(result.solutions) > 1
    for group in result.solutions if several else [result]:
        for name, fit in (("correlation", group.correlation), ("joint", group.joint)):
            if fit and fit.sound:
                half = np.log(fit.band.high / fit.band.low) / 2
                rests = (
                    wording.MEASURED_FILM if name == "joint" else wording.other_film(rig, result)
                )
                solution = getattr(group, "solution", None)
                yield FitBand(
                    name, solution, rests or "", float(np.median(half)), half.max(), fit.apparent
                )
