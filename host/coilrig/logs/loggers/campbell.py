"""Campbell Scientific TOA5: lines for the station, the names, the units and the processing."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coilrig.logs.loggers.declared import channel_heading, keep, read_declared
from coilrig.logs.structure.cells import ANY, NUMBER, OVERLOAD, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import fold
from coilrig.logs.structure.table import Table

_MARK = "TOA5"
_CODES = (-7999, 7999, -6999, 6999)  # the ends of the two-byte number formats
_AVERAGE = re.compile(r"_(avg|smp)(?=\(|$)", re.IGNORECASE)


def recognises(grid: Grid) -> bool:
    return any(row[0].strip() == _MARK and len(row) > 1 for row in grid.top)


def read(grid: Grid) -> Table:
    table = read_declared(grid, "Campbell TOA5", _is_data, _header)
    clock = next((c for c in table.columns if c.heading.key == "timestamp"), None)
    channels = [c for c in table.columns if c.kind != STAMP and c.heading.key != "record"]
    for column in channels:
        if column.kind == NUMBER:
            column.values[np.isin(column.values, _CODES)] = OVERLOAD
    return keep(table, clock, channels)


def _is_data(row: Row) -> bool:
    return row.kinds[0] in (STAMP, NUMBER)


def _header(above: Sequence[Row], first: Row) -> Header | None:
    start = next((at for at, row in enumerate(above) if row.cell(0) == _MARK), len(above))
    if len(above) < start + 3:
        return None
    names, units = above[start + 1 : start + 3]
    headings = []
    for at in range(len(names.cells)):
        name, unit = names.cell(at), units.cell(at)
        heading = channel_heading(at, name, "" if unit in ("TS", "RN") else unit)
        headings.append(replace(heading, alias=fold(_AVERAGE.sub("", name))))
    width = len(names.kinds[: names.kinds.rfind(TEXT) + 1])
    return Header(names, headings[:width], ANY * width, width)
