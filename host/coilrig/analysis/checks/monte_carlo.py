"""A check of the first-order uncertainties: the whole reduction, run on randomly drawn errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.laws import FACTOR, B, C
from coilrig.analysis.points.reduction import Points, evaluate
from coilrig.analysis.uncertainty.propagation import Case, Source
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.progress import Progress
from coilrig.rig.model import Rig

_MOST_CELLS = 2_000_000  # draws times points; each holds about 20 numbers


@dataclass(frozen=True)
class Spread:
    """`points[key]` has a summary for each point, and `fits[key]` one for each constant."""

    points: dict[str, list[dict[str, Any]]]
    fits: dict[str, dict[str, dict[str, Any]]]


def simulate(
    rig: Rig,
    case: Case,
    sources: tuple[list[Source], list[Source]],
    fits: Mapping[str, Fit],
    draws: int,
    seed: int,
    progress: Progress,
) -> Spread:
    """`sources` are the biases, drawn once for all points, and the scatter, drawn for each."""
    biases, scatter = sources
    size = len(case[1]["flow_annulus"])
    if draws * size > _MOST_CELLS:
        raise CoilrigError(
            f"{draws:,} draws of {size:,} points would not fit in memory; "
            f"ask for at most {_MOST_CELLS // size:,} with --monte-carlo"
        )
    random = np.random.default_rng(seed)
    results = {key: np.empty((size, draws)) for key in evaluate(rig, *case).results}
    constants = {key: np.empty((4, draws)) for key in fits}
    for draw in range(draws):
        shifted = case
        for source in biases:
            shifted = source.shift(shifted, _standard_draw(random, source.distribution))
        points = evaluate(rig, *shifted)
        # A fit's residuals already hold the scatter of the means.
        for key, fit in fits.items():
            constants[key][:, draw] = _refit(fit, points, random)
        for source in scatter:
            shifted = source.shift(shifted, random.standard_normal(size))
        for key, values in (evaluate(rig, *shifted) if scatter else points).results.items():
            results[key][:, draw] = values
        if draw % 50 == 0:
            progress("Monte Carlo", draw / draws)
    return Spread(
        {key: [_summary(row) for row in values] for key, values in results.items()},
        {key: _constants(fits[key], values) for key, values in constants.items()},
    )


def _standard_draw(random: np.random.Generator, distribution: str) -> float:
    if distribution == "rectangular":
        return random.uniform(-sqrt(3), sqrt(3))
    if distribution == "triangular":
        return random.triangular(-sqrt(6), 0.0, sqrt(6))
    return random.standard_normal()


def _refit(fit: Fit, points: Points, random: np.random.Generator) -> Array:
    found = fit.estimate
    deviation = found.deviation * found.random_share
    deviation *= sqrt(found.freedom / random.chisquare(found.freedom))
    noise = deviation * random.standard_normal(len(found.residuals))
    rows = fit.law.rows[points.usable[fit.law.rows]]
    if len(rows) <= fit.free.sum():
        return np.full(4, np.nan)
    constants = fit.law.on(rows).solve(fit.constants, fit.free, points)
    constants[fit.free] += found.inverse @ noise
    return constants


def _constants(fit: Fit, drawn: Array) -> dict[str, dict[str, Any]]:
    with np.errstate(over="ignore"):
        named = {"a": (0, np.exp(fit.law.to_ln_a @ drawn)), "b": (B, drawn[B]), "c": (C, drawn[C])}
        named["annulus_factor"] = FACTOR, np.exp(drawn[FACTOR])
    return {name: _summary(values) for name, (place, values) in named.items() if fit.free[place]}


def _summary(drawn: Array) -> dict[str, Any]:
    """`valid` is the share of draws that gave a number at all."""
    values = drawn[np.isfinite(drawn)]
    if len(values) < 2:
        return {"standard": None, "interval": None, "valid": 0.0}
    with np.errstate(all="ignore"):
        return {
            "standard": values.std(ddof=1),
            "interval": np.percentile(values, [2.5, 97.5]),
            "valid": len(values) / len(drawn),
        }
