"""Channels that each have times of their own, on shared rows."""

from collections.abc import Sequence

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.time.ordering import Index, usual_step
from coilrig.physics.arrays import Array


def align(series: Sequence[tuple[Array, Array]]) -> tuple[Array, list[Array]]:
    """From (times, values). No reading is lost or made up, and none moves by over half a step."""
    longest = sorted((times for times, _ in series), key=len, reverse=True)
    rows = longest[0]
    slack = usual_step(rows) / 2
    for times in longest:
        if not (np.diff(times) > 0).all():
            raise CoilrigError(
                "its channels have times of their own, and those of one do not rise, so they "
                "cannot be put side by side; export it with one time column"
            )
        place = _nearest(rows, times)
        shared = np.bincount(place, minlength=1)[place] > 1
        rows = np.union1d(rows, times[shared | (np.abs(rows[place] - times) > slack)])
        limits.check(len(rows) * len(series), limits.CELLS, "cells")
    columns = []
    for times, values in series:
        columns.append(np.full(len(rows), np.nan))
        columns[-1][_nearest(rows, times)] = values
    return rows, columns


def _nearest(rows: Array, times: Array) -> Index:
    return np.searchsorted((rows[1:] + rows[:-1]) / 2, times)
