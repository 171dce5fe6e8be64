"""All the correlations of one set of points: the whole campaign, or one solution's part of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coilrig.analysis.fitting import correlation
from coilrig.analysis.fitting.correlation import Exponents, Fit
from coilrig.analysis.fitting.laws import EnergyBalance, centre_of
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.rig.model import Rig

_USUAL = {"b": 0.8, "c": 1 / 3}  # Colburn


@dataclass(frozen=True)
class Fits:
    """`annulus` exists only where the annulus film is what the balance solves for."""

    solution: str | None
    rows: Index
    tube: Fit | None
    joint: Fit | None
    annulus: Fit | None

    def by_key(self) -> dict[str, Fit]:
        """The fits that exist, by their keys in result.json."""
        fits = {"correlation": self.tube, "joint": self.joint, "annulus_correlation": self.annulus}
        return {key: fit for key, fit in fits.items() if fit}


def chosen_exponents(rig: Rig, options: Options, points: Points, *, published: bool) -> Exponents:
    held = rig.method.exponents.model_dump(exclude_none=True) | dict(options.exponents)
    fallback = dict(_USUAL)
    if rig.service == "liquid":  # as Dittus and Boelter have it
        heated = (points["t_tube_out"] > points["t_tube_in"])[points.usable]
        fallback["c"] = 0.4 if 2 * heated.sum() > len(heated) else 0.3
    return Exponents(held, fallback, free_all=published)


def fit_all(
    errors: Propagation, rows: Index, exponents: Exponents, solution: str | None = None
) -> Fits:
    annulus = None
    if errors.points.network is None:
        unheld = Exponents({}, _USUAL, exponents.free_all)
        annulus = correlation.fit_energy_balance(errors, rows, unheld, "annulus")
    return Fits(
        solution,
        rows,
        correlation.fit_energy_balance(errors, rows, exponents),
        correlation.fit_joint(errors, rows, exponents),
        annulus,
    )


def describe(fits: Fits, points: Points, series: list[Series]) -> dict[str, Any]:
    series = [one for one in series if fits.solution in (None, one.solution)]
    document: dict[str, Any] = dict.fromkeys(("correlation", "joint", "annulus_correlation"))
    for key, fit in fits.by_key().items():
        document[key] = correlation.describe(fit, points, series)
    if fits.annulus:
        document["annulus_correlation"]["basis"] = "measured"
    elif fits.tube:
        document["annulus_correlation"] = _annulus_power_law(fits, points)
    return document


def _annulus_power_law(fits: Fits, points: Points) -> dict[str, Any]:
    """The rig's annulus correlation over these points, times the joint factor if that is sound."""
    measured = fits.joint is not None and fits.joint.sound
    factor = fits.joint.value("annulus_factor") if fits.joint and measured else 1.0
    law = EnergyBalance(fits.rows, centre_of(points, fits.rows, "annulus"), "annulus")
    re, pr = law.column(points, "re"), law.column(points, "pr")
    free = np.array([True, correlation.spreads("b", re), False, False])
    constants = law.solve(np.array([0.0, _USUAL["b"], _USUAL["c"], 0.0]), free, points)
    return {
        "a": factor * np.exp(law.to_ln_a @ constants),
        "b": constants[1],
        "c": constants[2],
        **correlation.deviations(np.expm1(law.residuals(constants, points))),
        "held": ["c"] if free[1] else ["b", "c"],
        "re_range": [re.min(), re.max()],
        "pr_range": [pr.min(), pr.max()],
        "basis": "joint" if measured else "assumed",
    }
