"""Duty simulated from the fitted correlations, and distillate against condensed steam."""

from dataclasses import dataclass

import numpy as np

from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.estimates import (
    Uncertain,
    deviations,
    estimate,
    linear_fit,
    r_squared,
    span,
)
from coilrig.analysis.fitting.fits import Fits
from coilrig.analysis.fitting.laws import area_ratio, network_of
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.services import thesis

_LEAST_SPAN = 1.05  # of the condensed flow, for a line with an intercept


@dataclass(frozen=True)
class SimulatedDuty:
    """What the fitted films would pass at each point's measured temperature differences."""

    points: Index
    measured_w: Array
    simulated_w: Array
    r2: float
    rms_deviation: float
    max_deviation: float


@dataclass(frozen=True)
class Distillate:
    """distillate = ratio m_vapor, and the same with an intercept to test the proportion."""

    points: Index
    ratio: float
    slope: float | None
    intercept_kg_s: float | None
    r2: float | None
    uncertainty: dict[str, Uncertain]


def simulated_duty(groups: list[Fits], points: Points) -> SimulatedDuty | None:
    simulated = np.full(len(points.mask), np.nan)
    for fits in groups:
        if fits.tube:
            with np.errstate(all="ignore"):
                simulated[fits.tube.law.rows] = _duty(fits.tube, fits.annulus, points)
    rows = np.flatnonzero(np.isfinite(simulated))
    if not len(rows):
        return None
    measured, simulated = points["q_w"][rows], simulated[rows]
    intercept, slope = linear_fit([measured], simulated)
    r2 = r_squared(simulated, simulated - intercept - slope * measured)
    return SimulatedDuty(rows + 1, measured, simulated, r2, *deviations(simulated / measured - 1))


def _duty(tube: Fit, annulus: Fit | None, points: Points) -> Array:
    rows, alpha_tube = tube.law.rows, tube.law.film(tube.constants, points)
    if annulus is not None:
        inner, area = thesis.resistances(points.exchanger.surface, alpha_tube)
        outer = 1 / (annulus.law.film(annulus.constants, points) * area)
        return as_array(points["lmtd_k"][rows] / (inner + outer))
    network, outer_film = network_of(points), points["alpha_annulus_w_m2k"]
    needed = area_ratio(network, rows, network.tube_ratio / alpha_tube, outer_film)
    return as_array(points["q_w"][rows] / needed)


def distillate(errors: Propagation, rows: Index) -> Distillate | None:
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
    if len(rows) < 3 or span(x) < _LEAST_SPAN:
        return Distillate(rows + 1, ratio.values[0], None, None, None, uncertainty)
    line = estimate(residuals, linear_fit([x], y), errors, rows)
    intercept, slope = line.values[0] * scale, line.values[1]
    uncertainty["slope"] = line.describe(slope, [0.0, 1.0])
    uncertainty["intercept_kg_s"] = line.describe(intercept, [scale, 0.0])
    r2 = r_squared(y, line.residuals)
    return Distillate(rows + 1, ratio.values[0], slope, intercept, r2, uncertainty)
