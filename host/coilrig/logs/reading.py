"""From users' files to measurements."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from coilrig.logs.combining import combine
from coilrig.logs.mapping import columns as mapping
from coilrig.logs.mapping import measuring
from coilrig.logs.opening import naming, read_table, sha256
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure.maker import format_name
from coilrig.logs.structure.table import Table
from coilrig.logs.time.dates import shown_order
from coilrig.logs.time.timeline import Timeline, read_timeline
from coilrig.progress import Progress, silent
from coilrig.rig.measurements import Measurements, Origin
from coilrig.rig.model import Rig

FilePath = str | os.PathLike[str]


def read_measurements(
    paths: FilePath | Sequence[FilePath],
    rig: Rig,
    options: ReadOptions | None = None,
    *,
    progress: Progress = silent,
) -> Measurements:
    """The quantities in text files or workbooks: all of them logs, or all tables of points."""
    options = measuring.respelled(options or ReadOptions(), rig)
    mapping.check_names(options)
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))
    suits = partial(measuring.suits, rig=rig, options=options)
    read = []
    for done, path in enumerate(files):
        progress(f"Reading {path.name}", done / len(files) if len(files) > 1 else None)
        with naming(path):
            table = read_table(path, options, suits)
            read.append(
                (path, table, read_timeline(table, measuring.time_options(table, rig, options)))
            )

    orders = {shown_order(timeline.dates) for _, _, timeline in read} - {None}
    hint = orders.pop() if len(orders) == 1 else None
    parts = []
    for path, table, timeline in read:
        with naming(path):
            if hint and timeline.dates and timeline.dates.doubt:
                timeline = read_timeline(table, measuring.time_options(table, rig, options), hint)
            parts.append(_measurements(path, table, timeline, rig, options))
    return combine(parts)


def _measurements(
    path: Path, table: Table, timeline: Timeline, rig: Rig, options: ReadOptions
) -> Measurements:
    columns = measuring.quantities(table, timeline, rig, options)
    if timeline.seconds is not None:
        columns = {"time": timeline.seconds, **columns}
    return Measurements(
        columns,
        timeline.start,
        [Origin(path.name, sha256(path), format_name(table), len(timeline.rows))],
        [
            replace(notice, message=f"{path.name}: {notice.message}")
            for notice in (*table.notices, *timeline.notices)
        ],
    )
