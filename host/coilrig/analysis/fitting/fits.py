"""All the correlations of one set of points: the whole campaign, or one solution's part of it."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from coilrig.analysis.fitting import correlation
from coilrig.analysis.fitting.correlation import Exponents, Fit
from coilrig.analysis.fitting.described import Correlation, describe
from coilrig.analysis.fitting.estimates import deviations
from coilrig.analysis.fitting.forms import Form, rank_forms
from coilrig.analysis.fitting.laws import (
    OUTER_PR_EXPONENT,
    SIZE,
    B,
    C,
    EnergyBalance,
    FreeJoint,
    centre_of,
    padded,
)
from coilrig.analysis.fitting.unmodelled import lacks_form
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.rig.model import Rig

_USUAL = {"b": 0.8, "c": 1 / 3}  # Colburn


@dataclass(frozen=True)
class Fits:
    """`rows` have a U. `annulus` exists only where the balance solves for the annulus film."""

    solution: str | None
    rows: Index
    tube: Fit | None
    joint: Fit | None
    annulus: Fit | None

    def by_key(self) -> dict[str, Fit]:
        """The fits that exist, by their keys in result.json."""
        fits = {"correlation": self.tube, "joint": self.joint, "annulus_correlation": self.annulus}
        return {key: fit for key, fit in fits.items() if fit}


@dataclass(frozen=True)
class AnnulusLaw:
    """The annulus's film as a power law: the rig file's correlation as it is (`assumed`) or
    times the `joint` factor, or what the joint fit found where there is none (`fitted`)."""

    a: float
    b: float
    c: float
    rms_deviation: float
    max_deviation: float
    held: list[str]
    re_range: tuple[float, float]
    pr_range: tuple[float, float]
    basis: Literal["assumed", "joint", "fitted"]


@dataclass(frozen=True)
class Correlations:
    correlation: Correlation | None
    joint: Correlation | None
    annulus_correlation: Correlation | AnnulusLaw | None
    solution: str | None = None
    forms: list[Form] = field(default_factory=list)


def chosen_exponents(rig: Rig, options: Options, points: Points) -> Exponents:
    held = rig.method.exponents.model_dump(exclude_none=True) | dict(options.exponents)
    service, fallback = points.exchanger.service, dict(_USUAL)
    if service.changing != "tube":  # as Dittus and Boelter have it
        heated = (points.quantity("t_tube_out") > points["t_tube_in"])[points.has_u]
        fallback["c"] = 0.4 if 2 * heated.sum() > len(heated) else 0.3
    return Exponents(held, fallback, free_all=service.published)


def fit_all(
    errors: Propagation, rows: Index, exponents: Exponents, solution: str | None = None
) -> Fits:
    with_film, annulus = rows[errors.points.usable[rows]], None
    if errors.points.exchanger.service.solves_for == "annulus":
        unheld = Exponents({}, _USUAL, exponents.free_all)
        annulus = correlation.fit_energy_balance(errors, with_film, unheld, "annulus")
    return Fits(
        solution,
        rows,
        correlation.fit_energy_balance(errors, with_film, exponents),
        correlation.fit_joint(errors, rows, exponents),
        annulus,
    )


def describe_all(fits: Fits, points: Points, series: list[Series]) -> Correlations:
    series = [one for one in series if fits.solution in (None, one.solution)]
    tube, joint, annulus = (
        describe(fit, points, series) if fit else None
        for fit in (fits.tube, fits.joint, fits.annulus)
    )
    if annulus:
        annulus.basis = "measured"
    forms = rank_forms(fits.tube, points, series)
    return Correlations(tube, joint, annulus or _annulus_law(fits, points), fits.solution, forms)


def _annulus_law(fits: Fits, points: Points) -> AnnulusLaw | None:
    joint = fits.joint if fits.joint and fits.joint.sound else None
    joint = None if fits.tube and lacks_form(points.exchanger) else joint
    fit = joint or fits.tube
    if fit is None or "pr_annulus" not in points.results:
        return None
    rows = fit.law.rows
    law = EnergyBalance(rows, centre_of(points, rows, "annulus"), "annulus")
    re, pr = law.column(points, "re"), law.column(points, "pr")
    ranges = (float(re.min()), float(re.max())), (float(pr.min()), float(pr.max()))
    if isinstance(fit.law, FreeJoint):
        b, held = fit.value("annulus_exponent"), ["b"] * (not fit.is_free("annulus_exponent"))
        a = fit.value("annulus_level") / fit.law.typical_scale / fit.law.typical_x**b
        misses = deviations(np.expm1(fit.estimate.residuals))
        return AnnulusLaw(a, b, OUTER_PR_EXPONENT, *misses, [*held, "c"], *ranges, "fitted")
    free = np.arange(SIZE) <= (B if correlation.spreads("b", re) else 0)
    constants = law.solve(padded(0.0, _USUAL["b"], _USUAL["c"]), free, points)
    return AnnulusLaw(
        (joint.value("annulus_factor") if joint else 1.0) * float(np.exp(law.to_ln_a @ constants)),
        constants[B],
        constants[C],
        *deviations(np.expm1(law.residuals(constants, points))),
        ["c"] if free[B] else ["b", "c"],
        *ranges,
        "joint" if joint else "assumed",
    )
