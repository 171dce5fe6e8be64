"""The measured friction factor of a single-phase tube against its Re."""

from dataclasses import dataclass

import numpy as np

from coilrig.analysis.fitting.correlation import MIN_POINTS, spreads
from coilrig.analysis.fitting.estimates import Uncertain, deviations, estimate, linear_fit
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.physics.arrays import Array, as_array


@dataclass(frozen=True)
class FrictionLaw:
    """Darcy's f = a Re^b."""

    a: float
    b: float
    rms_deviation: float
    max_deviation: float
    re_range: tuple[float, float]
    points: Index
    uncertainty: dict[str, Uncertain]


def fit_friction(errors: Propagation, rows: Index) -> FrictionLaw | None:
    points = errors.points
    if "friction_factor" not in points.results:
        return None
    rows = rows[points["friction_factor"][rows] > 0]
    if len(rows) < MIN_POINTS or not spreads("b", re := points["re_tube"][rows]):
        return None

    def residuals(line: Array, at: Points) -> Array:
        fitted = line[0] + line[1] * np.log(at["re_tube"][rows])
        return as_array(np.log(at["friction_factor"][rows]) - fitted)

    line = linear_fit([np.log(re)], np.log(points["friction_factor"][rows]))
    found, a = estimate(residuals, line, errors, rows), float(np.exp(line[0]))
    return FrictionLaw(
        a,
        line[1],
        *deviations(np.expm1(found.residuals)),
        (re.min(), re.max()),
        rows + 1,
        {"a": found.describe(a, [1.0, 0.0], log=True), "b": found.describe(line[1], [0.0, 1.0])},
    )
