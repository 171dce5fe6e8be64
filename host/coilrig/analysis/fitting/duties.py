"""Duty simulated from the fitted correlations, and distillate against condensed steam."""

from typing import Any

import numpy as np

from coilrig.analysis.fitting.correlation import Fit, deviations
from coilrig.analysis.fitting.estimates import estimate, linear_fit, r_squared, span
from coilrig.analysis.fitting.fits import Fits
from coilrig.analysis.fitting.laws import length_ratio
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.services.evaporator import published_resistances

_LEAST_SPAN = 1.05  # of the condensed flow, for a line with an intercept


def simulated_duty(groups: list[Fits], points: Points) -> dict[str, Any] | None:
    """What the fitted films would pass at each point's measured temperature differences."""
    simulated = np.full(len(points.mask), np.nan)
    for fits in groups:
        if fits.tube:
            with np.errstate(all="ignore"):
                simulated[fits.rows] = _duty(fits.tube, fits.annulus, points)
    rows = np.flatnonzero(np.isfinite(simulated))
    if not len(rows):
        return None
    measured, simulated = points["q_w"][rows], simulated[rows]
    intercept, slope = linear_fit([measured], simulated)
    return {
        "points": rows + 1,
        "measured_w": measured,
        "simulated_w": simulated,
        "r2": r_squared(simulated, simulated - intercept - slope * measured),
        **deviations(simulated / measured - 1),
    }


def _duty(tube: Fit, annulus: Fit | None, points: Points) -> Array:
    rows, alpha_tube = tube.law.rows, tube.law.film(tube.constants, points)
    if annulus is not None:
        inner, area = published_resistances(points.geometry, alpha_tube)
        outer = 1 / (annulus.law.film(annulus.constants, points) * area)
        return as_array(points["lmtd_k"][rows] / (inner + outer))
    assert points.network is not None
    tube_resistance = points.network.tube_ratio / alpha_tube
    return as_array(points["q_w"][rows] / length_ratio(points.network, rows, tube_resistance))


def distillate(errors: Propagation, rows: Index) -> dict[str, Any] | None:
    """distillate = ratio m_vapor, and the same with an intercept to test the proportion."""
    points = errors.points
    if "distillate" not in points.inputs or "m_vapor_kg_s" not in points.results:
        return None
    rows = rows[np.isfinite(points["distillate"][rows])]
    if len(rows) < 2:
        return None
    scale = float(points["m_vapor_kg_s"][rows].mean())

    def axes(points: Points) -> tuple[Array, Array]:
        return points["m_vapor_kg_s"][rows] / scale, points["distillate"][rows] / scale

    def residuals(line: Array, points: Points) -> Array:
        x, y = axes(points)
        return as_array(y - line[-1] * x - line[:-1].sum())

    x, y = axes(points)
    ratio = estimate(residuals, np.array([x @ y / (x @ x)]), errors, rows)
    uncertainty = {"ratio": ratio.describe(ratio.values[0], [1.0])}
    document = {"points": rows + 1, "ratio": ratio.values[0]}
    document |= dict.fromkeys(("slope", "intercept_kg_s", "r2"))
    if len(rows) >= 3 and span(x) >= _LEAST_SPAN:
        line = estimate(residuals, linear_fit([x], y), errors, rows)
        intercept, slope = line.values[0] * scale, line.values[1]
        document |= {"slope": slope, "intercept_kg_s": intercept}
        document["r2"] = r_squared(y, line.residuals)
        uncertainty["slope"] = line.describe(slope, [0.0, 1.0])
        uncertainty["intercept_kg_s"] = line.describe(intercept, [scale, 0.0])
    return document | {"uncertainty": uncertainty}
