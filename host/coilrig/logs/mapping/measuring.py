"""What a rig makes of a table."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.errors import CoilrigError
from coilrig.logs.mapping import wording
from coilrig.logs.mapping.columns import amounts, count_matches, map_columns, named_quantity
from coilrig.logs.mapping.converting import Conversion
from coilrig.logs.options import NO_COLUMN, ReadOptions
from coilrig.logs.structure import roles
from coilrig.logs.structure.cells import NUMBER
from coilrig.logs.structure.headings import Heading
from coilrig.logs.structure.table import Column, Table
from coilrig.logs.time.timeline import Timeline
from coilrig.rig.meters import TimeColumn
from coilrig.rig.model import Rig
from coilrig.rig.names import quantity_named
from coilrig.rig.quantities import MEASURED

_MOST_TIMED_POINTS = 100


def respelled(options: ReadOptions, rig: Rig) -> ReadOptions:
    """With the quantities' own names for t_shell_in, flow_hot and the like."""

    def own(name: str) -> str:
        return found if (found := quantity_named(name, rig.hot_side)) in MEASURED else name

    return replace(
        options,
        columns={own(name): value for name, value in options.columns.items()},
        constants={own(name): value for name, value in options.constants.items()},
        units={own(name): value for name, value in options.units.items()},
        accept_suspect=tuple(map(own, options.accept_suspect)),
    )


def suits(headings: Sequence[Heading], rig: Rig, options: ReadOptions) -> int:
    """How many of a header's columns the rig would use."""
    worded = sum(not named_quantity(each) and bool(wording.meaning_of(each)) for each in headings)
    return count_matches(headings, rig.channels, options) + worded


def time_options(table: Table, rig: Rig, options: ReadOptions) -> ReadOptions:
    """The options by which to look for the table's time axis, which a stopwatch is not."""
    headers = [
        channel.over.column
        if isinstance(channel.over, TimeColumn)
        else options.columns.get(name, channel.column)
        for name, channel in rig.channels.items()
        if channel.collected or isinstance(channel.over, TimeColumn)
    ]
    watches = [table.find(header) for header in headers if header]
    if amounts(table.columns) and not table.clock and len(table) <= _MOST_TIMED_POINTS:
        watches += [column for column in table.columns if _is_stopwatch(column)]
    if "time" in options.columns or not any(watches):
        return options
    with suppress(CoilrigError):
        found = roles.time_columns(table, options)
        if found is not None and found.main not in watches:
            return options
    return replace(options, columns={**options.columns, "time": NO_COLUMN})


def _is_stopwatch(column: Column) -> bool:
    """Times that neither run on, as a clock's do, nor run evenly backwards."""
    if column.kind != NUMBER or not roles.own_clock([column]):
        return False
    times = column.values[np.isfinite(column.values)]
    steps = np.diff(times)
    if not len(steps) or times.min() <= 0 or (steps > 0).mean() > 2 / 3:
        return False
    if (steps >= 0).all():  # a coarse clock repeats itself, but gets on
        return not steps.any()
    return bool(np.ptp(steps) > 0.1 * np.abs(steps).max())


def quantities(
    table: Table, timeline: Timeline, rig: Rig, options: ReadOptions
) -> dict[str, NDArray[Any]]:
    """Every quantity that the table holds, in default units and in time order."""
    readings = roles.channels(table, timeline.columns)
    mapped = map_columns(table, readings, rig.channels, options)
    worded = by_wording(readings, mapped, rig, options)
    if worded:
        taken = ", ".join(f"{column} as {name}" for name, column in worded.items())
        table.note("named-columns", f"by their headers, took {taken}.", "note")
    columns = Conversion(table, mapped | worded, rig, options, set(worded)).columns(
        readings or table.columns, is_log=timeline.seconds is not None
    )
    columns |= wording.arrangements(table, rig)
    return {name: values[timeline.rows] for name, values in columns.items()}


def by_wording(
    readings: Sequence[Column], mapped: Mapping[str, Column], rig: Rig, options: ReadOptions
) -> dict[str, Column]:
    """A header's own words count only where names and channel numbers leave something out."""
    settled = {*mapped, *options.columns, *options.constants, *options.deferred, *rig.constants}
    if settled.issuperset(rig.model.needs(MEASURED)):
        return {}
    spare = [column for column in readings if column not in mapped.values()]
    return wording.worded_columns(spare, rig, settled)
