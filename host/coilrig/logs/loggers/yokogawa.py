"""Yokogawa recorders' text files and their viewers' exports: a header row for each property."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.loggers import declared
from coilrig.logs.structure.cells import ANY, BLANK, NUMBER, OVERLOAD, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading, fold, parse_heading
from coilrig.logs.structure.table import Column, Table

_MAKER = re.compile(
    "yrec|yokogawa|daqstandard|daqworx|daqlogger|smartdac|universalviewer|m[xw]100|manualsampledata"
)
_CHANNELS = ("ch", "chno", "chtag", "channel")
_TAGS = ("tag", "tagcomment", "tagno", "tagid")  # the first that is filled names the channel
_TIMES = ["Date", "Time", "sec"]  # in a viewer's export
_LABEL_REACH = 3  # a viewer's labels stand above the last of its columns for the time
_CODES = (99999, -99999, -99999999, 999999999, -999999999)


def recognises(grid: Grid) -> bool:
    first = (fold(cell) for row in grid.top for cell in row[:2])
    if not (any(map(_MAKER.match, first)) or any(row[:3] == _TIMES for row in grid.head)):
        return False
    labels = {fold(cell) for row in grid.head if len(row) > 1 for cell in row[:_LABEL_REACH]}
    return "unit" in labels and not labels.isdisjoint(_CHANNELS)


def read(grid: Grid) -> Table:
    if any(fold(row[0]) == "reportdata" for row in grid.top):
        raise CoilrigError(
            "it is a Yokogawa report of hourly or daily figures; use the recorder's event or "
            "display data"
        )
    table = declared.read_declared(grid, "Yokogawa", _is_data, _header)
    numeric = [column for column in table.columns if column.kind == NUMBER]
    seconds = next((column for column in numeric if column.heading.text == "sec"), None)
    clock = declared.joined_clock(table.columns, None if seconds is None else seconds.values)
    channels = [column for column in numeric if column is not seconds]
    codes = [*_CODES, *_stated_codes(grid.head)]
    for column in channels:
        column.values[np.isin(column.values, codes)] = OVERLOAD
    declared.keep(table, clock, channels)
    _add_middles(table)
    return table


def _stated_codes(head: Sequence[Sequence[str]]) -> list[float]:
    extra = (cell.strip() for row in head if fold(row[0]) == "extradata" for cell in row)
    return [float(cell) for cell in extra if re.fullmatch(r"[-+]?[0-9]{5,12}", cell)]


def _is_data(row: Row) -> bool:
    """A message has a time too, but words beside it."""
    return (
        row.kinds[0] == STAMP
        and len(row.cells) > 1
        and (NUMBER in row.kinds or TEXT not in row.kinds)
    )


def _header(above: Sequence[Row], first: Row) -> Header | None:
    found = [
        (index, at)
        for index, row in enumerate(above)
        for at in range(_LABEL_REACH)
        if fold(row.cell(at)) in _CHANNELS
    ]
    if not found:
        return None
    index, label_at = found[-1]
    names = above[index]
    rows = {fold(row.cell(label_at)): row for row in above[index:]}
    if "unit" not in rows:
        return None
    statistics = rows.get("kind") or above[-1]
    timed = max(label_at, len(first.kinds) - len(first.kinds.lstrip(STAMP)) - 1)
    width = max(len(row.kinds.rstrip(BLANK)) for row in (names, statistics))
    headings, kinds, own = [], "", 0
    for at in range(width):
        if at <= timed:
            in_seconds = fold(above[-1].cell(at)) == "sec"
            name = "sec" if in_seconds else "Date" if at == 0 < timed else "Time"
            headings.append(parse_heading(at, name))
            kinds += ANY
            continue
        own = at if names.cell(at) else own  # a name may stand once over its MIN and MAX
        name = names.cell(own)
        tag = next(filter(None, (rows[key].cell(own) for key in _TAGS if key in rows)), "")
        unit = rows["unit"].cell(at) or rows["unit"].cell(own)
        number = declared.channel_number(name)
        heading = declared.channel_heading(at, name, unit, label=tag, number=number)
        headings.append(_extreme(heading, fold(statistics.cell(at))))
        kinds += TEXT if fold(name) == "message" or not own else NUMBER
    return Header(names, headings, kinds, kinds.rfind(NUMBER) + 1)


def _extreme(heading: Heading, statistic: str) -> Heading:
    """Neither extreme answers to the channel's name: that is left for their middle."""
    if statistic not in ("min", "max"):
        return heading
    return replace(
        heading,
        text=f"{heading.text} {statistic.title()}",
        key=heading.key + statistic,
        alias=heading.alias and heading.alias + statistic,
        channel=None,
        written="",
    )


def _add_middles(table: Table) -> None:
    """Display data has each interval's least and greatest reading, and no mean."""
    by_text = {column.heading.text: column for column in table.columns}
    middles: list[Column] = []
    for text, low in by_text.items():
        high = by_text.get(text.removesuffix(" Min") + " Max")
        if high is None or not text.endswith(" Min"):
            continue
        key = low.heading.key.removesuffix("min")
        heading = replace(
            low.heading,
            position=max(column.heading.position for column in table.columns + middles) + 1,
            text=text.removesuffix(" Min"),
            key=key,
            alias=low.heading.alias.removesuffix("min"),
            channel=declared.channel_number(key),
        )
        faulty = np.isinf(low.values) | np.isinf(high.values)
        with np.errstate(invalid="ignore"):
            values = np.where(faulty, OVERLOAD, (low.values + high.values) / 2)
        middles.append(Column(heading, NUMBER, values, declared=True, derived=True))
    if middles:
        table.columns += middles
        table.note(
            "min-max",
            "it holds each interval's least and greatest reading. A channel's number or tag "
            "stands for the middle of the two, which is near the mean only while it is steady.",
        )
