"""The headline result's uncertainty, with and without the balances."""

from collections.abc import Mapping

import numpy as np

from coilrig.analysis.points.reduction import evaluate
from coilrig.analysis.reconciliation.balances import Columns
from coilrig.analysis.reconciliation.estimate import Estimate
from coilrig.analysis.reconciliation.linear import Sensitivity, System
from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.physics.arrays import Array, Mask, as_array


class Gain:
    """Each figure is a median over `rows`, as a share of the result.

    `rest` is each point's relative variance from what no balance touches, such as the dimensions.
    """

    def __init__(self, estimate: Estimate, key: str, rows: Mask, rest: Array) -> None:
        self._estimate, self._key, self._rows, self._rest = estimate, key, rows, rest
        corrected, _ = estimate.corrected()
        self._errors = corrected.errors
        self._corrected = Sensitivity(self._result, corrected.means)

    def _result(self, columns: Columns) -> Array:
        points = evaluate(self._estimate.rig, self._estimate.exchanger, columns)
        return as_array(np.log(points[self._key]))

    def before(self) -> float:
        raw = self._estimate.operating
        stated = np.diag([float(bool(source.shares)) for source in self._estimate.unknowns])
        return self._expanded(Sensitivity(self._result, raw.means), stated, raw.errors)

    def after(self, system: System) -> float:
        return self._expanded(self._corrected, self._estimate.spread(system), self._errors)

    def effect(self, sizes: Array) -> float:
        """Of these values of the unknowns."""
        design = self._corrected.design(self._estimate.unknowns)
        return self._median(self._corrected, np.abs(design @ sizes))

    def _expanded(self, at: Sensitivity, spread: Array, errors: Mapping[str, Array]) -> float:
        design = at.design(self._estimate.unknowns)
        variance = np.sum(design @ spread * design, axis=1) + at.variance(errors) + self._rest
        return COVERAGE * self._median(at, np.sqrt(variance))

    def _median(self, at: Sensitivity, values: Array) -> float:
        values = values[self._rows & np.isfinite(at.value)]
        return float(np.median(values)) if len(values) else np.nan
