"""Wilson plots: overall resistance as a constant plus a power of each flow that was varied."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from coilrig.analysis.fitting.estimates import (
    Estimate,
    Uncertain,
    estimate,
    linear_fit,
    r_squared,
    span,
)
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.streams import SideName, other
from coilrig.rig.flows import SIDE_OF
from coilrig.rig.method import WILSON_EXPONENTS

Exponent = float | Literal["fit"]

MIN_POINTS = 3
LEAST_SPAN = 1.05  # of the flow, largest over smallest; below it there is no line to draw
LEAST_INFERRED_SPAN = 1.3  # a flow that rests on a temperature difference wanders by itself
EXPONENT_STEP = 0.05  # the change in n for which the sensitivity is shown
_IN_STEP = 0.98  # the correlation of two flows beyond which their films cannot be told apart
_NUDGE = 1e-6


@dataclass(frozen=True)
class Sensitivity:
    exponent: float
    alpha_w_m2k: float


@dataclass(frozen=True)
class WilsonPlot:
    """1/`ordinate` = intercept + slope `abscissa`^-exponent; each of the two is a point key.

    The numbers are None where the series has too few points or too little change in flow.
    """

    series: str
    solution: str | None
    points: Index
    varied: str
    flow_span: float
    exponent: float | None
    exponent_fitted: bool
    slope: float | None
    intercept: float | None
    r2: float | None
    alpha_tube_w_m2k: float | None
    alpha_annulus_w_m2k: float | None
    alpha_energy_balance_w_m2k: float | None
    deviation: float | None
    sensitivity: list[Sensitivity] | None
    x: Array | None
    y: Array | None
    abscissa: str
    ordinate: str
    slope_on_flow: float | None  # for the flow in kg/s
    alpha_varied_w_m2k: Array | None  # the varied side's film at each point, from the slope
    standard_errors: dict[str, float] = field(default_factory=dict)
    uncertainty: dict[str, Uncertain] = field(default_factory=dict)

    @property
    def held_side(self) -> SideName:
        return other(SIDE_OF[self.varied])

    @property
    def alpha(self) -> float | None:
        """The film that the intercept gives."""
        return self.alpha_tube_w_m2k if self.held_side == "tube" else self.alpha_annulus_w_m2k


@dataclass(frozen=True)
class TwoSided:
    """1/UA = r0 + r_tube flow_tube^-n + r_annulus flow_annulus^-n, in K/W with flows in kg/s."""

    r0_k_w: float
    r_tube: float
    r_annulus: float
    exponent: float
    exponent_fitted: bool
    r2: float
    standard_errors: dict[str, float]
    uncertainty: dict[str, Uncertain]
    wall_k_w: float | None
    points: Index


@dataclass(frozen=True)
class _Line:
    """The constants in their own units, each with its uncertainty."""

    values: dict[str, float]
    r2: float
    standard_errors: dict[str, float]
    uncertainty: dict[str, Uncertain]


def read(points: Points, key: str) -> Array:
    return points.results[key] if key in points.results else points.quantity(key)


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
        return float(read(self.errors.points, flow)[self.rows].mean())

    def axes(self, points: Points, n: float) -> tuple[list[Array], Array]:
        xs = [(read(points, flow)[self.rows] / self.typical(flow)) ** -n for flow in self.flows]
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

    def constants(self, names: list[str], n: float, found: Estimate) -> _Line:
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
        return _Line(
            dict(zip(keys, values.tolist(), strict=True)),
            r_squared(self.axes(self.errors.points, n)[1], found.residuals),
            {key: found.standard_error(gradients[i]) for i, key in uncertain},
            {key: found.describe(values[i], gradients[i]) for i, key in uncertain},
        )


def abscissa(points: Points, flow: str, rows: Index) -> str:
    """A liquid's velocity where that is known. A gas's film follows its mass flow."""
    side = SIDE_OF[flow]
    kelvin = points.inputs[f"t_{side}_in"][rows] + ZERO_CELSIUS
    pressure = points.inputs[f"p_{side}"][rows] * 1e3 if f"p_{side}" in points.inputs else np.nan
    gas = points.exchanger.side(side).fluid.is_gas(kelvin, pressure).any()
    return flow if gas or f"velocity_{side}_m_s" not in points.results else f"velocity_{side}_m_s"


def was_varied(points: Points, flow: str, rows: Index) -> bool:
    least = LEAST_SPAN if flow in points.inputs else LEAST_INFERRED_SPAN
    values = points.quantity(flow)[rows]
    return bool(values.min() > 0 and span(values) >= least)


def in_step(points: Points, flows: tuple[str, ...], rows: Index) -> bool:
    logs = [np.log(points.quantity(flow)[rows]) for flow in flows]
    return bool(abs(np.corrcoef(logs)[0, 1]) > _IN_STEP)


def classical(errors: Propagation, series: Series, exponent: Exponent) -> WilsonPlot:
    """One series, on whichever flow was varied. It takes the other side's film as constant."""
    points, rows = errors.points, series.rows
    keys = {flow: abscissa(points, flow, rows) for flow in points.exchanger.service.held}

    def merit(flow: str) -> tuple[bool, bool, float]:
        spread = np.nan_to_num(span(read(points, keys[flow])[rows]))
        return was_varied(points, flow, rows), flow in points.inputs, spread

    varied = max(keys, key=merit)
    own = points[f"alpha_{other(SIDE_OF[varied])}_w_m2k"][rows]
    drawn = WilsonPlot(
        series.name,
        series.solution or None,
        rows + 1,
        varied,
        merit(varied)[2],
        None if exponent == "fit" else exponent,
        exponent == "fit",
        slope=None,
        intercept=None,
        r2=None,
        alpha_tube_w_m2k=None,
        alpha_annulus_w_m2k=None,
        alpha_energy_balance_w_m2k=float(own.mean()) if np.isfinite(own).all() else None,
        deviation=None,
        sensitivity=None,
        x=None,
        y=None,
        abscissa=keys[varied],
        ordinate=points.overall_key,
        slope_on_flow=None,
        alpha_varied_w_m2k=None,
    )
    if len(rows) < MIN_POINTS + (exponent == "fit") or not was_varied(points, varied, rows):
        return drawn
    plot = _Plot(partial(_resistance, drawn.ordinate), (drawn.abscissa,), rows, errors)
    n, found = plot.fit(exponent)
    line, speeds = plot.constants(["intercept", "slope"], n, found), read(points, drawn.abscissa)
    slope, x = line.values["slope"], speeds[rows] ** -n
    drawn = replace(
        drawn,
        exponent=n,
        slope=slope,
        intercept=line.values["intercept"],
        r2=line.r2,
        x=x,
        y=plot.resistance(points)[rows],
        slope_on_flow=slope * float(np.mean(speeds[rows] / points.quantity(varied)[rows])) ** -n,
        standard_errors=line.standard_errors,
        uncertainty=line.uncertainty,
    )
    wall = points.exchanger.surface.wall
    if wall is None or "u_w_m2k" not in points.results:
        return drawn
    ratio = wall.ratio if drawn.held_side == "annulus" else 1.0
    drawn = replace(drawn, alpha_varied_w_m2k=ratio / (slope * x) if slope > 0 else None)
    return _with_film(drawn, plot, found, n, line.values["intercept"])


