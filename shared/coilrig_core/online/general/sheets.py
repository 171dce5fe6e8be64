"""Tables with gaps: where a fluid changes phase, or a property bends too sharply to be read."""

from coilrig_core.online.zones import need
from coilrig_core.tables import Grid, OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values

# Each cell's entry is 0 in a gap, and the same for the cells between two gaps of the first axis.
STRETCH = "stretch"

# As `zones.FILM`, but an oil's viscosity can only be interpolated as a logarithm.
LOG_FILM = ("log_re_per_flow", "log_pr", "conduction")


class Sheet:
    """Columns over one axis or two. Keep one for each place that it is read at."""

    def __init__(self, bundle: "Bundle", name: str, *columns: str) -> None:
        self._axes = axes = bundle.axes[name]
        held = bundle.columns[name]
        self._stretches = held[STRETCH]
        self._curves = bundle.curves(name, *columns) if len(axes) == 1 else None
        self._grids = [Grid(axes[0], axes[1], held[each]) for each in columns if len(axes) > 1]
        self._cell = -1
        self.stretch = 0.0

    def at(self, x: float, y: float = 0.0) -> "list[float]":
        axes, curves = self._axes, self._curves
        cell = axes[0].cell(x)[0]
        if curves is None:
            cell = cell * axes[1].count + axes[1].cell(y)[0]
        if cell != self._cell:
            self.stretch = self._stretches[cell : cell + 1][0]
            self._cell = cell
        if not self.stretch:
            raise OutOfTable
        return [grid.at(x, y) for grid in self._grids] if curves is None else curves.at(x)


def need_any(values: "Values", name: "str | None") -> float:
    """For an axis that a table may lack."""
    return need(values, name) if name else 0.0
