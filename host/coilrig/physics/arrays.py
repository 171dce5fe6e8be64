"""The array type that physics functions take and give."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

ZERO_CELSIUS = 273.15


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)
