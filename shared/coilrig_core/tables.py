"""Linear look-up in evenly spaced tables. Outside a table there is no value."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class OutOfTable(Exception):
    pass


class Axis:
    """After `find(x)`, `read(column)` gives any column on this axis at x."""

    def __init__(self, low: float, high: float, count: int) -> None:
        self._low = low
        self._scale = (count - 1) / (high - low)
        self._last = count - 1
        self.count = count
        self.index = 0
        self.fraction = 0.0

    def find(self, x: float) -> None:
        position = (x - self._low) * self._scale
        if not 0 <= position < self._last:
            raise OutOfTable
        self.index = index = int(position)
        self.fraction = position - index

    def read(self, column: "Sequence[float]") -> float:
        index = self.index
        below = column[index]
        return below + (column[index + 1] - below) * self.fraction


class Grid:
    """A table over two axes, stored row by row."""

    def __init__(self, rows: Axis, columns: Axis, values: "Sequence[float]") -> None:
        self._rows = rows
        self._columns = columns
        self._values = values

    def at(self, x: float, y: float) -> float:
        rows, columns, values = self._rows, self._columns, self._values
        rows.find(x)
        columns.find(y)
        near = rows.index * columns.count + columns.index
        far = near + columns.count
        first = values[near] + (values[near + 1] - values[near]) * columns.fraction
        second = values[far] + (values[far + 1] - values[far]) * columns.fraction
        return first + (second - first) * rows.fraction
