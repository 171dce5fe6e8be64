"""Generalised least squares on balances that are linear in the unknowns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from coilrig.analysis.reconciliation.balances import Columns
from coilrig.analysis.uncertainty.propagation import Source
from coilrig.physics.arrays import Array, as_array
from coilrig.rig.quantities import MEASURED

_STEP_K, _STEP_SHARE = 1e-4, 1e-5
_REPEATS = 0.05


class Sensitivity:
    """A function of each point's readings, and its derivative by each, from one call of it."""

    def __init__(self, function: Callable[[Columns], Array], columns: Columns) -> None:
        steps = {
            name: _STEP_K if "temperature" in MEASURED[name].dimensions else _STEP_SHARE * abs(x)
            for name, x in columns.items()
            if name in MEASURED
        }
        stacked = {
            name: np.concatenate([x, *(x + steps[name] if n == name else x for n in steps)])
            for name, x in columns.items()
        }
        found = function(stacked).reshape(len(steps) + 1, -1)
        self.value: Array = found[0]
        slopes = {
            name: (row - found[0]) / steps[name] for name, row in zip(steps, found[1:], strict=True)
        }
        self.by = {name: np.where(np.isfinite(x), x, 0.0) for name, x in slopes.items()}

    def design(self, unknowns: Sequence[Source]) -> Array:
        """A row a point, and a column an unknown."""
        found = np.zeros((len(self.value), len(unknowns)))
        for column, source in enumerate(unknowns):
            for name, move in source.moves.items():
                found[:, column] += self.by[name] * move
        return found

    def variance(self, errors: Mapping[str, Array]) -> Array:
        """From independent errors of the readings."""
        parts = (np.nan_to_num(self.by[name] * error) ** 2 for name, error in errors.items())
        return sum(parts, np.zeros(len(self.value)))


def levelled(design: Array) -> Array:
    """With each column that hardly varies made constant.

    Among repeats of one operating point a column varies only with the readings' scatter. That is
    in the misfit too, so the fit would take it for evidence of which unknown is at fault.
    """
    if not len(design):
        return design
    mean = design.mean(axis=0)
    return np.where(design.std(axis=0) < _REPEATS * np.abs(mean), mean, design)


@dataclass(frozen=True)
class Block:
    """One balance's equations, misfit + design z = 0, each divided by its `deviation`."""

    name: str
    misfit: Array
    design: Array
    deviation: Array


@dataclass(frozen=True)
class Explanation:
    """One cause, given free rein: the size it would have, and the chi-square it would remove."""

    size: float
    standard: float
    gain: float


class System:
    """Minimises |misfit + design z|^2 + |z / priors|^2."""

    def __init__(self, blocks: Sequence[Block], priors: Array) -> None:
        self.blocks, self.priors = blocks, priors
        self.misfit = np.concatenate([np.zeros(0), *(block.misfit for block in blocks)])
        self.design = np.vstack([np.zeros((0, len(priors))), *(block.design for block in blocks)])
        scaled = self.design * priors
        self._strengths, self._directions = np.linalg.eigh(scaled.T @ scaled)
        axes = self._directions * priors[:, np.newaxis]
        self.covariance: Array = axes / (1 + np.maximum(self._strengths, 0)) @ axes.T
        self.solution = self.response(self.misfit)

    def response(self, misfit: Array) -> Array:
        """The unknowns that would take up this misfit."""
        return as_array(-self.covariance @ (self.design.T @ misfit))

    def left(self, misfit: Array) -> Array:
        return as_array(misfit + self.design @ self.response(misfit))

    @cached_property
    def test(self) -> tuple[float, int, float]:
        """Chi-square, its degrees of freedom and its probability.

        Only the part of the misfit that biases could make counts. The rest is scatter, and its
        many degrees of freedom would drown a gross error.
        """
        seen = self._strengths > 1
        along = self._directions[:, seen].T @ (self.priors * (self.design.T @ self.misfit))
        strengths, freedom = self._strengths[seen], int(seen.sum())
        square = float(np.sum(along**2 / strengths / (1 + strengths)))
        return square, freedom, float(chdtrc(freedom, square)) if freedom else 1.0

    def explain(self, signature: Array) -> Explanation:
        """`signature` is what one unit of the cause would add to the misfit."""
        left = self.left(signature)
        weight = float(signature @ left)
        if not weight > 1e-9:
            return Explanation(0.0, np.inf, 0.0)
        size = float(left @ self.misfit) / weight
        return Explanation(size, weight**-0.5, size**2 * weight)

    def signature(self, name: str) -> Array:
        """Of a departure of one unit in every equation of that balance."""
        return np.concatenate([(block.name == name) / block.deviation for block in self.blocks])

    def without(self, name: str) -> "System":
        return System([block for block in self.blocks if block.name != name], self.priors)
