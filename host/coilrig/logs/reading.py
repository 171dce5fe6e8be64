"""From users' files to measurements."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from coilrig.logs import mapping, roles
from coilrig.logs.combining import combine
from coilrig.logs.converting import Conversion
from coilrig.logs.dates import shown_order
from coilrig.logs.opening import format_name, naming, read_table, sha256
from coilrig.logs.options import ReadOptions
from coilrig.logs.table import Table
from coilrig.logs.timeline import Timeline, read_timeline
from coilrig.rig.measurements import Measurements, Notice, Origin
from coilrig.rig.model import Rig

FilePath = str | os.PathLike[str]


def read_measurements(
    paths: FilePath | Sequence[FilePath], rig: Rig, options: ReadOptions | None = None
) -> Measurements:
    """The quantities in CSV files or workbooks: all of them logs, or all tables of points."""
    options = options or ReadOptions()
    mapping.check_names(options)
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))
    suits = partial(mapping.count_matches, channels=rig.channels, options=options)
    read = []
    for path in files:
        with naming(path):
            table = read_table(path, options, suits)
            read.append((path, table, read_timeline(table, options)))

    orders = {shown_order(timeline.dates) for _, _, timeline in read} - {None}
    hint = orders.pop() if len(orders) == 1 else None
    parts = []
    for path, table, timeline in read:
        with naming(path):
            if hint and timeline.dates and timeline.dates.doubt:
                timeline = read_timeline(table, options, hint)
            parts.append(_measurements(path, table, timeline, rig, options))
    return combine(parts)


def _measurements(
    path: Path, table: Table, timeline: Timeline, rig: Rig, options: ReadOptions
) -> Measurements:
    readings = roles.channels(table, timeline.columns)
    mapped = mapping.map_columns(table, readings, rig.channels, options)
    columns = Conversion(table, mapped, rig, options).columns(
        readings or table.columns, is_log=timeline.seconds is not None
    )
    columns = {name: values[timeline.rows] for name, values in columns.items()}
    if timeline.seconds is not None:
        columns = {"time": timeline.seconds, **columns}
    return Measurements(
        columns,
        timeline.start,
        [Origin(path.name, sha256(path), format_name(table), len(timeline.rows))],
        [
            Notice(notice.code, f"{path.name}: {notice.message}")
            for notice in (*table.notices, *timeline.notices)
        ],
    )
