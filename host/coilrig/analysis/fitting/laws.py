"""Ways to fit Nu = a Re^b Pr^c: to the energy balance's Nu, or jointly to every U.

The constants are handled as (ln Nu at the data's centre, b, c, ln of a factor on the annulus
film, that film's exponent, fouling), in which they are nearly independent.
"""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, minimize

from coilrig.analysis.fitting.estimates import linear_fit
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.network import Network
from coilrig.physics.streams import SideName

Free = NDArray[np.bool_]

FOULING_NAME = "fouling_m2k_w"

SIZE = 6
LEVEL, B, C, FACTOR, OUTER_EXPONENT, FOULING = range(SIZE)
PLACES = {
    "b": B,
    "c": C,
    "annulus_factor": FACTOR,
    "annulus_level": FACTOR,
    "annulus_exponent": OUTER_EXPONENT,
    FOULING_NAME: FOULING,
}
OUTER_PR_EXPONENT = 1 / 3


@dataclass(frozen=True)
class EnergyBalance:
    """Residuals in ln Nu, with the other side's film taken as known."""

    of_films: ClassVar[tuple[str, ...]] = ("b", "c")

    rows: Index
    centre: tuple[float, float]  # ln Re and ln Pr
    side: SideName = "tube"
    fouled: bool = field(default=False, kw_only=True)

    @property
    def names(self) -> tuple[str, ...]:
        """Its constants, besides the level."""
        return (*self.of_films, *[FOULING_NAME] * self.fouled)

    def on(self, rows: Index) -> Self:
        return replace(self, rows=rows)

    @property
    def to_ln_a(self) -> Array:
        """The weights that turn the constants into ln a."""
        return padded(1.0, -self.centre[0], -self.centre[1])

    def column(self, points: Points, group: str) -> Array:
        return points.results[f"{group}_{self.side}"][self.rows]

    def terms(self, re: Array, pr: Array) -> Array:
        """What ln Nu gains for a unit of each constant, a row a point."""
        logs = np.log(re) - self.centre[0], np.log(pr) - self.centre[1]
        return np.column_stack([np.ones(len(re)), *logs, np.zeros((len(re), SIZE - FACTOR))])

    def design(self, points: Points) -> Array:
        return self.terms(self.column(points, "re"), self.column(points, "pr"))

    def conduction(self, points: Points) -> Array:
        """The film at Nu = 1."""
        return points.results[f"alpha_{self.side}_w_m2k"][self.rows] / self.column(points, "nu")

    def film(self, constants: Array, points: Points) -> Array:
        """The fitted coefficient at each point, in W/(m2 K)."""
        return as_array(self.conduction(points) * np.exp(self.design(points) @ constants))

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
        axes = np.zeros((SIZE, seen.sum()))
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

    The side zones' areas follow the factor. The residual is taken as the area that the fitted
    films need for the measured duty over the true area, which is defined for any constants, and
    is ln(U measured / U fitted) where there are no side zones.
    """

    of_films: ClassVar[tuple[str, ...]] = ("b", "c", "annulus_factor")

    def conduction(self, points: Points) -> Array:
        conduction = network_of(points).conduction
        assert conduction is not None
        return conduction[self.rows]

    def outer_film(self, constants: Array, points: Points) -> Array:
        """The annulus's, at every point and not only at `rows`."""
        return as_array(np.exp(constants[FACTOR]) * points.results["alpha_annulus_w_m2k"])

    def observed(self, points: Points) -> Array:
        return np.log(points.results["u_w_m2k"][self.rows])

    def residuals(self, constants: Array, points: Points) -> Array:
        network = network_of(points)
        tube_resistance = network.wall.ratio / self.film(constants, points)
        outer = self.outer_film(constants, points)
        whole = sum((zone.ua for zone in network.sides), network.ua)[self.rows]
        fouled = constants[FOULING] * whole / network.area
        return as_array(np.log(area_ratio(network, self.rows, tube_resistance, outer) + fouled))

    def solve(self, start: Array, free: Free, points: Points) -> Array:
        def residuals(values: Array) -> Array:
            return self.residuals(with_free(start, free, np.clip(values, -30, 30)), points)

        with np.errstate(all="ignore"):
            found = least_squares(
                residuals, start[free], method="lm", xtol=1e-12, ftol=1e-12, max_nfev=300
            )
        return with_free(start, free, np.clip(found.x, -30, 30))


@dataclass(frozen=True)
class FreeJoint(Joint):
    """The same where no law gives the annulus film, so that it gets a power law of its own.

    alpha = level (x / typical x)^exponent scale / typical scale. With a known passage x is Re and
    the scale is Pr^(1/3) k / d_h; without one x is the flow. A changing phase has neither.
    """

    of_films = ("b", "c", "annulus_level", "annulus_exponent")

    typical_x: float = 1.0
    typical_scale: float = 1.0
    typical_alpha: float = 1.0  # what the level is counted from

    def outer_film(self, constants: Array, points: Points) -> Array:
        x, scale = outer_shape(points)
        level = self.typical_alpha * np.exp(constants[FACTOR]) / self.typical_scale
        return as_array(level * scale * (x / self.typical_x) ** constants[OUTER_EXPONENT])


def outer_shape(points: Points) -> tuple[Array, Array]:
    """The x and the scale of `FreeJoint`."""
    ones, conduction = np.ones(len(points.mask)), network_of(points).outer_conduction
    if points.exchanger.service.changing == "annulus":
        return ones, ones
    if conduction is None:
        return points.quantity("flow_annulus"), ones
    return points["re_annulus"], conduction * points["pr_annulus"] ** OUTER_PR_EXPONENT


def network_of(points: Points) -> Network:
    assert points.network is not None
    return points.network


def area_ratio(network: Network, rows: Index, tube_resistance: Array, outer_film: Array) -> Array:
    """The area that these films need for the measured duty, over the true area."""
    resistance = 1 / outer_film[rows] + network.wall.resistance + tube_resistance
    beside = np.broadcast_to(network.side_area(outer_film), network.ua.shape)[rows]
    return as_array((network.ua[rows] * resistance + beside) / network.area)


def padded(*first: float) -> Array:
    """Constants of which the rest are zero."""
    return np.append(first, np.zeros(SIZE - len(first)))


def with_free(constants: Array, free: Free, values: Array) -> Array:
    merged = constants.copy()
    merged[free] = values
    return merged


def centre_of(points: Points, rows: Index, side: SideName) -> tuple[float, float]:
    re, pr = (np.log(points.results[f"{group}_{side}"][rows]).mean() for group in ("re", "pr"))
    return float(re), float(pr)
