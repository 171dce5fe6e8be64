"""Two ways to fit Nu = a Re^b Pr^c: to the energy balance's Nu, or jointly to every U.

The constants are handled as (ln Nu at the data's centre, b, c, ln annulus_factor), in which
they are of order one and nearly independent.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, minimize

from coilrig.analysis.fitting.estimates import linear_fit
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.services.zones import Network

Side = Literal["tube", "annulus"]
Free = NDArray[np.bool_]

LEVEL, B, C, FACTOR = range(4)


@dataclass(frozen=True)
class EnergyBalance:
    """Residuals in ln Nu, with the other side's film taken as known."""

    rows: Index
    centre: tuple[float, float]  # ln Re and ln Pr
    side: Side = "tube"

    def on(self, rows: Index) -> "EnergyBalance":
        return replace(self, rows=rows)

    @property
    def to_ln_a(self) -> Array:
        """The weights that turn the constants into ln a."""
        return np.array([1.0, -self.centre[0], -self.centre[1], 0.0])

    def column(self, points: Points, group: str) -> Array:
        return points.results[f"{group}_{self.side}"][self.rows]

    def terms(self, re: Array, pr: Array) -> Array:
        """What ln Nu gains for a unit of each constant, a row a point."""
        logs = np.log(re) - self.centre[0], np.log(pr) - self.centre[1]
        return np.column_stack([np.ones(len(re)), *logs, np.zeros(len(re))])

    def design(self, points: Points) -> Array:
        return self.terms(self.column(points, "re"), self.column(points, "pr"))

    def film(self, constants: Array, points: Points) -> Array:
        """The fitted coefficient at each point, in W/(m2 K)."""
        alpha = points.results[f"alpha_{self.side}_w_m2k"][self.rows]
        return as_array(alpha / self.column(points, "nu") * np.exp(self.design(points) @ constants))

    def observed(self, points: Points) -> Array:
        return np.log(self.column(points, "nu"))

    def residuals(self, constants: Array, points: Points) -> Array:
        """ln(measured / fitted)"""
        return self.observed(points) - self.design(points) @ constants

    def solve(self, start: Array, free: Free, points: Points) -> Array:
        """The log-linear solution."""
        design, constants = self.design(points), start.copy()
        target = self.observed(points) - design[:, ~free] @ start[~free]
        constants[free] = linear_fit(list(design[:, free].T[1:]), target)
        return constants

    def refine(self, start: Array, free: Free, points: Points) -> Array:
        """Nelder-Mead from `start`, in coordinates that make the valley round."""
        design, observed = self.design(points), self.observed(points)
        _, sizes, directions = np.linalg.svd(design[:, free], full_matrices=False)
        seen = sizes > 1e-9 * sizes[0]
        axes = np.zeros((4, seen.sum()))
        axes[free] = directions[seen].T / sizes[seen]

        def cost(place: Array) -> float:
            residuals = observed - design @ (start + axes @ place)
            return float(residuals @ residuals)

        origin = np.zeros(axes.shape[1])
        simplex = np.vstack([origin, 0.1 * np.eye(len(origin))])
        settings = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-12}
        found = minimize(cost, origin, method="Nelder-Mead", options=settings)
        return as_array(start + axes @ found.x)


@dataclass(frozen=True)
class Joint(EnergyBalance):
    """Residuals in ln U, with the annulus correlation scaled by a fitted factor.

    The side zones' lengths follow the factor. The residual is taken as the length that the
    fitted films need for the measured duty over the true length, which is defined for any
    constants, and is ln(U measured / U fitted) where there are no side zones.
    """

    def observed(self, points: Points) -> Array:
        return np.log(points.results["u_w_m2k"][self.rows])

    def residuals(self, constants: Array, points: Points) -> Array:
        assert points.network is not None
        tube_resistance = points.geometry.diameter_ratio / self.film(constants, points)
        factor = float(np.exp(constants[FACTOR]))
        return np.log(length_ratio(points.network, self.rows, tube_resistance, factor))

    def solve(self, start: Array, free: Free, points: Points) -> Array:
        def residuals(values: Array) -> Array:
            return self.residuals(with_free(start, free, np.clip(values, -30, 30)), points)

        with np.errstate(all="ignore"):
            found = least_squares(
                residuals, start[free], method="lm", xtol=1e-12, ftol=1e-12, max_nfev=300
            )
        return with_free(start, free, np.clip(found.x, -30, 30))


def length_ratio(
    network: Network, rows: Index, tube_resistance: Array, factor: float = 1.0
) -> Array:
    """The length that these films need for the measured duty, over the true length."""
    geometry = network.geometry
    resistance = network.outer_resistance(factor)[rows] + tube_resistance
    needed = network.ua[rows] * resistance / geometry.outer_perimeter
    left = np.broadcast_to(network.length(factor), network.ua.shape)[rows]
    return as_array((geometry.length - left + needed) / geometry.length)


def with_free(constants: Array, free: Free, values: Array) -> Array:
    merged = constants.copy()
    merged[free] = values
    return merged


def centre_of(points: Points, rows: Index, side: Side) -> tuple[float, float]:
    re, pr = (np.log(points.results[f"{group}_{side}"][rows]).mean() for group in ("re", "pr"))
    return float(re), float(pr)
