"""Wilson plots: overall resistance as a constant plus a power of each flow that was varied."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.optimize import minimize_scalar

from coilrig.analysis.fitting.estimates import Estimate, estimate, linear_fit, r_squared, span
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.surfaces.geometry import Geometry
from coilrig.rig.method import WILSON_EXPONENTS

Exponent = float | Literal["fit"]

MIN_POINTS = 3
LEAST_SPAN = 1.05  # of the flow, largest over smallest; below it there is no line to draw
EXPONENT_STEP = 0.05  # the change in n for which the sensitivity is shown
_NUDGE = 1e-6


@dataclass(frozen=True)
class _Plot:
    """resistance = c0 + sum of c_i flow_i^-n. Each is scaled to its mean, so c is of order one."""

    resistance: Callable[[Points], Array]
    flows: tuple[str, ...]
    rows: Index
    errors: Propagation

    @property
    def scale(self) -> float:
        return float(self.resistance(self.errors.points)[self.rows].mean())

    def typical(self, flow: str) -> float:
        return float(self.errors.points[flow][self.rows].mean())

    def axes(self, points: Points, n: float) -> tuple[list[Array], Array]:
        xs = [(points[flow][self.rows] / self.typical(flow)) ** -n for flow in self.flows]
        return xs, self.resistance(points)[self.rows] / self.scale

    def line(self, n: float) -> Array:
        return linear_fit(*self.axes(self.errors.points, n))

    def residuals(self, line: Array, n: float, points: Points) -> Array:
        xs, y = self.axes(points, n)
        return as_array(y - line[0] - line[1:] @ np.array(xs))

    def fit(self, exponent: Exponent) -> tuple[float, Estimate]:
        """n, and the constants c0, c1, ..., followed by n if it was fitted."""
        if exponent != "fit":
            n = exponent
            return n, estimate(
                lambda line, points: self.residuals(line, n, points),
                self.line(n),
                self.errors,
                self.rows,
            )

        def cost(n: float) -> float:
            return float(np.sum(self.residuals(self.line(n), n, self.errors.points) ** 2))

        best = minimize_scalar(
            cost, bounds=WILSON_EXPONENTS, method="bounded", options={"xatol": 1e-8}
        ).x
        return float(best), estimate(
            lambda values, points: self.residuals(values[:-1], values[-1], points),
            np.append(self.line(best), best),
            self.errors,
            self.rows,
        )

    def constants(self, names: list[str], n: float, found: Estimate) -> dict[str, Any]:
        """The constants in their own units under these names, each with its uncertainty."""
        fitted = len(found.values) > len(names)

        def unscaled(values: Array) -> Array:
            power = values[-1] if fitted else n
            sizes = [1.0, *(self.typical(flow) ** power for flow in self.flows)]
            return np.append(values[: len(names)] * self.scale * np.array(sizes), power)

        values = unscaled(found.values)
        nudged = [unscaled(found.values + step) for step in _NUDGE * np.eye(len(found.values))]
        gradients = (np.array(nudged) - values).T / _NUDGE
        keys = [*names, "exponent"]
        uncertain = list(enumerate(keys if fitted else names))
        return {
            **dict(zip(keys, values, strict=True)),
            "exponent_fitted": fitted,
            "r2": r_squared(self.axes(self.errors.points, n)[1], found.residuals),
            "standard_errors": {key: found.standard_error(gradients[i]) for i, key in uncertain},
            "uncertainty": {key: found.describe(values[i], gradients[i]) for i, key in uncertain},
        }


def classical(errors: Propagation, series: Series, exponent: Exponent) -> dict[str, Any]:
    """1/U = intercept + slope v^-n for one series, and the film that the intercept implies.

    It takes the other side's film as constant along the series. The numbers are null where
    the series has too few points or too little change in flow.
    """
    points, rows = errors.points, series.rows
    speeds = [key for key in ("velocity_annulus_m_s", "velocity_tube_m_s") if key in points.results]
    speed = max(speeds, key=lambda key: span(points[key][rows]))
    varied, held = ("annulus", "tube") if speed == speeds[0] else ("tube", "annulus")
    key = f"alpha_{held}_w_m2k"
    document: dict[str, Any] = {
        "series": series.name,
        "solution": series.solution or None,
        "points": rows + 1,
        "varied": f"flow_{varied}",
        "flow_span": span(points[speed][rows]),
        "exponent": None if exponent == "fit" else exponent,
        "exponent_fitted": exponent == "fit",
        **dict.fromkeys(("slope", "intercept", "r2", "alpha_tube_w_m2k", key)),
        "alpha_energy_balance_w_m2k": points[key][rows].mean(),
        **dict.fromkeys(("deviation", "sensitivity", "x", "y")),
        "standard_errors": {},
        "uncertainty": {},
    }
    if len(rows) < MIN_POINTS + (exponent == "fit") or document["flow_span"] < LEAST_SPAN:
        return document
    plot = _Plot(lambda points: 1 / points.results["u_w_m2k"], (speed,), rows, errors)
    n, found = plot.fit(exponent)
    document |= plot.constants(["intercept", "slope"], n, found)
    document |= {"x": points[speed][rows] ** -n, "y": plot.resistance(points)[rows]}
    _add_film(document, held, plot, found)
    return document


def _add_film(document: dict[str, Any], side: str, plot: _Plot, found: Estimate) -> None:
    """alpha_tube = (d_o/d_i) / (intercept - R_w), or alpha_annulus = 1 / (intercept - R_w)."""
    key, geometry = f"alpha_{side}_w_m2k", plot.errors.points.geometry
    intercept, n = document["intercept"], document["exponent"]

    def film(intercept: float, geometry: Geometry) -> float:
        resistance = intercept - geometry.wall_resistance
        ratio = geometry.diameter_ratio if side == "tube" else 1.0
        return ratio / resistance if resistance > 0 else np.nan

    document["sensitivity"] = [
        {"exponent": other, "alpha_w_m2k": film(plot.line(other)[0] * plot.scale, geometry)}
        for other in (n - EXPONENT_STEP, n + EXPONENT_STEP)
    ]
    if np.isnan(alpha := film(intercept, geometry)):
        return
    document[key] = alpha
    document["deviation"] = alpha / document["alpha_energy_balance_w_m2k"] - 1
    first = np.eye(len(found.values))[0]
    rate = -plot.scale / (intercept - geometry.wall_resistance)  # of ln alpha with c0
    # A dimension reaches the film through R_w and d_o/d_i, as well as through the intercept.
    direct = plot.errors.changes(lambda p: np.log([film(intercept, p.geometry)]), plot.rows[:1])
    biases = {name: bias + first * direct[name] / rate for name, bias in found.biases.items()}
    document["standard_errors"][key] = alpha * found.standard_error(first * rate)
    document["uncertainty"][key] = replace(found, biases=biases).describe(
        alpha, first * rate, log=True
    )


def two_sided(errors: Propagation, rows: Index, exponent: Exponent) -> dict[str, Any] | None:
    """1/UA = r0 + r_tube flow_tube^-n + r_annulus flow_annulus^-n, in K/W with flows in kg/s.

    None unless both flows were varied, and not in step with each other.
    """
    points, flows = errors.points, ("flow_tube", "flow_annulus")
    if len(rows) < 4 + (exponent == "fit"):
        return None
    if min(span(points[flow][rows]) for flow in flows) < LEAST_SPAN:
        return None
    if abs(np.corrcoef([np.log(points[flow][rows]) for flow in flows])[0, 1]) > 0.98:
        return None
    plot = _Plot(lambda points: 1 / points.results["ua_w_k"], flows, rows, errors)
    geometry = points.geometry
    return {
        **plot.constants(["r0_k_w", "r_tube", "r_annulus"], *plot.fit(exponent)),
        "wall_k_w": geometry.wall_resistance / geometry.outer_area,
        "points": rows + 1,
    }
