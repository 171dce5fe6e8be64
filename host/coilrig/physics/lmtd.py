"""The logarithmic mean temperature difference."""

import numpy as np
from numpy.typing import ArrayLike

from coilrig.physics.arrays import Array, as_array


def lmtd(first: ArrayLike, second: ArrayLike) -> Array:
    """(first - second) / ln(first / second) for the differences at a zone's two ends.

    Exact for equal and nearly equal ends. NaN unless both are positive.

    >>> float(lmtd(20.1, 20.1))
    20.1
    """
    small = np.minimum(as_array(first), as_array(second))
    gap = np.abs(as_array(first) - as_array(second))
    with np.errstate(all="ignore"):
        small = np.where(small > 0, small, np.nan)
        return np.where(gap == 0, small, gap / np.log1p(gap / small))
