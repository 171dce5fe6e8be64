"""Onset HOBO loggers, as HOBOware and HOBOconnect export them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.loggers import declared
from coilrig.logs.structure import cells, stamps
from coilrig.logs.structure.assembling import NO_SCANS
from coilrig.logs.structure.cells import ANY, NUMBER, OVERLOAD, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading, fold, parse_heading
from coilrig.logs.structure.table import Table

_ZONE = re.compile(r"[^\d,;\t|]*,? ?\(?GMT ?([-+])(\d\d):?(\d\d)\)?", re.IGNORECASE)
_TIME = re.compile(r"date-time \([^()]*\)", re.IGNORECASE)
_DETAILS = re.compile(r"\((?=LGR S/N|SEN S/N|LBL:|\))(.*)\)\s*$", re.IGNORECASE)
_NUMBERED = re.compile(r"Ch: ?\d+ ?- ?")
_EVENT = re.compile(
    "coupler|host|stopped|started|endoffile|eof|button|(bad|good|low)battery|waterdetect|powerwarn"
)
_SENSOR_ERRORS = (-888.88, -888.9, -888.8)


def recognises(grid: Grid) -> bool:
    return any(map(_is_names, grid.top))


def read(grid: Grid) -> Table:
    table = declared.read_declared(grid, "HOBO", _is_data, _header)
    clock = declared.joined_clock(table.columns[:3])
    if clock and (zone := _ZONE.fullmatch(clock.heading.text)):
        east = 3600 * int(zone[2]) + 60 * int(zone[3])
        clock.values[:, stamps.ZONE] = -east if zone[1] == "-" else east
    events = [column for column in table.columns if column.kind == TEXT and column.heading.position]
    for column in events:
        if _EVENT.match(column.heading.key) and NUMBER in cells.kinds(list(set(column.values))):
            raise CoilrigError(
                f"column {column} is for events, but it holds numbers, so readings have slipped "
                "into it; export it again with a separator that is not the decimal mark"
            )
    channels = [
        column
        for column in table.columns
        if column.kind == NUMBER
        and column.heading.text != "#"
        and (column.heading.unit_text or np.isfinite(column.values).any())
    ]
    for column in channels:
        column.values[np.isin(column.values, _SENSOR_ERRORS)] = OVERLOAD
    declared.keep(table, clock, channels)
    scans = np.logical_or.reduce([~np.isnan(column.values) for column in channels])
    if not scans.any():
        raise CoilrigError(NO_SCANS)
    table.select(scans)  # an event, such as the download, has a row of its own
    return table


def _is_names(row: Sequence[str]) -> bool:
    if len(row) < 2:
        return False
    own = row[0].strip() == "#" or bool(re.match("Date Time(,| -) GMT", row[0]))
    detailed = any(_DETAILS.search(cell) or _NUMBERED.match(cell) for cell in row[1:])
    timed = any(_ZONE.fullmatch(cell.strip()) or _TIME.fullmatch(cell.strip()) for cell in row[:3])
    return timed and (own or detailed)


def _is_data(row: Row) -> bool:
    return row.kinds[0] == NUMBER or STAMP in row.kinds[:2]


def _header(above: Sequence[Row], first: Row) -> Header | None:
    names = next((row for row in reversed(above) if _is_names(row.cells)), None)
    if names is None:
        return None
    texts = [
        cells.clean(normalize("NFKC", cell)) for cell in names.cells[: names.kinds.rfind(TEXT) + 1]
    ]
    timed = max(
        at for at, text in enumerate(texts[:3]) if _ZONE.fullmatch(text) or _TIME.match(text)
    )
    parts = [_parts(text) for text in texts]
    uses = Counter(name for name, _, _ in parts)
    sensors = Counter((name, serial) for name, _, serial in parts)
    headings, kinds = [], ""
    for at, (text, (name, unit, serial)) in enumerate(zip(texts, parts, strict=True)):
        if at <= timed:
            headings.append(Heading(at, text, fold(text), "", None, "", None))
            kinds += ANY
            continue
        if uses[name] > 1:
            name += f" {serial}" if serial and sensors[name, serial] == 1 else f" {at - timed}"
        headings.append(
            replace(declared.channel_heading(at, name, unit), written=cells.clean(names.cell(at)))
        )
        kinds += NUMBER if unit else TEXT if _EVENT.match(fold(name)) else ANY
    return Header(names, headings, kinds, max(kinds.rfind(NUMBER), timed) + 1)


def _parts(text: str) -> tuple[str, str, str]:
    """Name, unit and serial number in "Temp, °F (LGR S/N: 1, SEN S/N: 2, LBL: hot in)"."""
    details = _DETAILS.search(text)
    about = details[1] if details else ""
    name = text[: details.start()].strip() if details else text
    if "," in name:
        name, _, unit = name.rpartition(",")
    else:
        unit = parse_heading(0, name).unit_text
        name = name.replace(f"({unit})", "")
    serial = re.search(r"SEN S/N: ?([\w-]+)", about)
    label = about.partition("LBL:")[2]
    return label.strip() or name.strip(), unit.strip(), serial[1] if serial else ""
