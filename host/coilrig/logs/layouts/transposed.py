"""A sheet with a row for each quantity and a column for each point."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from coilrig.errors import CoilrigError
from coilrig.logs.structure import amounts, cells
from coilrig.logs.structure.cells import BLANK, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Dialect, Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import fold, parse_heading
from coilrig.logs.structure.section import Section
from coilrig.logs.structure.table import Table, some
from coilrig.logs.writing import unguard
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import find_unit

_QUANTITIES = {fold(name) for name in MEASURED}
_MEASURED_WORDS = re.compile(
    r"\b(hot|cold|temp\w*|flow\w*|press\w*|in(let)?|out(let)?|steam|t ?\d+|t[hcsw]?(i|o|in|out))\b"
)
_SETTINGS = {"channel", "channels", "function", "range", "gain", "offset"}
_MEAN = re.compile("mean|average|avg")
_NO_POINT = re.compile(
    r"mean|average|avg|median|total|sum|(min|max)(imum)?|sd|std|st(an)?d(ard)?dev\w*|"
    r"uncertaint\w+|accuracy|errors?|tolerance|resolution|channel|ch"
)
_AMOUNT = re.compile(r"(^|\s)[\d.,]+ ?[^\W\d][^\s()\[\]]*$")  # a point may be called "3 L/min"
_LABEL_REACH = 4  # columns from the first that is filled
_SURE, _LIKELY = 3, 2  # how clearly a label names a measured quantity


@dataclass(frozen=True)
class _Layout:
    label: int  # the column of names
    unit: int | None
    rows: list[Row]  # those that have a name
    titles: Row | None  # the row above the points, such as "Run 1,Run 2"


def recognises(grid: Grid) -> bool:
    return grid.short and grid.dialect.separator != " " and _layout(grid) is not None


def read(grid: Grid) -> Table:
    """`lines` of the table, and so the lines that messages name, are the sheet's columns."""
    layout = _layout(grid)
    assert layout is not None
    points, others = _points(layout)
    if grid.dialect.separator:
        _check_widths(layout)
    measured = next(row.line for row in layout.rows if _score(row, layout, grid.dialect))
    rows = [
        row
        for row in layout.rows
        if (any if row.line >= measured else all)(row.cell(point) for point in points)
    ]
    names = _names(rows, layout, _rows(grid))
    headings = [
        parse_heading(index, name, "" if row is layout.titles else _unit(row, layout))
        for index, (name, row) in enumerate(zip(names, rows, strict=True))
    ]
    turned = [Row.of(point + 1, [row.cell(point) for row in rows]) for point in points]
    dialect = Dialect(decimal=grid.dialect.decimal, labels=grid.dialect.labels)
    section = Section(Header(Row.of(rows[0].line, names), headings), turned[0], dialect)
    for row in turned:
        section.add(row)
    table = section.table()
    table.layout = "a column for each point"
    if others:
        table.note("skipped-columns", f"left out {some(others)}: not an operating point.")
    return table


def _rows(grid: Grid) -> list[Row]:
    return [
        amounts.as_numbers(Row.of(line, row))
        for line, row in zip(grid.head_lines, grid.head, strict=True)
    ]


def _layout(grid: Grid) -> _Layout | None:
    """The names must run down a column more clearly than they run along any row."""
    rows = _rows(grid)
    valued = [row for row in rows if NUMBER in row.kinds]
    if len(valued) < 2 or any(map(_is_of_a_logger, rows)):
        return None
    left = min(len(row.kinds) - len(row.kinds.lstrip(BLANK)) for row in valued)
    unit = _unit_column(valued)
    found = [
        (sum(_score(row, layout, grid.dialect) for row in layout.rows), layout)
        for label in range(left, left + _LABEL_REACH)
        if label != unit and (layout := _labelled(rows, valued, label, unit))
    ]
    if not found:
        return None
    layout = max(found, key=lambda pair: pair[0])[1]
    counts = [row.kinds.count(NUMBER) for row in valued]
    full = [row for row in layout.rows if 2 * row.kinds.count(NUMBER) >= max(counts)]
    scored = [(score, row) for row in full if (score := _score(row, layout, grid.dialect))]
    if 3 * sum(row.kinds.count(NUMBER) for _, row in scored) < sum(counts):
        return None
    along = max(_score_along(row, layout.label, grid.dialect) for row in rows)
    sure = [score for score, _ in scored if score >= _SURE]
    varied = len({_words(row.cell(layout.label)) for _, row in scored}) > 2
    clear = (len(sure) > 1 and sum(sure) > along) or (varied and along <= _LIKELY)
    return layout if clear else None


def _is_of_a_logger(row: Row) -> bool:
    """A scan; or the header of a list of channels or of readings, with names down its side."""
    if STAMP in row.kinds:
        return row.kinds.count(NUMBER) > 1
    keys = {parse_heading(0, cell).key for cell in row.cells}
    is_long = keys & {"time", "timestamp"} and any(map(amounts.VALUE_NAMES.fullmatch, keys))
    return bool(is_long) or len(keys & _SETTINGS) > 1


