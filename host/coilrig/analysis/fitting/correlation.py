"""Fitting Nu = a Re^b Pr^c, and judging which of its constants the data can tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from coilrig.analysis.fitting.estimates import Estimate, estimate, r_squared, span
from coilrig.analysis.fitting.laws import (
    FACTOR,
    B,
    C,
    EnergyBalance,
    Free,
    Joint,
    Side,
    centre_of,
    with_free,
)
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import ANNULUS_CORRELATION, Propagation
from coilrig.physics.arrays import Array

MIN_POINTS = 3
MIN_JOINT_POINTS = 5

_SYMBOLS = {"b": B, "c": C, "annulus_factor": FACTOR}
_GROUPS = {"b": "re", "c": "pr"}
_LEAST_SPAN = {"b": 1.10, "c": 1.05}  # of Re and of Pr, largest over smallest
# The widest 95 % half-width from the residuals at which a constant counts as found.
_WIDEST = {"b": 0.25, "c": 0.1, "annulus_factor": 0.25}
_PHYSICAL = {"b": (0.0, 2.5), "c": (0.0, 2.5), "annulus_factor": (0.2, 5.0)}
_LEAST_DEVIATION = 1e-4  # so that exact data cannot make a hopeless design look decisive
_BAND_POINTS = 21
_MOST_OUTLIERS = 20
_MOST_SERIES = 100  # more are not the series of a planned campaign, and each costs a fit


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
        value = self.constants[_SYMBOLS[name]]
        return float(np.exp(value) if name == "annulus_factor" else value)

    def is_free(self, name: str) -> bool:
        return bool(self.free[_SYMBOLS[name]])

    def gradient(self, name: str) -> Array:
        return np.eye(4)[_SYMBOLS[name], self.free]

    def random_width(self, name: str) -> float:
        error = self.estimate.standard_error(self.gradient(name), _LEAST_DEVIATION)
        return self.estimate.student * error


def spreads(exponent: str, values: Array) -> bool:
    """Whether these values of Re (for b) or Pr (for c) differ enough to show their exponent."""
    return span(values) >= _LEAST_SPAN[exponent]


def fit_energy_balance(
    errors: Propagation, rows: Index, exponents: Exponents, side: Side = "tube"
) -> Fit | None:
    if len(rows) < MIN_POINTS + exponents.free_all:
        return None
    law = EnergyBalance(rows, centre_of(errors.points, rows, side), side)
    start = np.array([0.0, exponents.fallback["b"], exponents.fallback["c"], 0.0])
    return _choose(law, start, errors, exponents)


def fit_joint(errors: Propagation, rows: Index, exponents: Exponents) -> Fit | None:
    """None where too few points, or no change in either Re, leave nothing to separate."""
    points, exponents = errors.points, replace(exponents, free_all=False)
    if points.network is None or len(rows) < MIN_JOINT_POINTS:
        return None
    if not any(spreads("b", points[key][rows]) for key in ("re_tube", "re_annulus")):
        return None
    law = Joint(rows, centre_of(points, rows, "tube"))
    level = np.median(np.log(points["nu_tube"][rows]))
    start = np.array([level, exponents.fallback["b"], exponents.fallback["c"], 0.0])
    return _choose(law, start, errors, exponents)


def _choose(law: EnergyBalance, start: Array, errors: Propagation, exponents: Exponents) -> Fit:
    """Fit the exponents that the data can tell, and hold the others."""
    free = np.array([True, True, True, isinstance(law, Joint)])
    narrow = {}
    for name, group in _GROUPS.items():
        spread = span(law.column(errors.points, group))
        if name in exponents.held:
            start[_SYMBOLS[name]], free[_SYMBOLS[name]] = exponents.held[name], False
        elif spread < _LEAST_SPAN[name]:
            narrow[name] = f"{group.title()} spans only {100 * (spread - 1):.2g} %"
            free[_SYMBOLS[name]] = exponents.free_all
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
        found = estimate(residuals, constants[free], errors, law.rows, without)
    return Fit(law, constants, free, found)


def _judged(fit: Fit, known: Mapping[str, str]) -> Fit:
    fitted = [name for name in _SYMBOLS if fit.is_free(name)]
    doubts = {name: why for name in fitted if (why := _doubt(fit, name))}
    breaches = {name: why for name in fitted if (why := _breach(fit, name))}
    return replace(fit, unidentifiable=doubts | dict(known), non_physical=breaches)


def _doubt(fit: Fit, name: str) -> str | None:
    width = fit.random_width(name)
    if width <= _WIDEST[name]:
        return None
    if not width < 10:
        return "the points do not constrain it"
    amount = f"{100 * width:.0f} %" if name == "annulus_factor" else f"{width:.2g}"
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


def describe(fit: Fit, points: Points, series: list[Series]) -> dict[str, Any]:
    """The fit as result.json has it."""
    law, found = fit.law, fit.estimate
    to_ln_a = law.to_ln_a
    ln_a = float(to_ln_a @ fit.constants)
    a = float(np.exp(ln_a)) if abs(ln_a) < 700 else np.nan
    names = ["b", "c", "annulus_factor"] if isinstance(law, Joint) else ["b", "c"]
    uncertainty = {"a": found.describe(a, to_ln_a[fit.free], log=True)} | {
        name: found.describe(fit.value(name), fit.gradient(name), log=name == "annulus_factor")
        for name in names
        if fit.is_free(name)
    }
    re, pr = law.column(points, "re"), law.column(points, "pr")
    document = {
        "a": a,
        **{name: fit.value(name) for name in names},
        "ln_a": ln_a,
        "r2": r_squared(law.observed(points), found.residuals),
        **deviations(np.expm1(found.residuals)),
        "held": [name for name in _GROUPS if not fit.is_free(name)],
        "re_range": [re.min(), re.max()],
        "pr_range": [pr.min(), pr.max()],
        "points": law.rows + 1,
        "identifiable": not fit.unidentifiable,
        "physical": not fit.non_physical,
        "standard_errors": {"ln_a": found.standard_error(to_ln_a[fit.free])}
        | {name: found.standard_error(fit.gradient(name)) for name in "bc" if fit.is_free(name)},
        "uncertainty": uncertainty,
        "band": _band(fit, re),
        "leave_one_series_out": _left_out(fit, points, series),
    }
    if not isinstance(law, Joint):
        linear = law.solve(fit.constants, fit.free, points)
        document["log_linear"] = {"ln_a": to_ln_a @ linear, "b": linear[B], "c": linear[C]}
    return document


def deviations(relative: Array) -> dict[str, float]:
    with np.errstate(over="ignore"):
        return {
            "rms_deviation": float(np.sqrt(np.mean(relative**2))),
            "max_deviation": float(np.abs(relative).max()),
        }


def _band(fit: Fit, measured_re: Array) -> dict[str, Any]:
    """The fitted Nu and its 95 % interval over the range of Re, at the central Pr."""
    re = np.geomspace(measured_re.min(), measured_re.max(), _BAND_POINTS)
    pr = float(np.exp(fit.law.centre[1]))
    terms = fit.law.terms(re, np.full(len(re), pr))
    ln_nu = terms @ fit.constants
    half = np.array([fit.estimate.half_width(row[fit.free]) for row in terms])
    with np.errstate(over="ignore"):
        nu, low, high = np.exp([ln_nu, ln_nu - half, ln_nu + half])
    return {"pr": pr, "re": re, "nu": nu, "low": low, "high": high}


def _left_out(fit: Fit, points: Points, series: list[Series]) -> dict[str, Any] | None:
    """How well each series is predicted by the same fit to the others."""
    misses = []
    for one in series if len(series) <= _MOST_SERIES else []:
        rest = np.setdiff1d(fit.law.rows, one.rows)
        if len(rest) > fit.free.sum():
            constants = fit.law.on(rest).solve(fit.constants, fit.free, points)
            with np.errstate(all="ignore"):
                misses.append((one, np.expm1(fit.law.on(one.rows).residuals(constants, points))))
    if len(misses) < 2:
        return None
    return {
        **deviations(np.concatenate([miss for _, miss in misses])),
        "series": [
            {"series": one.name, "solution": one.solution or None, **deviations(miss)}
            for one, miss in misses
        ],
    }
