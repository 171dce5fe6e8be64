"""Finding the header among the rows above a table's first row of data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from coilrig.logs.structure import cells
from coilrig.logs.structure.cells import BLANK, NUMBER, STAMP, TEXT
from coilrig.logs.structure.headings import Heading, known_unit, parse_heading
from coilrig.logs.writing import unguard


class Row(NamedTuple):
    line: int
    cells: list[str]
    kinds: str

    @classmethod
    def of(cls, line: int, texts: list[str]) -> "Row":
        return cls(line, texts, cells.kinds(texts))

    def cell(self, position: int) -> str:
        return self.cells[position].strip() if position < len(self.cells) else ""


class Header(NamedTuple):
    """The fields after `headings` are for a logger's format that declares them."""

    row: Row
    headings: list[Heading]
    kinds: str = ""  # a letter for each column
    fields: int = 0  # that a whole row has at least
    open_ended: bool = False  # a row may end in text that holds the separator


def find_header(above: Sequence[Row], first: Row) -> Header | None:
    """The row that best names the columns that `first` fills."""
    filled = [position for position, kind in enumerate(first.kinds) if kind != BLANK]
    scores: dict[int, int] = {}
    for index in reversed(range(len(above))):
        row = above[index]
        names = {row.cell(position) for position in filled} - {""}
        named = sum(bool(row.cell(position)) for position in filled)
        if _could_name(row, first) and len(names) >= 2 and 2 * named >= len(filled):
            scores[index] = 0 if _is_units(row) else named + len(names)
        elif scores and cells.count_values(row.kinds):
            break
    if not scores:
        return None
    return header_at(above, max(scores, key=scores.__getitem__))


def header_at(rows: Sequence[Row], index: int) -> Header:
    """The header in `rows[index]`, with units from below it and group names from above."""
    row = rows[index]
    names = [unguard(cell.strip()) for cell in row.cells]
    names[0] = re.sub(r"^(#|%|//)\s*(?=\w)", "", names[0])  # a header written as a comment
    # A row of unknown units is a row of units still: ignoring it would mean default units.
    wide = max(2, row.kinds.count(TEXT) / 2)
    near = [each for each in rows[index + 1 :] if _units_in(each) or each.kinds.count(TEXT) >= wide]
    near = [each for each in near if each.kinds.count(TEXT) > cells.count_values(each.kinds)]
    if index and (above := rows[index - 1]).line == row.line - 1:
        if _is_units(above) and _units_in(above) >= wide:
            near.append(above)
        else:
            names = _with_groups(names, above)
    units = max(near, key=_units_in, default=Row(0, [], ""))
    return Header(row, [parse_heading(i, name, units.cell(i)) for i, name in enumerate(names)])


def names_channels(row: Row) -> bool:
    """Whether a row that looks like data could be a header such as Time,101,102."""
    if TEXT not in row.kinds or STAMP in row.kinds:
        return False
    numbers = [row.cell(position) for position, kind in enumerate(row.kinds) if kind == NUMBER]
    distinct = len(set(numbers)) == len(numbers)
    return distinct and all(re.fullmatch(r"[1-9]\d{2,3}", number) for number in numbers)


def _could_name(row: Row, first: Row) -> bool:
    pairs = zip(row.kinds, first.kinds, strict=False)
    return names_channels(row) and any(a == TEXT and b in (NUMBER, STAMP) for a, b in pairs)


def _units_in(row: Row) -> int:
    texts = [row.cell(position) for position, kind in enumerate(row.kinds) if kind == TEXT]
    return sum(bool(re.fullmatch(r"[\[(].*[\])]", text) or known_unit(text)) for text in texts)


def _is_units(row: Row) -> bool:
    return 2 * _units_in(row) > row.kinds.count(TEXT) and not cells.count_values(row.kinds)


def _with_groups(names: list[str], above: Row) -> list[str]:
    """Tell repeated names apart by the group above them, as in Tube,,Annulus, over in,out."""
    group, grouped = "", []
    for position, name in enumerate(names):
        group = above.cell(position) or group
        repeated = name and names.count(name) > 1 and above.kinds.count(TEXT) > 1
        grouped.append(f"{group} {name}" if repeated else name)
    return grouped