def _labelled(rows: list[Row], valued: list[Row], label: int, unit: int | None) -> _Layout | None:
    named = [row for row in rows if row.kinds[label : label + 1] == TEXT]
    filled = [row for row in named if NUMBER in row.kinds[label:]]
    names = {row.cell(label) for row in filled}
    if len(filled) < max(2, len(valued) - 1) or 2 * len(names) < len(filled):
        return None
    grouped = any(row.kinds.strip(BLANK) == TEXT or TEXT in row.kinds[:label] for row in rows)
    if 4 * len(names) < 3 * len(filled) and not grouped:
        return None
    # Under the wrong separator, numbers run together into text.
    beyond = [
        cell
        for row in filled
        for cell in row.cells[label:]
        if re.search(r"[;\t|] ?[-+\d]|,.*,.*,", cell)
    ]
    if len(beyond) >= len(filled):
        return None
    width = Counter(len(row.kinds.rstrip(BLANK)) for row in filled).most_common(1)[0][0]
    top = next(row for row in filled if len(row.kinds.rstrip(BLANK)) == width)
    titles = next(
        (row for row in reversed(rows) if row.line < top.line and _is_titles(row, top, label)), None
    )
    return _Layout(label, unit, named, titles or (top if _counts_points(top, label) else None))


def _is_titles(row: Row, top: Row, label: int) -> bool:
    places = [at for at, kind in enumerate(top.kinds) if at > label and kind == NUMBER]
    return 2 * sum(bool(row.cell(at)) for at in places) > len(places)


def _counts_points(row: Row, label: int) -> bool:
    numbers = [row.cell(at) for at, kind in enumerate(row.kinds) if at > label and kind == NUMBER]
    counted = numbers == [str(number + 1) for number in range(len(numbers))]
    name = parse_heading(0, row.cell(label))
    united = any(find_unit(cell) for cell in row.cells[label + 1 :])
    return counted and not (name.unit or united or name.key in _QUANTITIES)


def _unit_column(valued: list[Row]) -> int | None:
    counts = Counter(
        at
        for row in valued
        for at, kind in enumerate(row.kinds)
        if kind == TEXT and len(row.cells[at]) < 20 and find_unit(row.cells[at])
    )
    return next((at for at, count in counts.most_common(1) if 3 * count >= len(valued)), None)


def _unit(row: Row, layout: _Layout) -> str:
    return "" if layout.unit is None else row.cell(layout.unit)


def _score(row: Row, layout: _Layout, dialect: Dialect) -> int:
    if NUMBER not in row.kinds[layout.label :] or row is layout.titles:
        return 0
    last = amounts.split(row.cell(row.kinds.rfind(NUMBER)))
    return _clearness(row.cell(layout.label), last[1] if last else _unit(row, layout), dialect)


def _score_along(row: Row, label: int, dialect: Dialect) -> int:
    """Of a row as an ordinary header."""
    if 2 * row.kinds.count(TEXT) <= cells.count_values(row.kinds):
        return 0
    return sum(_clearness(name, "", dialect) for name in row.cells[label + 1 :])


def _clearness(name: str, unit: str, dialect: Dialect) -> int:
    if _AMOUNT.search(name):
        return 0
    heading = parse_heading(0, name, unit)
    asked = any(heading.matches(wanted) for wanted in dialect.wanted if wanted[:1] != "#")
    united = heading.unit is not None and heading.unit.dimension != "length"
    if united or asked or heading.key in _QUANTITIES:
        return _SURE + (heading.key in _QUANTITIES)
    return _LIKELY if _words(name) else 0


def _words(name: str) -> tuple[str, ...]:
    return tuple(m[0] for m in _MEASURED_WORDS.finditer(re.sub(r"[\W_]", " ", name.lower())))


def _points(layout: _Layout) -> tuple[list[int], list[str]]:
    """The columns of points, and the titles of the other columns of numbers."""
    rows = [row for row in layout.rows if row is not layout.titles]
    places = sorted(
        {at for row in rows for at, kind in enumerate(row.kinds) if kind == NUMBER}
        - set(range(layout.label + 1))
        - {layout.unit or 0}
    )
    titles = {at: layout.titles.cell(at) if layout.titles else "" for at in places}
    points = [
        at for at in places if not (_NO_POINT.fullmatch(fold(titles[at])) or "±" in titles[at])
    ]
    points = points or [at for at in places if _MEAN.fullmatch(fold(titles[at]))]
    if not points:
        raise CoilrigError(
            "it has a row for each quantity, but no column of it is an operating point "
            f"({some(list(titles.values()))}); head each point's column with its number"
        )
    return points, [f"column {titles[at]!r}" for at in places if at not in points]


def _check_widths(layout: _Layout) -> None:
    """An unquoted separator in a name or a number would move readings to other points."""
    rows = [row for row in layout.rows if row.kinds.count(NUMBER) > 1]
    model = layout.titles or max(rows or layout.rows, key=lambda row: row.kinds.rfind(NUMBER))
    for row in rows:
        short = layout.titles is None and len(row.cells) <= model.kinds.rfind(NUMBER)
        if short or row.kinds.rfind(NUMBER) >= len(model.cells):
            raise CoilrigError(
                f"line {row.line} has {len(row.cells)} fields, but line {model.line} has "
                f"{len(model.cells)}, so values could land in the wrong point. Give each row a "
                "field for each point, and put quotes around any that holds the separator"
            )


def _names(rows: Sequence[Row], layout: _Layout, sheet: Sequence[Row]) -> list[str]:
    """Repeated names gain their group, as in "Hot side" above or beside "inlet"."""
    groups, group = {}, ""
    for row in sheet:
        if row.kinds.strip(BLANK) == TEXT:
            group = "".join(row.cells).strip()
        elif layout.label and row.kinds[layout.label - 1 : layout.label] == TEXT:
            group = row.cell(layout.label - 1)
        groups[row.line] = group
    names = [unguard(row.cell(layout.label)) for row in rows]
    return [
        f"{groups[row.line]} {name}".strip() if names.count(name) > 1 else name
        for name, row in zip(names, rows, strict=True)
    ]
