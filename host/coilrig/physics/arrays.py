"""The array types that physics functions take and give."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

ZERO_CELSIUS = 273.15


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def positive(values: Array) -> Array:
    """NaN in place of what is not above zero."""
    return np.where(values > 0, values, np.nan)
