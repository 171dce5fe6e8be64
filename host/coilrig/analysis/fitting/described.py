"""A fit as the result holds it: its constants in their usual form, with intervals and a band."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from coilrig.analysis.fitting.correlation import GROUPS, Fit
from coilrig.analysis.fitting.estimates import Uncertain, deviations, r_squared
from coilrig.analysis.fitting.laws import FOULING_NAME, B, C, FreeJoint, Joint
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array

_BAND_POINTS = 21
_MOST_SERIES = 100  # more are not the series of a planned campaign, and each costs a fit


@dataclass(frozen=True)
class Band:
    """The fitted Nu and its 95 % interval over the range of Re, at the central Pr."""

    pr: float
    re: Array
    nu: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class SeriesMiss:
    series: str
    solution: str | None
    rms_deviation: float
    max_deviation: float


@dataclass(frozen=True)
class LeftOut:
    """How well each series is predicted by the same fit to the others."""

    rms_deviation: float
    max_deviation: float
    series: list[SeriesMiss]


@dataclass(frozen=True)
class LogLinear:
    ln_a: float
    b: float
    c: float


@dataclass(kw_only=True)
class Correlation:
    """Nu = a Re^b Pr^c. A joint fit adds the annulus film: a factor on its law, or else its
    level in W/(m2 K) at `annulus_flow_kg_s` and its exponent."""

    a: float
    b: float
    c: float
    annulus_factor: float | None = None
    annulus_level: float | None = None
    annulus_exponent: float | None = None
    annulus_flow_kg_s: float | None = None
    fouling_m2k_w: float | None = None
    ln_a: float
    r2: float
    rms_deviation: float
    max_deviation: float
    held: list[str]
    re_range: tuple[float, float]
    pr_range: tuple[float, float]
    points: Index
    identifiable: bool
    physical: bool
    apparent: bool = False  # it describes this exchanger by this method, and is no film to publish
    apparent_because: list[str] = field(default_factory=list)  # the warnings' codes
    standard_errors: dict[str, float]
    uncertainty: dict[str, Uncertain]
    band: Band
    leave_one_series_out: LeftOut | None
    log_linear: LogLinear | None = None
    basis: Literal["measured"] | None = None  # of an annulus's

    @property
    def sound(self) -> bool:
        return self.identifiable and self.physical


def describe(fit: Fit, points: Points, series: list[Series]) -> Correlation:
    law, found = fit.law, fit.estimate
    to_ln_a = law.to_ln_a
    ln_a = float(to_ln_a @ fit.constants)
    a = float(np.exp(ln_a)) if abs(ln_a) < 700 else np.nan
    values = {name: fit.value(name) for name in law.names}
    uncertainty = {"a": found.describe(a, to_ln_a[fit.free], log=True)} | {
        name: found.describe(value, fit.gradient(name), log=fit.is_logarithmic(name))
        for name, value in values.items()
        if fit.is_free(name)
    }
    re, pr = law.column(points, "re"), law.column(points, "pr")
    rms, worst = deviations(np.expm1(found.residuals))
    described = Correlation(
        a=a,
        b=values["b"],
        c=values["c"],
        annulus_factor=values.get("annulus_factor"),
        annulus_level=values.get("annulus_level"),
        annulus_exponent=values.get("annulus_exponent"),
        fouling_m2k_w=values.get(FOULING_NAME),
        ln_a=ln_a,
        r2=r_squared(law.observed(points), found.residuals),
        rms_deviation=rms,
        max_deviation=worst,
        held=[name for name in law.names if not fit.is_free(name)],
        re_range=(re.min(), re.max()),
        pr_range=(pr.min(), pr.max()),
        points=law.rows + 1,
        identifiable=not fit.unidentifiable,
        physical=not fit.non_physical,
        standard_errors={"ln_a": found.standard_error(to_ln_a[fit.free])}
        | {name: found.standard_error(fit.gradient(name)) for name in GROUPS if fit.is_free(name)},
        uncertainty=uncertainty,
        band=_band(fit, re),
        leave_one_series_out=_left_out(fit, points, series),
    )
    if not isinstance(law, Joint):
        linear = law.solve(fit.constants, fit.free, points)
        described.log_linear = LogLinear(float(to_ln_a @ linear), linear[B], linear[C])
    if isinstance(law, FreeJoint) and points.exchanger.service.changing != "annulus":
        flows = points.quantity("flow_annulus")[law.rows]
        described.annulus_flow_kg_s = float(np.exp(np.log(flows).mean()))
    return described


def _band(fit: Fit, measured_re: Array) -> Band:
    re = np.geomspace(measured_re.min(), measured_re.max(), _BAND_POINTS)
    pr = float(np.exp(fit.law.centre[1]))
    terms = fit.law.terms(re, np.full(len(re), pr))
    ln_nu = terms @ fit.constants
    half = np.array([fit.estimate.half_width(row[fit.free]) for row in terms])
    with np.errstate(over="ignore"):
        return Band(pr, re, *np.exp([ln_nu, ln_nu - half, ln_nu + half]))


def _left_out(fit: Fit, points: Points, series: list[Series]) -> LeftOut | None:
    misses = []
    for one in series if len(series) <= _MOST_SERIES else []:
        own, rest = np.intersect1d(fit.law.rows, one.rows), np.setdiff1d(fit.law.rows, one.rows)
        if len(own) and len(rest) > fit.free.sum():
            constants = fit.law.on(rest).solve(fit.constants, fit.free, points)
            with np.errstate(all="ignore"):
                misses.append((one, np.expm1(fit.law.on(own).residuals(constants, points))))
    if len(misses) < 2:
        return None
    return LeftOut(
        *deviations(np.concatenate([miss for _, miss in misses])),
        [SeriesMiss(one.name, one.solution or None, *deviations(miss)) for one, miss in misses],
    )
