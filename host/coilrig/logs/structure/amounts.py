"""Numbers that have their unit in the cell with them, as in "34.9 °C"."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coilrig.logs.structure import cells
from coilrig.logs.structure.cells import NUMBER, TEXT, UNREADABLE
from coilrig.logs.structure.header_rows import Row
from coilrig.logs.structure.headings import Heading, known_unit
from coilrig.physics.arrays import Array
from coilrig.rig.units import Unit

_AMOUNT = re.compile(r"\s*([-+−]?\d[\d.,]*(?:[eE][-+]?\d+)?)(\s*)([^\d\s.,(\[<+-].{0,20}?)\s*")
VALUE_NAMES = re.compile(
    "values?|val|reading|result|state|data|(mess)?wert|valeur|valor|measurement"
)


def split(cell: str) -> tuple[str, str, Unit] | None:
    """The number, and the unit as written and as known."""
    match = _AMOUNT.fullmatch(cell) if len(cell) < 60 else None
    unit = known_unit(match[3]) if match else None
    if match is None or unit is None or unit.dimension == "length":  # a probe may be "20 mm"
        return None
    is_name = re.fullmatch(r"\d[^\W\d]|\d+[aAdD]", cell.strip())  # such as run 2c
    return None if is_name else (match[1], match[3], unit)


def as_numbers(row: Row) -> Row:
    """The row with its amounts counted as numbers."""
    if TEXT not in row.kinds:
        return row
    pairs = zip(row.kinds, row.cells, strict=True)
    kinds = "".join(NUMBER if kind == TEXT and split(cell) else kind for kind, cell in pairs)
    return row._replace(kinds=kinds)


def are_of_many_channels(heading: Heading, sample: Sequence[str]) -> bool:
    """Whether it is the one column of values in a long table, with several kinds of unit."""
    if not VALUE_NAMES.fullmatch(heading.key):
        return False
    return len({part[2].dimension for part in map(split, set(sample)) if part}) > 1


def apart(texts: Sequence[str], decimal: str | None) -> tuple[Array, list[str]]:
    """The numbers of such a column, and their units."""
    parts = [split(text) or (text, "") for text in texts]
    written = [part[0] for part in parts]
    mark = decimal or cells.decimal_mark([written], "") or "."
    return cells.numbers(written, mark, stated=bool(decimal)), [part[1] for part in parts]


def settle(heading: Heading, sample: Sequence[str]) -> tuple[Heading, list[str]]:
    """A column's heading with the unit that most of its cells have, and the cells without any."""
    kinds = cells.kinds(sample)
    if TEXT not in kinds:
        return heading, list(sample)
    known = {cell: split(cell) for cell in set(sample)}
    parts = [known[cell] for cell in sample]
    units = Counter(part[1:] for part in parts if part)
    # Where only the first cell has one, it is meant for those below too.
    stated = units.total() > kinds.count(NUMBER) or (parts[0] and len(units) == 1)
    if stated and heading.unit is None:
        text, unit = units.most_common(1)[0][0]
        heading = replace(heading, unit_text=text, unit=unit)
    return heading, [part[0] if part else cell for part, cell in zip(parts, sample, strict=True)]


def fill(values: Array, texts: Sequence[str], unit: Unit, decimal: str, *, stated: bool) -> None:
    """Read the unreadable cells that are amounts, in the column's `unit`."""
    found: dict[Unit, list[tuple[int, str]]] = {}
    for row in np.flatnonzero(values == UNREADABLE).tolist():
        if part := split(texts[row]):
            found.setdefault(part[2], []).append((row, part[0]))
    for own, pairs in found.items():
        if (own.dimension, own.gauge) == (unit.dimension, unit.gauge):
            rows, written = zip(*pairs, strict=True)
            numbers = cells.numbers(written, decimal, stated=stated)
            converted = numbers if own == unit else unit.from_default(own.to_default(numbers))
            values[list(rows)] = np.where(np.isfinite(numbers), converted, numbers)
