"""What a fit's uncertainty makes of a rating.

The constants are strongly correlated, and a result gives each only its own interval. So the fit
is linearised again about its constants, on the points and the rig file that the result holds.
Its covariance gives each rated point one figure, the uncertainty of the surface that its duty
needs, and the point is rated again with that much more and that much less.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import log, sqrt
from typing import Any

import numpy as np

from coilrig.analysis.fitting.estimates import estimate
from coilrig.analysis.fitting.laws import FOULING_NAME
from coilrig.analysis.points.no_heat import NoHeatCheck
from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.reduction import Points, evaluate, exchanger_of
from coilrig.analysis.reconciliation.estimate import Estimate
from coilrig.analysis.result.pushable import Chosen
from coilrig.analysis.uncertainty.model_error import model_sources
from coilrig.analysis.uncertainty.propagation import (
    ANNULUS_CORRELATION,
    COVERAGE,
    Propagation,
    Source,
    bias_sources,
)
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.solve.conductance import Films, OverallLaw, Rated
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.prediction.rating.case import Case, in_default_units
from coilrig.rig.model import Rig
from coilrig.rig.quantities import COUNTERFLOW, MEASURED

_RATED = (
    *("q_w", "t_tube_out", "t_annulus_out", "flow_tube", "flow_annulus", "m_vapor_kg_s"),
    *("quality_out", "superheat_k", "effectiveness", "ua_total_w_k"),
)
_AVAILABLE = "ua_available_w_k"
_SIZED = ("length_m", "area_m2", _AVAILABLE)
_DAMAGE = (AttributeError, IndexError, KeyError, TypeError, ValueError)
_LEFT_OUT = {"excluded", "unsteady"}
_SCATTER = "the fit's scatter"
_WITH_LIMITS = f"{_SCATTER} and the rig file's limits of error"
_WITHOUT_LIMITS = f"{_SCATTER} alone, as the rig file states no limits of error"


@dataclass(frozen=True)
class Spread:
    """A function of the constants with gradient g has the 95 % half-width sqrt(g' squares g).

    `loose` is a further half-width whose correlation with the rest is unknown, so it adds in full.
    """

    names: tuple[str, ...]  # as a law's `nudged` takes them
    squares: Array
    basis: str
    loose: Array | None = None

    def half_width(self, gradients: Array) -> Array:
        """`gradients` has a row for each point."""
        squares = np.einsum("ij,jk,ik->i", gradients, self.squares, gradients)
        extra = 0.0 if self.loose is None else np.abs(gradients @ self.loose)
        return as_array(np.sqrt(np.maximum(squares, 0.0)) + extra)


@dataclass(frozen=True)
class Uncertainty:
    """95 % intervals by key, in default units. `basis` says what they cover, or why there are none.

    They are of the exchanger's mean behaviour at exactly these inlets.
    """

    basis: str
    intervals: dict[str, tuple[Any, Any]]


def uncertainty_of(case: Case, inlets: Inlets, rated: Rated, duty: Array | None) -> Uncertainty:
    """`duty` is what a sizing was asked for."""
    if (chosen := case.correlation.chosen) is None:
        return Uncertainty("constants carry none; give --correlation with a result.json", {})
    with np.errstate(all="ignore"):
        if not (spread := spread_of(chosen, case.fitted_on)):
            return Uncertainty("the result holds too few points to tell it; take more", {})
        half = spread.half_width(case.slopes(spread.names, inlets, rated))
        ends = [case.rate(inlets, duty, np.exp(sign * half)).values for sign in (1, -1)]
        first, second = map(in_default_units, ends)
        if _AVAILABLE in first:
            first[_AVAILABLE], second[_AVAILABLE] = first[_AVAILABLE] * np.exp([-half, half])
    keys = [key for key in (_RATED if duty is None else _SIZED) if key in first]
    return Uncertainty(
        spread.basis,
        {
            key: (np.minimum(first[key], second[key]), np.maximum(first[key], second[key]))
            for key in keys
            if key not in inlets.given
        },
    )


def spread_of(chosen: Chosen, rig: Rig | None) -> Spread | None:
    """The band comes second, as it holds errors of the model that a rating by that cancels."""
    for way in (partial(_linearised, chosen, rig), partial(_from_band, chosen)):
        with suppress(*_DAMAGE):
            if (spread := way()) and np.isfinite(spread.squares).all():
                return spread
    return None


def _linearised(chosen: Chosen, rig: Rig | None) -> Spread | None:
    law, entry, table = chosen.law, chosen.entry, chosen.result["points"]
    measured = [name for name in (*MEASURED, COUNTERFLOW) if name in table[0]]
    columns = {name: as_array([point[name] for point in table]) for name in measured}
    rows, names = np.array(entry["points"], np.intp) - 1, _free(chosen)
    if rig is None or len(rows) <= len(names):
        return None
    points = evaluate(rig, exchanger_of(rig, chosen.method), columns)
    typical = np.mean(1 / points["ua_w_k"][rows])

    def residuals(changes: Array, points: Points) -> Array:
        """Those that the fit itself made least."""
        moved, point = law.nudged(dict(zip(names, changes, strict=True))), _with_inferred(points)
        if isinstance(moved, OverallLaw):
            return as_array((1 / point["ua_w_k"] - moved.resistance(point))[rows] / typical)
        if chosen.fit == "joint":
            return np.log(moved.needs(points.exchanger, points.network, point).fill[rows])
        fitted = moved.tube.nusselt(point["re_tube"], point["pr_tube"])
        return np.log(point["nu_tube"] / fitted)[rows]

    stated = _remaining(chosen, rig, points) if _reconciled(chosen) else bias_sources(rig, columns)
    sources = [*stated, *model_sources(points.exchanger)]
    exact = [ANNULUS_CORRELATION] * (chosen.fit != "energy-balance")
    found = estimate(
        residuals, np.zeros(len(names)), Propagation(rig, points, sources), rows, exact
    )
    if not sqrt(np.mean(found.residuals**2)) <= 2 * entry["rms_deviation"] + 1e-4:
        return None  # these are not the points that gave these constants
    random = found.student * found.random_share * found.deviation * found.inverse
    moves = np.column_stack([random, *(COVERAGE * bias for bias in found.biases.values())])
    # The rating uses the same laws as the reduction did, so most of their errors cancel.
    shared = {source.name: (source.name, 1.0) for source in sources[len(stated) :]}
    shared[ANNULUS_CORRELATION] = "annulus", (rig.method.annulus_limit or 0.0) / sqrt(3)
    for column, source in enumerate(found.biases, len(rows)):
        if source in shared:
            name, size = shared[source]
            own = COVERAGE * size * (np.arange(moves.shape[1]) == column)
            names, moves = (*names, name), np.vstack([moves, own])
    basis = _WITH_LIMITS + ", reconciled" * _reconciled(chosen) if stated else _WITHOUT_LIMITS
    if chosen.method == "marching":
        basis += ", with the marching model's error"
    return Spread(names, moves @ moves.T, basis)


def _reconciled(chosen: Chosen) -> bool:
    found = chosen.result.get("reconciliation")
    return isinstance(found, Mapping) and bool(found.get("applied") and found.get("redundancy"))


def _remaining(chosen: Chosen, rig: Rig, points: Points) -> list[Source]:
    """The errors that reconciling left, found again from the means as they were read."""
    record, table = chosen.result["reconciliation"], chosen.result["points"]
    read = {**points.inputs, **{name: as_array(x) for name, x in record["readings"].items()}}
    checks = [NoHeatCheck(**check) for check in record.get("no_heat", ())]
    operating = OperatingPoints("rows", read, {"series": [""] * len(table)}, no_heat=checks)
    left_out = [row for row, point in enumerate(table) if _LEFT_OUT & {*point["flags"]}]
    return Estimate(rig, points.exchanger, operating, left_out).corrected()[1]


def _free(chosen: Chosen) -> tuple[str, ...]:
    if isinstance(chosen.law, OverallLaw):
        return "r0", *chosen.law.slopes
    entry, names = chosen.entry, ["a", "b", "c"]
    if chosen.fit == "joint":
        names += ["annulus", *["annulus_exponent"] * ("annulus_exponent" in entry)]
        names += ["fouling"] * (FOULING_NAME in entry.keys() - entry["held"])
    return tuple(name for name in names if name not in entry["held"])


def _with_inferred(points: Points) -> Mapping[str, Array]:
    found = {key.removeprefix("inferred_"): column for key, column in points.results.items()}
    return found | points.inputs


def _from_band(chosen: Chosen) -> Spread | None:
    """The band's squared half-width is a quadratic in ln Re, which is the covariance of a and b."""
    if chosen.fit != "energy-balance" or not isinstance(chosen.law, Films):
        return None  # the tube's band alone misses how a joint fit's two films offset each other
    entry = chosen.entry
    re, low, high = (as_array(entry["band"][key]) for key in ("re", "low", "high"))
    middle, squared = float(np.log(re).mean()), (np.log(high / low) / 2) ** 2
    terms = np.vander(np.log(re) - middle, 3, increasing=True)
    if not np.isfinite([*squared, *terms.flat]).all():
        return None
    level, both, slope = np.linalg.lstsq(terms, squared, rcond=1e-9)[0]
    to_constants = np.array([[1.0, -middle], [0.0, 1.0], [0.0, 0.0]])
    squares = to_constants @ np.array([[level, both / 2], [both / 2, slope]]) @ to_constants.T
    loose = None
    if "c" not in entry["held"]:
        least, most = entry["uncertainty"]["c"]["interval"]
        loose = (most - least) / 2 * np.array([-log(entry["band"]["pr"]), 0.0, 1.0])
    biased = len(entry["uncertainty"]["a"]["budget"]) > 1
    return Spread(("a", "b", "c"), squares, "the fit's band" if biased else _WITHOUT_LIMITS, loose)
