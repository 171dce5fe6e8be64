"""Fitting Nu = a Re^b Pr^c, and judging which of its constants the data can tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from coilrig.analysis.fitting.estimates import Estimate, estimate, span
from coilrig.analysis.fitting.laws import (
    FACTOR,
    FOULING_NAME,
    LEVEL,
    OUTER_EXPONENT,
    PLACES,
    SIZE,
    C,
    EnergyBalance,
    Free,
    FreeJoint,
    Joint,
    centre_of,
    outer_shape,
    padded,
    with_free,
)
from coilrig.analysis.fitting.unmodelled import form_errors
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import ANNULUS_CORRELATION, Propagation
from coilrig.physics.arrays import Array
from coilrig.physics.streams import SideName

MIN_POINTS = 3
MIN_JOINT_POINTS = 5

GROUPS = {"b": "re", "c": "pr"}

_LEAST_SPAN = {"b": 1.10, "c": 1.05}  # of Re and of Pr, largest over smallest
# The widest 95 % half-width from the residuals at which a constant counts as found.
_WIDEST = dict.fromkeys(PLACES, 0.25) | {"c": 0.1}
_PHYSICAL = {
    "b": (0.0, 2.5),
    "c": (0.0, 2.5),
    "annulus_factor": (0.2, 5.0),
    "annulus_level": (1.0, 2e5),
    "annulus_exponent": (0.0, 1.5),
    FOULING_NAME: (-np.inf, np.inf),  # a clean tube's scatters about zero
}
_USUAL_OUTER_EXPONENT = {True: 0.8, False: 0.6}  # along a plain annulus, and across a bundle
_LEAST_OUTER_SPAN = 1.3
_LEAST_DEVIATION = 1e-4  # so that exact data cannot make a hopeless design look decisive
_MOST_OUTLIERS = 20


@dataclass(frozen=True)
class Exponents:
    """What the user holds b and c at, and what they fall back to if the data cannot tell."""

    held: Mapping[str, float]
    fallback: Mapping[str, float]
    free_all: bool = False


@dataclass(frozen=True)
class Fit:
    law: EnergyBalance
    constants: Array
    free: Free
    estimate: Estimate
    # Findings by constant. `unresolved` ones were held because the data cannot tell them.
    unresolved: dict[str, str] = field(default_factory=dict)
    unidentifiable: dict[str, str] = field(default_factory=dict)
    non_physical: dict[str, str] = field(default_factory=dict)

    @property
    def sound(self) -> bool:
        return not (self.unidentifiable or self.non_physical)

    def value(self, name: str) -> float:
        value = self.constants[PLACES[name]]
        unit = self.law.typical_alpha if isinstance(self.law, FreeJoint) else 1.0
        return float(unit * np.exp(value) if self.is_logarithmic(name) else value)

    def is_logarithmic(self, name: str) -> bool:
        return PLACES[name] == FACTOR

    def is_free(self, name: str) -> bool:
        return bool(self.free[PLACES[name]])

    def gradient(self, name: str) -> Array:
        return np.eye(SIZE)[PLACES[name], self.free]

    def random_width(self, name: str) -> float:
        error = self.estimate.standard_error(self.gradient(name), _LEAST_DEVIATION)
        return self.estimate.student * error


def spreads(exponent: str, values: Array) -> bool:
    """Whether these values of Re (for b) or Pr (for c) differ enough to show their exponent."""
    return span(values) >= _LEAST_SPAN[exponent]


def fit_energy_balance(
    errors: Propagation, rows: Index, exponents: Exponents, side: SideName = "tube"
) -> Fit | None:
    known = {f"nu_{side}", f"pr_{side}"} <= errors.points.results.keys()
    if not known or len(rows) < MIN_POINTS + exponents.free_all:
        return None
    law = EnergyBalance(rows, centre_of(errors.points, rows, side), side)
    start = padded(0.0, exponents.fallback["b"], exponents.fallback["c"])
    return _choose(law, start, errors, exponents)


def fit_joint(errors: Propagation, rows: Index, exponents: Exponents) -> Fit | None:
    """None where too few points, or no change in either Re, leave nothing to separate."""
    points, exponents = errors.points, replace(exponents, free_all=False)
    network = points.network
    if network is None or not points.exchanger.has_nusselt("tube"):
        return None
    outer = outer_shape(points)[0] if network.alpha_annulus is None else network.alpha_annulus
    rows = rows[(outer[rows] > 0) & (points["re_tube"][rows] > 0)]
    if len(rows) < MIN_JOINT_POINTS + 2 * points.exchanger.fits_fouling:
        return None
    if not any(
        spreads("b", values[rows]) for values in (points["re_tube"], outer_shape(points)[0])
    ):
        return None
    centre, u = centre_of(points, rows, "tube"), points["u_w_m2k"][rows]
    law, start = Joint(rows, centre), padded(0.0, exponents.fallback["b"], exponents.fallback["c"])
    if network.alpha_annulus is None:
        x, scale = (float(np.exp(np.log(each[rows]).mean())) for each in outer_shape(points))
        law = FreeJoint(rows, centre, "tube", x, scale, 2 * float(np.median(u)))
        start[OUTER_EXPONENT] = _USUAL_OUTER_EXPONENT[points.exchanger.surface.plain]
    law = replace(law, fouled=points.exchanger.fits_fouling)
    nu = points["nu_tube"][rows]
    if not np.isfinite(nu).all():  # so start with half of the resistance on each side
        nu = 2 * u * network.wall.ratio / law.conduction(points)
        start[FACTOR] = np.median(np.log(2 * u / law.outer_film(start, points)[rows]))
    start[LEVEL] = np.median(np.log(nu))
    return _choose(law, start, errors, exponents)


def _outer_flow_varies(points: Points, rows: Index) -> bool:
    if "flow_annulus" not in points.exchanger.service.held or len(rows) <= MIN_JOINT_POINTS:
        return False
    return span(points.quantity("flow_annulus")[rows]) >= _LEAST_OUTER_SPAN


def _choose(law: EnergyBalance, start: Array, errors: Propagation, exponents: Exponents) -> Fit:
    """Fit the exponents that the data can tell, and hold the others."""
    free = np.isin(np.arange(SIZE), [LEVEL, *(PLACES[name] for name in law.names)])
    if free[OUTER_EXPONENT]:
        free[OUTER_EXPONENT] = _outer_flow_varies(errors.points, law.rows)
    narrow = {}
    for name, group in GROUPS.items():
        spread = span(law.column(errors.points, group))
        if name in exponents.held:
            start[PLACES[name]], free[PLACES[name]] = exponents.held[name], False
        elif spread < _LEAST_SPAN[name]:
            narrow[name] = f"{group.title()} spans only {100 * (spread - 1):.2g} %"
            free[PLACES[name]] = exponents.free_all
    if exponents.free_all:
        return _judged(_fit(law, start, free, errors), narrow)
    unresolved = dict(narrow)
    fit = _fit(law, start, free, errors) if len(law.rows) > free.sum() + free[C] else None
    if free[C] and (fit is None or _doubt(fit, "c") or _breach(fit, "c")):
        free[C], fit = False, None
        unresolved["c"] = "Pr does not vary enough apart from Re"
    fit = replace(fit or _fit(law, start, free, errors), unresolved=unresolved)
    return _judged(fit, {name: why for name, why in narrow.items() if name == "b"})


def _fit(law: EnergyBalance, start: Array, free: Free, errors: Propagation) -> Fit:
    free = free.copy()
    constants = law.solve(start, free, errors.points)
    if not isinstance(law, Joint):
        constants = law.refine(constants, free, errors.points)
    return _linearised(law, constants, free, errors)


def _linearised(law: EnergyBalance, constants: Array, free: Free, errors: Propagation) -> Fit:
    def residuals(values: Array, points: Points) -> Array:
        return law.residuals(with_free(constants, free, values), points)

    # The joint fit measures the annulus correlation's error, so it does not suffer from it.
    without = [ANNULUS_CORRELATION] if isinstance(law, Joint) else []
    with np.errstate(all="ignore"):
        unmodelled = form_errors(law, constants, free, errors.points)
        found = estimate(residuals, constants[free], errors, law.rows, without, unmodelled)
    return Fit(law, constants, free, found)


def _judged(fit: Fit, known: Mapping[str, str]) -> Fit:
    fitted = [name for name in fit.law.names if fit.is_free(name)]
    doubts = {name: why for name in fitted if (why := _doubt(fit, name))}
    breaches = {name: why for name in fitted if (why := _breach(fit, name))}
    return replace(fit, unidentifiable=doubts | dict(known), non_physical=breaches)


def _doubt(fit: Fit, name: str) -> str | None:
    width = fit.random_width(name)
    if name == FOULING_NAME:  # against the whole resistance
        width /= float(np.median(1 / np.abs(fit.estimate.jacobian[:, -1])))
    if width <= _WIDEST[name]:
        return None
    if not width < 10:
        return "the points do not constrain it"
    amount = f"{100 * width:.0f} %" if fit.is_logarithmic(name) else f"{width:.2g}"
    amount += " of 1/U" * (name == FOULING_NAME)
    return f"the points' scatter alone leaves it uncertain by {amount}"


def _breach(fit: Fit, name: str) -> str | None:
    low, high = _PHYSICAL[name]
    if low <= fit.value(name) <= high:
        return None
    return f"{name} = {fit.value(name):.3g} is outside {low:g} to {high:g}"


def outliers(fit: Fit, errors: Propagation) -> list[int]:
    """Rows that the others contradict at the 1 % level, and by more than 3 %; worst first."""
    found: list[int] = []
    while len(found) < _MOST_OUTLIERS and len(worst := fit.estimate.outliers(0.01, 0.03)):
        found.append(int(fit.law.rows[worst[0]]))
        law = fit.law.on(np.delete(fit.law.rows, worst))
        fit = _linearised(law, law.solve(fit.constants, fit.free, errors.points), fit.free, errors)
    return found
