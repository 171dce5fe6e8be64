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
        at = self._corrected
        doubted = np.sum(at.design(self._estimate.doubts) ** 2, axis=1)
        return self._expanded(at, self._estimate.spread(system), self._errors, doubted)

    def effect(self, sizes: Array, **moves: Array) -> float:
        """Of these values of the unknowns, and of these moves of readings besides."""
        at = self._corrected
        moved = sum(at.by[name] * move for name, move in moves.items())
        return self._median(at, np.abs(at.design(self._estimate.unknowns) @ sizes + moved))

    def _expanded(
        self, at: Sensitivity, spread: Array, errors: Mapping[str, Array], more: Array | float = 0
    ) -> float:
        design = at.design(self._estimate.unknowns)
        variance = np.sum(design @ spread * design, axis=1) + at.variance(errors)
        variance += self._rest + more
        return COVERAGE * self._median(at, np.sqrt(variance))

    def _median(self, at: Sensitivity, values: Array) -> float:
        values = values[self._rows & np.isfinite(at.value)]
        return float(np.median(values)) if len(values) else np.nan
