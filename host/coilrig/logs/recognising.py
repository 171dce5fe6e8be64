"""Which reader a grid of cells is for. The general reader takes what none of them knows."""

from collections.abc import Iterable
from typing import Protocol

from coilrig.logs.layouts import transposed
from coilrig.logs.loggers import (
    arduino,
    arduino_labelled,
    campbell,
    graphtec,
    hobo,
    keithley,
    labview,
    picolog,
    yokogawa,
)
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.table import Table


class Reader(Protocol):
    def recognises(self, grid: Grid) -> bool:
        """By the grid's head alone."""

    def read(self, grid: Grid) -> Table: ...


# Those that look for a maker's mark come before those that judge by shape.
_READERS: tuple[Reader, ...] = (
    labview,
    campbell,
    graphtec,
    yokogawa,
    keithley,
    hobo,
    picolog,
    arduino_labelled,
    arduino,
    transposed,
)


def read_recognised(grids: Iterable[Grid]) -> Table | None:
    """`grids` are one file under each separator that it could have."""
    grids = [grid for grid in grids if grid.head and not grid.dialect.header_line]
    for reader in _READERS:
        for grid in grids:
            if reader.recognises(grid):
                table = reader.read(grid)
                table.separator = grid.dialect.separator or None
                return table
    return None
