"""A slow source of properties as bilinear patches in T and ln p, each made when first needed.

Every patch is checked at its centre. One that misses, as near a critical point, is not used:
states in it go to the source itself.
"""

from collections.abc import Callable, Sequence
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.fluids.base import Phase

# (sheet, temperatures, pressures) -> a row for each state and a column for each property
Source = Callable[[int, Array, Array], Array]

_KELVIN, _LOG_STEP = 0.25, 0.02
_LOG_PRESSURES = (np.log(10.0), np.log(1e8))
_ERROR = 2e-4  # relative; for enthalpy, of what 25 K would add
_CORNERS = np.array([[0, 1, 0, 1, 0.5], [0, 0, 1, 1, 0.5]])  # and the centre


class Patches:
    """A sheet is one phase, which the source continues a little beyond saturation."""

    def __init__(
        self, source: Source, names: Sequence[str], temperatures: tuple[float, float], sheets: int
    ) -> None:
        self._source, self._names, self._temperatures = source, list(names), temperatures
        self._shape = (
            sheets,
            int((_LOG_PRESSURES[1] - _LOG_PRESSURES[0]) / _LOG_STEP) + 1,
            int((temperatures[1] - temperatures[0]) / _KELVIN) + 1,
        )
        # Each cell's place in `_terms`, or 0 before it is made. Untouched pages take no memory.
        self._slots = np.zeros(np.prod(self._shape), np.int32)
        self._terms = np.full((len(names), 4, 2), np.nan)  # slot 1 is for states outside
        self._missed = np.zeros(2, np.bool_)
        self._lock = Lock()

    def at(self, sheet: NDArray[np.intp], temperature: Array, log_pressure: Array) -> Phase:
        """A negative sheet gives NaN."""
        (coldest, hottest), (lowest, highest) = self._temperatures, _LOG_PRESSURES
        inside = (temperature >= coldest) & (temperature <= hottest) & (sheet >= 0)
        inside &= (log_pressure >= lowest) & (log_pressure <= highest)
        u = np.where(inside, (temperature - coldest) / _KELVIN, 0.0)
        v = np.where(inside, (log_pressure - lowest) / _LOG_STEP, 0.0)
        column, row = u.astype(np.intp), v.astype(np.intp)
        u, v = u - column, v - row
        cells = (sheet * self._shape[1] + row) * self._shape[2] + column
        with self._lock:
            slots = np.where(inside, self._slots.take(cells, mode="clip"), 1)
            if not slots.all():
                self._make(np.unique(cells[slots == 0]))
                slots = np.where(inside, self._slots.take(cells, mode="clip"), 1)
            terms, missed = self._terms, self._missed
        slots = slots.astype(np.intp)
        exact = None
        if missed.any() and (rows := missed.take(slots)).any():
            states = np.broadcast_arrays(sheet, temperature, np.exp(log_pressure))
            exact = self._sample(*(each[rows] for each in states))

        def look_up(name: str) -> Array:
            if name not in self._names:
                return as_array(u * np.nan)
            index = self._names.index(name)
            corner, by_u, by_v, by_both = (each.take(slots) for each in terms[index])
            values = as_array(corner + by_u * u + (by_v + by_both * u) * v)
            if exact is not None:
                values[rows] = exact[:, index]
            return values

        return Phase(look_up)

    def _sample(self, sheets: NDArray[np.intp], temperature: Array, pressure: Array) -> Array:
        found = np.empty((len(sheets), len(self._names)))
        for sheet in np.unique(sheets).tolist():
            rows = sheets == sheet
            found[rows] = self._source(sheet, temperature[rows], pressure[rows])
        return found

    def _make(self, cells: NDArray[np.intp]) -> None:
        sheet, row, column = np.unravel_index(cells, self._shape)
        temperature = self._temperatures[0] + np.add.outer(_CORNERS[0], column) * _KELVIN
        pressure = np.exp(_LOG_PRESSURES[0] + np.add.outer(_CORNERS[1], row) * _LOG_STEP)
        found = self._sample(np.tile(sheet, 5), temperature.ravel(), pressure.ravel())
        corner, warmer, denser, both, centre = found.reshape(5, len(cells), -1)
        scale = np.abs(centre)
        scale[:, self._names.index("enthalpy")] = 25 * centre[:, self._names.index("cp")]
        close = np.abs((corner + warmer + denser + both) / 4 - centre) <= _ERROR * scale
        terms = np.array(
            [corner, warmer - corner, denser - corner, both - warmer - denser + corner]
        )
        self._slots[cells] = len(self._missed) + np.arange(len(cells))
        self._terms = np.concatenate([self._terms, terms.transpose(2, 0, 1)], axis=2)
        self._missed = np.append(self._missed, ~close.all(axis=1))
