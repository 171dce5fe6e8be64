"""A copy of a serial monitor: rows of bare numbers, perhaps after "10:00:00.120 -> "."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coilrig.logs.loggers import declared
from coilrig.logs.structure import amounts, cells
from coilrig.logs.structure.cells import ANY, BLANK, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Batch, Grid
from coilrig.logs.structure.header_rows import Header, Row, header_at, names_channels
from coilrig.logs.structure.headings import Heading, parse_heading
from coilrig.logs.structure.table import Table

MAKER = "Arduino"
STAMPED = re.compile(r"\s*(\d\d?:\d\d:\d\d(?:[.,:]\d{1,3})?)[ \0]?->[ \0]?")


def recognises(grid: Grid) -> bool:
    stamped = is_stamped(grid)
    rows = _payloads(grid, stamped)
    width = _width(rows)
    data = [row for row in rows if _is_data(row, width) and len(row.cells) == width]
    data = [row for row in data if not _runs_together(row)]
    if stamped:
        # One reading a line is left to the last separator: any other might still split it.
        alone = grid.dialect.separator in ("", " ")
        return 2 * len(data) > len(rows) - 8 and bool(data) and (width > 1 or alone)
    # Without stamps, a table that has a header is the general reader's.
    wordy = (row for row in rows if TEXT in row.kinds and len(row.cells) > 1)
    if width < 2 or not data or any(2 * len(row.cells) >= width for row in wordy):
        return False
    return 2 * len(data) > len(rows) and sum(kind != BLANK for kind in data[0].kinds) > 1


def read(grid: Grid) -> Table:
    stamped = is_stamped(grid)
    rows = _payloads(grid, stamped)
    width = _width(rows)
    named = _names(rows, width)
    header = _header(named, rows, width, stamped)

    def is_data(row: Row) -> bool:
        payload = amounts.as_numbers(Row(row.line, row.cells[stamped:], row.kinds[stamped:]))
        is_names = named is not None and payload.cells == named.row.cells
        return not is_names and _is_data(payload, width)

    batches = map(_split_stamps, grid.batches) if stamped else grid.batches
    unused = iter([header])  # later words, as after a reset, change no column
    table = declared.read_declared(
        replace(grid, batches=batches), MAKER, is_data, lambda *_: next(unused, None)
    )
    table.clock = table.columns[0] if stamped else None
    if not stamped:
        table.maker = None  # anything could have written it
    if named is None:
        table.note(
            "no-header",
            "it has no header, so its columns are channels 1, 2 and so on, without units. "
            "Name them with --column QUANTITY=NUMBER and --unit QUANTITY=UNIT.",
        )
    return table


def is_stamped(grid: Grid) -> bool:
    stamped = sum(bool(STAMPED.match("\0".join(row[:3]))) for row in grid.head[:40])
    return 2 * stamped > len(grid.head[:40])


def split_stamp(row: Sequence[str]) -> list[str]:
    """The stamp, or a blank, as a cell before the others."""
    text = "\0".join(row)
    match = STAMPED.match(text)
    return [match[1], *text[match.end() :].split("\0")] if match else ["", *row]


def _split_stamps(batch: Batch) -> Batch:
    return Batch.of(batch.lines, list(map(split_stamp, batch.rows())))


def _payloads(grid: Grid, stamped: bool) -> list[Row]:
    """The first rows, without their stamps."""
    rows = []
    for line, row in zip(grid.head_lines, grid.head, strict=True):
        rows.append(amounts.as_numbers(Row.of(line, split_stamp(row)[1:] if stamped else row)))
        if not stamped and len(rows) > 8 and all(TEXT in each.kinds for each in rows):
            return []  # no banner is so long
    return [row for row in rows if "".join(row.cells).strip()]


def _runs_together(row: Row) -> bool:
    """As numbers do under the wrong separator."""
    pairs = zip(row.kinds, row.cells, strict=True)
    return any(kind == TEXT and re.search(r"\d[\s,;|]+[-+\d]", cell) for kind, cell in pairs)


def _width(rows: Iterable[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows if NUMBER in row.kinds)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _is_data(row: Row, width: int) -> bool:
    """A row that is cut short counts too, so that it is reported."""
    values = cells.count_values(row.kinds)
    return values > 0 and (
        values > row.kinds.count(TEXT) or 2 * values >= len(row.cells) == width > 2
    )


def _names(rows: Sequence[Row], width: int) -> Header | None:
    """The sketch's own header: its last row of words that is as wide as the readings."""
    whole = [row for row in rows if _is_data(row, width) and len(row.cells) == width]
    numbered = [row for row in whole if _could_be_channels(row)]
    if numbered == whole[:1] and len(whole) > 1:
        return header_at(numbered, 0)
    filled = len(whole[0].kinds.rstrip(BLANK))
    words = [
        row
        for row in rows
        if row.line < whole[0].line
        and filled <= len(row.kinds.rstrip(BLANK)) <= width
        and row.kinds.startswith(TEXT)
        and not _is_data(row, width)
    ]
    if not words or (width == 1 and not parse_heading(0, words[-1].cell(0)).unit):
        return None
    has_units = len(words) > 1 and all(_units(words[-1]))
    return header_at(words[-2:] if has_units else words[-1:], 0)


def _units(row: Row) -> Iterator[bool]:
    return (bool(parse_heading(0, "x", cell).unit) for cell in row.cells if cell.strip())


def _could_be_channels(row: Row) -> bool:
    return STAMP not in row.kinds and names_channels(row._replace(kinds=row.kinds + TEXT))


def _header(named: Header | None, rows: Sequence[Row], width: int, stamped: bool) -> Header:
    headings: list[Heading]
    if named:
        headings = [*named.headings, *(parse_heading(at, "") for at in range(width))][:width]
        headings = [replace(heading, position=at) for at, heading in enumerate(headings)]
    else:
        used = [
            at
            for at in range(width)
            if any(row.cell(at) for row in rows if len(row.cells) == width)
        ]
        headings = [parse_heading(at, "") for at in range(width)]
        for number, at in enumerate(used, 1):
            headings[at] = declared.channel_heading(at, str(number), number=number)
    if stamped:
        # The stamp is the monitor's, not the sketch's, so it takes no column's number.
        headings = [Heading(width, "time stamp", "timestamp", "", None, "", None), *headings]
    top = named.row if named else Row(rows[0].line, [], "")
    return Header(top, headings, ANY * len(headings), len(headings))
