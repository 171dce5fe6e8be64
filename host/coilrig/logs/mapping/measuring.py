"""What a rig makes of a table."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from coilrig.logs.mapping.columns import count_matches, map_columns
from coilrig.logs.mapping.converting import Conversion
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure import roles
from coilrig.logs.structure.headings import Heading
from coilrig.logs.structure.table import Table
from coilrig.logs.time.timeline import Timeline
from coilrig.rig.model import Rig


def suits(headings: Sequence[Heading], rig: Rig, options: ReadOptions) -> int:
    """How many of a header's columns the rig would use."""
    return count_matches(headings, rig.channels, options)


def time_options(table: Table, rig: Rig, options: ReadOptions) -> ReadOptions:
    """The options by which to look for the table's time axis."""
    return options


def quantities(
    table: Table, timeline: Timeline, rig: Rig, options: ReadOptions
) -> dict[str, NDArray[Any]]:
    """Every quantity that the table holds, in default units and in time order."""
    readings = roles.channels(table, timeline.columns)
    mapped = map_columns(table, readings, rig.channels, options)
    columns = Conversion(table, mapped, rig, options).columns(
        readings or table.columns, is_log=timeline.seconds is not None
    )
    return {name: values[timeline.rows] for name, values in columns.items()}
