"""A fluid whose properties the user states, as constants or over a range of temperature."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from coilrig.physics.arrays import ZERO_CELSIUS, as_array
from coilrig.physics.fluids.base import Fluid, Phase
from coilrig.physics.fluids.curves import Curve, Place

_ANYWHERE = (1.0, 3000.0)


class Stated(Fluid):
    """Each property has one value, or one for each of the rising `temperatures`.

    A table is read by a monotone cubic through the logarithms, which follows an oil's viscosity
    between rows far apart. It is never extrapolated, and pressure changes nothing.

    >>> oil = Stated("oil", {"viscosity": (0.1, 0.001)}, (300.0, 400.0))
    >>> round(float(oil.state(350.0, 1e5).viscosity), 6)
    0.01
    """

    def __init__(
        self, name: str, values: Mapping[str, Sequence[float]], temperatures: Sequence[float] = ()
    ) -> None:
        self.name, self.known = name, frozenset(values)
        self.temperatures = (temperatures[0], temperatures[-1]) if temperatures else _ANYWHERE
        self._table = tuple(temperatures), *((key, *values[key]) for key in sorted(values))
        self._curves = {key: self._curve(temperatures, column) for key, column in values.items()}

    @property
    def identity(self) -> object:
        return self._table

    @property
    def limits(self) -> str:
        low, high = (end - ZERO_CELSIUS for end in self.temperatures)
        return f"has stated properties from {low:.4g} to {high:.4g} degC"

    def _curve(self, temperatures: Sequence[float], values: Sequence[float]) -> Curve:
        if len(values) == 1:
            return Curve(lambda fine: np.full_like(fine, values[0]), *self.temperatures)
        logs = PchipInterpolator(temperatures, np.log(values))
        return Curve(lambda fine: np.exp(logs(fine)), *self.temperatures)

    def state(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        temperature = as_array(temperature)
        place, curves = Place(temperature, *self.temperatures), self._curves
        return Phase(lambda key: place.read(curves[key]) if key in curves else temperature * np.nan)
