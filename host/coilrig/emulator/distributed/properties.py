"""A fluid's properties one state at a time, as an integrator asks for them."""

from functools import cache
from math import log

import numpy as np

from coilrig.emulator.hardware import with_transport
from coilrig.physics.arrays import Array
from coilrig.physics.fluids.base import Volatile


class Table:
    """Rows at even steps, read linearly. Beyond its ends it gives the end row."""

    def __init__(self, axis: Array, rows: Array) -> None:
        known = np.isfinite(rows).all(axis=1)
        if known.sum() < 2:
            raise ValueError("a stream is outside the range of its fluid's properties")
        axis, self._rows = axis[known], rows[known]
        self.low, self.high = float(axis[0]), float(axis[-1])
        self._rises = np.diff(self._rows, axis=0)
        self._steps = len(self._rises)

    def at(self, x: float) -> list[float]:
        place = min(max((x - self.low) / (self.high - self.low), 0.0), 1.0) * self._steps
        index = min(int(place), self._steps - 1)
        row: list[float] = (self._rows[index] + (place - index) * self._rises[index]).tolist()
        return row


class SaturationLine:
    """Its states are keyed by the names that `ht` and `fluids` give their arguments."""

    def __init__(self, fluid: Volatile) -> None:
        axis = np.linspace(log(fluid.pressures[0]), log(fluid.pressures[1]), 20001)
        line = fluid.saturation(np.exp(axis))
        liquid, vapor = with_transport(fluid, line.liquid), with_transport(fluid, line.vapor)
        columns = {
            "Tsat": line.temperature,
            "Hl": liquid.enthalpy,
            "Hvap": line.latent_heat,
            "sigma": np.nan_to_num(line.surface_tension, nan=0.01),
        }
        for letter, phase in (("l", liquid), ("g", vapor)):
            columns |= {
                f"rho{letter}": phase.density,
                f"mu{letter}": phase.viscosity,
                f"k{letter}": phase.conductivity,
                f"Cp{letter}": phase.cp,
            }
        self._names = tuple(columns)
        self._table = Table(axis, np.column_stack([*columns.values()]))
        self._constants = {"Pc": fluid.critical_pressure, "MW": fluid.molar_mass}
        self.lowest = float(np.exp(self._table.low))

    def at(self, pressure: float) -> dict[str, float]:
        pressure = max(pressure, self.lowest)
        row = self._table.at(log(pressure))
        return dict(zip(self._names, row, strict=True), P=pressure, **self._constants)


saturation_line = cache(SaturationLine)
