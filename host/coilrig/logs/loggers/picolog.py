"""PicoLog 6: an unnamed time column, and up to four statistics of each channel."""

import re
from collections.abc import Sequence
from dataclasses import replace

from coilrig.logs.loggers.declared import channel_heading, channel_number, keep, read_declared
from coilrig.logs.structure.cells import ANY, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import fold, parse_heading
from coilrig.logs.structure.table import Table

_NAME = re.compile(r"([^;\t|]*) (Ave\.|Last|Min\.|Max\.)(?: \((.*)\))?")


def recognises(grid: Grid) -> bool:
    return any(map(_is_names, grid.top))


def read(grid: Grid) -> Table:
    table = read_declared(grid, "PicoLog", _is_data, _header)
    return keep(table, table.columns[0], table.columns)


def _is_names(row: Sequence[str]) -> bool:
    names = [cell.strip() for cell in row[1:] if cell.strip()]
    return bool(names) and not row[0].strip() and all(map(_NAME.fullmatch, names))


def _is_data(row: Row) -> bool:
    return row.kinds[0] in (STAMP, NUMBER)


def _header(above: Sequence[Row], first: Row) -> Header | None:
    names = next((row for row in reversed(above) if _is_names(row.cells)), None)
    if names is None:
        return None
    width = names.kinds.rfind(TEXT) + 1
    matches = {at: match for at in range(1, width) if (match := _NAME.fullmatch(names.cell(at)))}
    averaged = {match[1] for match in matches.values() if match[2] == "Ave."}
    headings = [parse_heading(at, "" if at else "Time") for at in range(width)]
    for at, match in matches.items():
        name, statistic, unit = match.groups("")
        heading = replace(channel_heading(at, f"{name} {statistic}", unit), text=match[0])
        # The channel's own name means its average, or else its last reading.
        if statistic == ("Ave." if name in averaged else "Last"):
            headings[at] = replace(heading, alias=fold(name), channel=channel_number(name))
        else:
            headings[at] = replace(heading, alias="", channel=None)
    return Header(names, headings, ANY + NUMBER * (width - 1), width)
