"""How far the points scatter about a balance, whatever the biases are."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array

_FREE = 10.0  # standard uncertainties that a bias may take here, so a gross one is not scatter
_USUAL_WEIGHT = 2.0  # the usual scatter counts as this many points
_LEAST = 0.2  # of the usual scatter: no balance holds more exactly
_STRAY = 4.0  # times the usual scatter, at least
_MOST_STRAYS = 20


@dataclass(frozen=True)
class Scatter:
    """Beyond what the windows explain: `weighed` with the usual scatter, and as `seen` alone."""

    weighed: float
    seen: float
    strays: Index  # places of the equations that the others contradict


def scatter_of(misfit: Array, design: Array, known: Array, usual: float) -> Scatter:
    """`known` is each equation's variance from its window."""
    kept = np.arange(len(misfit))
    if not len(kept):
        return Scatter(usual, 0.0, kept)
    while True:
        residuals, spare, weighed, seen = _fit(misfit[kept], design[kept], known[kept], usual)
        worst = _stray(residuals, spare, usual)
        if worst is None or len(misfit) - len(kept) >= min(_MOST_STRAYS, len(misfit) // 5):
            return Scatter(weighed, seen, np.setdiff1d(np.arange(len(misfit)), kept))
        kept = np.delete(kept, worst)


def _fit(
    misfit: Array, design: Array, known: Array, usual: float
) -> tuple[Array, Array, float, float]:
    directions, sizes, _ = np.linalg.svd(_FREE * design, full_matrices=False)
    weighed, explained = usual**2, float(known.mean())
    for _ in range(6):
        taken = sizes**2 / (sizes**2 + weighed + explained)
        residuals = misfit - directions @ (taken * (directions.T @ misfit))
        spare = 1 - directions**2 @ taken
        excess = max(float(residuals @ residuals - spare.sum() * explained), 0.0)
        weighed = (_USUAL_WEIGHT * usual**2 + excess) / (_USUAL_WEIGHT + spare.sum())
        weighed = max(weighed, (_LEAST * usual) ** 2)
    seen = excess / spare.sum() if spare.sum() >= 1 else 0.0
    return residuals, spare, float(np.sqrt(weighed)), float(np.sqrt(seen))


def _stray(residuals: Array, spare: Array, usual: float) -> int | None:
    if (freedom := spare.sum() - 1) < 3:
        return None
    squares = residuals**2 / np.maximum(spare, 1e-6)
    worst = int(squares.argmax())
    # The median, or two bad points would hide each other.
    others = float(np.median(squares)) / 0.455
    limit = stdtrit(0.37 * freedom, 1 - 0.001 / len(residuals))  # 0.37: the median's efficiency
    return worst if squares[worst] > max(limit**2 * others, (_STRAY * usual) ** 2) else None