def _resistance(key: str, points: Points) -> Array:
    return 1 / points.results[key]


def _with_film(
    drawn: WilsonPlot, plot: _Plot, found: Estimate, n: float, intercept: float
) -> WilsonPlot:
    """alpha_tube = (d_o/d_i) / (intercept - R_w), or alpha_annulus = 1 / (intercept - R_w)."""
    side, points = drawn.held_side, plot.errors.points

    def film(intercept: float, points: Points) -> float:
        wall = points.exchanger.surface.wall
        assert wall is not None
        resistance = intercept - wall.resistance
        return (wall.ratio if side == "tube" else 1.0) / resistance if resistance > 0 else np.nan

    others = (n - EXPONENT_STEP, n + EXPONENT_STEP)
    films = [Sensitivity(each, film(plot.line(each)[0] * plot.scale, points)) for each in others]
    drawn = replace(drawn, sensitivity=films)
    if np.isnan(alpha := film(intercept, points)):
        return drawn
    first, key = np.eye(len(found.values))[0], f"alpha_{side}_w_m2k"
    rate = -plot.scale / (intercept - (points.exchanger.surface.wall_resistance or 0.0))
    # A dimension reaches the film through R_w and d_o/d_i, as well as through the intercept.
    direct = plot.errors.changes(lambda nudged: np.log([film(intercept, nudged)]), plot.rows[:1])
    biases = {name: bias + first * direct[name] / rate for name, bias in found.biases.items()}
    balance = drawn.alpha_energy_balance_w_m2k
    return replace(
        drawn,
        alpha_tube_w_m2k=alpha if side == "tube" else None,
        alpha_annulus_w_m2k=alpha if side == "annulus" else None,
        deviation=alpha / balance - 1 if balance else None,
        standard_errors=drawn.standard_errors | {key: alpha * found.standard_error(first * rate)},
        uncertainty=drawn.uncertainty
        | {key: replace(found, biases=biases).describe(alpha, first * rate, log=True)},
    )


def two_sided(errors: Propagation, rows: Index, exponent: Exponent) -> TwoSided | None:
    """None unless both flows were varied, and not in step with each other."""
    points, flows = errors.points, ("flow_tube", "flow_annulus")
    if len(points.exchanger.service.held) < 2 or len(rows) < 4 + (exponent == "fit"):
        return None
    if not all(was_varied(points, flow, rows) for flow in flows) or in_step(points, flows, rows):
        return None
    plot = _Plot(partial(_resistance, "ua_w_k"), flows, rows, errors)
    line = plot.constants(["r0_k_w", "r_tube", "r_annulus"], *plot.fit(exponent))
    surface = points.exchanger.surface
    return TwoSided(
        **line.values,
        exponent_fitted=exponent == "fit",
        r2=line.r2,
        standard_errors=line.standard_errors,
        uncertainty=line.uncertainty,
        wall_k_w=surface.wall.resistance / surface.area if surface.wall and surface.area else None,
        points=rows + 1,
    )
