"""Linear look-up in evenly spaced tables. Outside a table there is no value.

On a board each float operation takes a block of the heap. A rig's readings move slowly, so a
look-up keeps the straight lines of the cell it was last in, and mostly costs two operations.
The nodes are only read on entering a cell, and only as slices, so they can stay in flash.
"""

from math import floor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class OutOfTable(Exception):
    pass


class Axis:
    def __init__(self, low: float, high: float, count: int) -> None:
        self._low = low
        self._last = count - 1
        self._scale = self._last / (high - low)
        self.step = (high - low) / self._last
        self.count = count

    def cell(self, x: float) -> "tuple[int, float, float]":
        """The index, start and end of the cell that holds x."""
        position = (x - self._low) * self._scale
        if not 0 <= position < self._last:
            raise OutOfTable
        index = floor(position)
        start = self._low + index * self.step
        return index, start, start + self.step


class Curves:
    """Columns along one axis. Keep one for each temperature or pressure that they are read at."""

    def __init__(self, axis: Axis, columns: "Sequence[Sequence[float]]") -> None:
        self._axis = axis
        self._columns = columns
        self._start = self._end = 0.0
        self._lines: "list[tuple[float, float]]" = []
        self._values = [0.0] * len(columns)

    def at(self, x: float) -> "list[float]":
        """Each column's value, in a list that the next call reuses."""
        if not self._start <= x < self._end:
            self._enter(x)
        values, index = self._values, 0
        for intercept, slope in self._lines:
            values[index] = intercept + slope * x
            index += 1  # noqa: SIM113 - enumerate would make a tuple a turn
        return values

    def _enter(self, x: float) -> None:
        index, start, end = self._axis.cell(x)
        lines, step = [], self._axis.step
        for column in self._columns:
            below, above = column[index : index + 2]
            slope = (above - below) / step
            lines.append((below - slope * start, slope))
        self._lines, self._start, self._end = lines, start, end


class Grid:
    """A table over two axes, stored row by row."""

    def __init__(self, rows: Axis, columns: Axis, values: "Sequence[float]") -> None:
        self._rows = rows
        self._columns = columns
        self._values = values
        self._x_start = self._x_end = self._y_start = self._y_end = 0.0
        self._constant = self._by_x = self._by_y = self._by_both = 0.0

    def at(self, x: float, y: float) -> float:
        if not (self._x_start <= x < self._x_end and self._y_start <= y < self._y_end):
            self._enter(x, y)
        return self._constant + self._by_x * x + (self._by_y + self._by_both * x) * y

    def _enter(self, x: float, y: float) -> None:
        rows, columns, values = self._rows, self._columns, self._values
        row, x_start, x_end = rows.cell(x)
        column, y_start, y_end = columns.cell(y)
        near = row * columns.count + column
        far = near + columns.count
        corner, beside = values[near : near + 2]
        across, opposite = values[far : far + 2]
        by_y = (beside - corner) / columns.step
        by_both = ((opposite - across) / columns.step - by_y) / rows.step
        self._x_end = self._x_start  # no cell, should memory run out halfway
        self._by_both = by_both
        self._by_x = (across - corner) / rows.step - by_both * y_start
        self._by_y = by_y - by_both * x_start
        self._constant = corner - self._by_x * x_start - by_y * y_start
        self._x_start, self._x_end, self._y_start, self._y_end = x_start, x_end, y_start, y_end
