"""Graphtec GL loggers: settings, a list of the amplifiers, then a row for each scan."""

import re
from collections.abc import Sequence

from coilrig.logs.loggers import declared
from coilrig.logs.structure import cells
from coilrig.logs.structure.cells import ANY, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import fold, parse_heading
from coilrig.logs.structure.table import Table

_CHANNEL = re.compile(r"CH ?\d+(?:-\d+)?", re.IGNORECASE)
_STATES = re.compile("alarm|logic")
_PARTS_OF_A_SECOND = {"ms": 1e-3, "us": 1e-6, "μs": 1e-6}


def recognises(grid: Grid) -> bool:
    return any(len(row) > 1 and fold(row[1]) == "graphteccorporation" for row in grid.top)


def read(grid: Grid) -> Table:
    table = declared.read_declared(grid, "Graphtec", _is_data, _header)
    declared.note_shortfall(table, declared.setting(grid.head, "totaldatapoints"), "scans")
    numeric = [column for column in table.columns[1:] if column.kind == NUMBER]
    parts = [column for column in numeric if column.heading.key in _PARTS_OF_A_SECOND]
    fraction = parts[0].values * _PARTS_OF_A_SECOND[parts[0].heading.key] if parts else None
    clock = declared.joined_clock(table.columns, fraction)
    return declared.keep(table, clock, [column for column in numeric if column not in parts])


def _is_data(row: Row) -> bool:
    return row.kinds[0] == NUMBER and cells.count_values(row.kinds) > 1


def _header(above: Sequence[Row], first: Row) -> Header | None:
    places = [at for at, row in enumerate(above) if _first_channel(row) > 1 and _is_names(row)]
    if not places:
        return None
    names, *below = above[places[-1] :]
    units = below[0] if below else Row(0, [], "")
    amplifiers = _amplifiers(above[: places[-1]])
    headings, kinds = [], ""
    for at in range(names.kinds.rfind(TEXT) + 1):
        name = names.cell(at)
        if at < _first_channel(names) or _STATES.match(fold(name)):
            headings.append(parse_heading(at, name))
            kinds += ANY if at < _first_channel(names) else TEXT
            continue
        bare = match[0] if (match := _CHANNEL.match(name)) else name
        label, unit = amplifiers.get(fold(bare), ("", ""))
        unit = units.cell(at) or parse_heading(at, name).unit_text or unit
        number = declared.channel_number(bare)
        headings.append(declared.channel_heading(at, bare, unit, label=label, number=number))
        kinds += NUMBER
    return Header(names, headings, kinds, len(kinds))


def _first_channel(row: Row) -> int:
    return next((at for at in range(len(row.cells)) if _CHANNEL.match(row.cell(at))), -1)


def _is_names(row: Row) -> bool:
    """The settings of calculations and X-Y plots mention channels too."""
    return not (NUMBER in row.kinds or STAMP in row.kinds or re.search(r"\d", row.cell(0)))


def _amplifiers(rows: Sequence[Row]) -> dict[str, tuple[str, str]]:
    """Each channel's signal name and unit, from the first list that has it."""
    found: dict[str, tuple[str, str]] = {}
    unit_at = None
    for row in rows:
        if fold(row.cell(0)) == "ch":
            unit_at = next((at for at, cell in enumerate(row.cells) if fold(cell) == "unit"), None)
        elif _CHANNEL.fullmatch(row.cell(0)):
            last = len(row.kinds.rstrip(cells.BLANK)) - 1
            after_span = row.kinds[last - 1 : last + 1] == NUMBER + TEXT
            unit = row.cell(unit_at) if unit_at else row.cell(last) if after_span else ""
            found.setdefault(fold(row.cell(0)), (row.cell(1), unit))
    return found
