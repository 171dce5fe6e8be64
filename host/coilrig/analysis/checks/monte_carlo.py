"""A check of the first-order uncertainties: the whole reduction, run on randomly drawn errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import sqrt

import numpy as np

from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.estimates import Drawn
from coilrig.analysis.fitting.laws import PLACES, SIZE
from coilrig.analysis.fitting.unmodelled import form_errors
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

    points: dict[str, list[Drawn]]
    fits: dict[str, dict[str, Drawn]]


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
    size = len(next(iter(case[1].values())))
    if draws * size > _MOST_CELLS:
        raise CoilrigError(
            f"{draws:,} draws of {size:,} points would not fit in memory; "
            f"ask for at most {_MOST_CELLS // size:,} with --monte-carlo"
        )
    random = np.random.default_rng(seed)
    results = {key: np.empty((size, draws)) for key in evaluate(rig, *case).results}
    constants = {key: np.empty((SIZE, draws)) for key in fits}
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
    with np.errstate(all="ignore"):
        rows = fit.law.rows[np.isfinite(fit.law.residuals(fit.constants, points))]
        for change in form_errors(fit.law, fit.constants, fit.free, points).values():
            noise += np.nan_to_num(change) * random.standard_normal()
    rows = rows[points.has_u[rows]]
    if len(rows) <= fit.free.sum():
        return np.full(SIZE, np.nan)
    constants = fit.law.on(rows).solve(fit.constants, fit.free, points)
    constants[fit.free] += found.inverse @ noise
    return constants


def _constants(fit: Fit, drawn: Array) -> dict[str, Drawn]:
    with np.errstate(over="ignore"):
        named = {"a": np.exp(fit.law.to_ln_a @ drawn)}
        for name in filter(fit.is_free, fit.law.names):
            values, own = drawn[PLACES[name]], fit.constants[PLACES[name]]
            named[name] = (
                fit.value(name) * np.exp(values - own) if fit.is_logarithmic(name) else values
            )
    return {name: _summary(values) for name, values in named.items()}


def _summary(drawn: Array) -> Drawn:
    values = drawn[np.isfinite(drawn)]
    if len(values) < 2:
        return Drawn(None, None, 0.0)
    with np.errstate(all="ignore"):
        return Drawn(
            values.std(ddof=1), np.percentile(values, [2.5, 97.5]), len(values) / len(drawn)
        )
