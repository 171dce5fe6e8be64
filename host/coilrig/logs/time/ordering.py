"""Putting rows in time order, within a file joined by hand or across several files."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array

Index = NDArray[np.intp]

_PAUSE_S = 3600.0  # between pieces laid end to end: no steady window may span the joint


def usual_step(time: Array) -> float:
    """The typical time from one row to the next, or 0 if time never advances."""
    steps = np.diff(time)
    steps = steps[steps > 0]
    return float(np.median(steps)) if len(steps) else 0.0


def repeats(time: Array, columns: Sequence[Array], piece: Index) -> NDArray[np.bool_]:
    """The rows whose time and readings an earlier piece holds already."""
    order = np.argsort(time, kind="stable")
    pairs = np.flatnonzero(np.diff(time[order]) < 1e-5)
    earlier, later = order[pairs], order[pairs + 1]
    same = piece[earlier] != piece[later]
    for values in columns:
        first, second = values[earlier], values[later]
        same &= np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True)
    repeated = np.zeros(len(time), bool)
    repeated[np.maximum(earlier, later)[same]] = True
    return repeated


def spans(time: Array, piece: Index) -> dict[int, tuple[float, float]]:
    """The first and last time of each piece. `piece` never decreases."""
    names, starts = np.unique(piece, return_index=True)
    lows, highs = np.minimum.reduceat(time, starts), np.maximum.reduceat(time, starts)
    return {int(n): (float(a), float(b)) for n, a, b in zip(names, lows, highs, strict=True)}


def overlap(stretches: Sequence[tuple[float, float]], slack: float = 0.0) -> bool:
    return any(later[0] < earlier[1] - slack for earlier, later in pairwise(sorted(stretches)))


def end_to_end(stretches: Sequence[tuple[float, float]]) -> list[float]:
    """What to add to each stretch's times so that it follows the one before, in whole hours."""
    shifts: list[float] = []
    reached = -np.inf
    for first, last in stretches:
        behind = first <= reached
        shift = np.ceil((reached - first) / _PAUSE_S + 1) * _PAUSE_S if behind else 0.0
        shifts.append(float(shift))
        reached = last + shift
    return shifts
