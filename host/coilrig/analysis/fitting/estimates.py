"""The uncertainty of fitted constants: what the residuals show, and the bias that they hide."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from math import hypot, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import COVERAGE, Propagation
from coilrig.physics.arrays import Array, as_array

FIT = "fit"  # the budget's name for the scatter of the points about the fit
_SPARE_POINTS = 6  # beyond one for each constant and each bias, to tell scatter from bias
_SHARES = np.geomspace(0.01, 1.0, 200)

Residuals = Callable[[Array, Points], Array]


@dataclass(frozen=True)
class Drawn:
    """What a Monte Carlo check found. `valid` is the share of draws that gave a number at all."""

    standard: float | None
    interval: Array | None
    valid: float


@dataclass
class Uncertain:
    standard: float
    interval: Array  # 95 %
    budget: dict[str, float]
    monte_carlo: Drawn | None = None


@dataclass(frozen=True)
class Estimate:
    """Least-squares constants. `biases` is how far one standard uncertainty moves them."""

    values: Array
    residuals: Array
    jacobian: Array
    inverse: Array  # of the Jacobian: from a change in the residuals to one in the constants
    biases: dict[str, Array]
    random_share: float = 1.0  # of `deviation`; the rest is the mark of the biases

    @property
    def freedom(self) -> int:
        return len(self.residuals) - len(self.values)

    @property
    def deviation(self) -> float:
        """The standard deviation of a point about the fit."""
        return sqrt(self.residuals @ self.residuals / self.freedom)

    @property
    def student(self) -> float:
        return float(stdtrit(self.freedom, 0.975))

    def standard_error(self, gradient: ArrayLike, least_deviation: float = 0.0) -> float:
        """Of a function of the constants with this gradient, from the residuals alone."""
        weights = as_array(gradient) @ self.inverse
        return max(self.deviation, least_deviation) * float(np.linalg.norm(weights))

    def budget(self, gradient: ArrayLike) -> dict[str, float]:
        parts = {name: abs(float(bias @ as_array(gradient))) for name, bias in self.biases.items()}
        return {FIT: self.random_share * self.standard_error(gradient), **parts}

    def half_width(self, gradient: ArrayLike) -> float:
        """Of the 95 % interval: Student's t on the standard error, and k = 2 on the biases."""
        random, *biases = self.budget(gradient).values()
        return hypot(self.student * random, COVERAGE * hypot(*biases))

    def describe(self, value: float, gradient: ArrayLike, *, log: bool = False) -> Uncertain:
        """Standard uncertainty, interval and budget. With `log`, the gradient is of ln(value)."""
        half = self.half_width(gradient) * np.array([-1.0, 1.0])
        budget = {name: x * (value if log else 1) for name, x in self.budget(gradient).items()}
        with np.errstate(all="ignore"):
            interval = value * np.exp(half) if log else value + half
        return Uncertain(hypot(*budget.values()), interval, budget)

    def outliers(self, significance: float, smallest: float) -> Index:
        """The worst point, if the others make it improbable and its residual matters."""
        if self.freedom < 3:
            return np.array([], np.intp)
        spare = np.maximum(1 - np.einsum("ij,ji->i", self.jacobian, self.inverse), 1e-6)
        squares = self.residuals**2 / spare
        others = (self.residuals @ self.residuals - squares) / (self.freedom - 1)
        sigmas = np.sqrt(squares / np.maximum(others, 1e-30))
        limit = stdtrit(self.freedom - 1, 1 - significance / 2 / len(sigmas))  # Bonferroni
        worst = int(sigmas.argmax())
        found = sigmas[worst] > limit and abs(self.residuals[worst]) / spare[worst] > smallest
        return np.array([worst] if found else [], np.intp)


def estimate(
    residuals: Residuals,
    values: Array,
    errors: Propagation,
    rows: Index,
    without: Collection[str] = (),
    unmodelled: Mapping[str, Array] | None = None,
) -> Estimate:
    """Linearise a fit of these rows at its solution. The constants must be of order one.

    `unmodelled` are further biases, as changes of the residuals.
    """
    points, step = errors.points, 1e-6
    jacobian = np.column_stack(
        [
            (residuals(values + change, points) - residuals(values - change, points)) / (2 * step)
            for change in step * np.eye(len(values))
        ]
    )
    left, sizes, right = np.linalg.svd(np.nan_to_num(jacobian), full_matrices=False)
    # A direction that the data cannot see must come out very uncertain, not be dropped.
    inverse = right.T / np.maximum(sizes, 1e-12 * max(sizes[0], 1e-12)) @ left.T
    changes = errors.changes(lambda nudged: residuals(values, nudged), rows)
    changes |= unmodelled or {}
    changes = {name: np.nan_to_num(x) for name, x in changes.items() if name not in without}
    biases = {name: -inverse @ change for name, change in changes.items()}
    marks = [change + jacobian @ biases[name] for name, change in changes.items()]
    found = Estimate(values, residuals(values, points), jacobian, inverse, biases)
    return replace(found, random_share=_random_share(found, marks))


def _random_share(found: Estimate, marks: list[Array]) -> float:
    """How much of the residuals is random, given the mark that each bias leaves in them.

    A bias that bends the data would otherwise count twice. The residuals are taken as normal,
    with covariance s^2 I + sum(mark mark'), and s is the likeliest value.
    """
    spare = found.freedom - len(marks)
    if not marks or spare < _SPARE_POINTS or not found.deviation > 0:
        return 1.0
    scaled = np.column_stack(marks) / found.deviation
    if not np.isfinite(scaled).all():
        return 1.0
    directions, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    along = np.where(sizes > 1e-6, found.residuals @ directions / found.deviation, 0.0) ** 2
    variances = _SHARES[:, np.newaxis] ** 2 + sizes**2
    cost = (along / variances + np.log(variances)).sum(axis=1)
    cost += (found.freedom - along.sum()) / _SHARES**2 + 2 * spare * np.log(_SHARES)
    return float(_SHARES[cost.argmin()])


def linear_fit(columns: list[Array], target: Array) -> Array:
    """The intercept, then a coefficient for each column."""
    design = np.column_stack([np.ones(len(target)), *columns])
    return as_array(np.linalg.lstsq(design, target)[0])


def r_squared(observed: Array, residuals: Array) -> float:
    total = float(np.sum((observed - observed.mean()) ** 2))
    return 1 - float(residuals @ residuals) / total if total > 1e-24 * len(observed) else np.nan


def span(values: Array) -> float:
    """The largest of these positive values over the smallest."""
    return float(values.max() / values.min())


def deviations(relative: Array) -> tuple[float, float]:
    """The root mean square, and the largest."""
    with np.errstate(over="ignore"):
        return float(np.sqrt(np.mean(relative**2))), float(np.abs(relative).max())
