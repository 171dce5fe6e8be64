"""A copy of a serial monitor whose readings carry their names, as in "hot in: 34.9 C, flow=3"."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coilrig.logs import limits
from coilrig.logs.layouts.long import Readings, widen, with_usual_units
from coilrig.logs.loggers import arduino, declared
from coilrig.logs.structure.cells import ANY, NUMBER, TEXT
from coilrig.logs.structure.grid import Batch, Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading, parse_heading
from coilrig.logs.structure.table import Column, Table, on_lines
from coilrig.rig.units import find_unit

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_VALUE = re.compile(rf"[:=]\s*({_NUMBER}|(?:nan|-?inf|ovf)\b)", re.IGNORECASE)
_AFTER_WORD = re.compile(r"(?<=\w) +([-+]?\d+[.,]\d+)")  # as in "T1 23.5", which only stamps excuse
_HINT = re.compile(r"->|[^\W\d].{0,60}[:=]")
_NAME = re.compile(r"[^\W\d][^:=,;\t|]{0,60}")
_BREAK = re.compile(r"[,;\t|]|  | [-/] ")
_AGAIN = re.compile(rf"^[\s/]*{_NUMBER} ?[°*º]?[CFK]\b")  # the same reading in a second unit
_LONGEST = 2_000
_FIELDS = ("time stamp", "name", "unit", "value")


def recognises(grid: Grid) -> bool:
    rows = grid.head[:100]
    if 3 * sum(bool(_HINT.search("".join(row))) for row in rows) <= len(rows):
        return False
    lines = [pairs for row in rows if (pairs := _pairs(arduino.split_stamp(row), grid))]
    names = Counter(name for pairs in lines for name, _, _ in pairs)
    # A preamble of settings has this form too, but a table follows it.
    goes_on = any(_pairs(arduino.split_stamp(row), grid) for row in grid.head[-6:])
    return goes_on and 3 * len(lines) > len(rows) and 2 * len(names) <= names.total()


def read(grid: Grid) -> Table:
    skipped: list[int] = []

    def batches() -> Iterator[Batch]:
        for batch in grid.batches:
            lines, rows = [], []
            for line, row in zip(batch.lines, batch.rows(), strict=True):
                stamp, *payload = arduino.split_stamp(row)
                pairs = _pairs([stamp, *payload], grid)
                if not pairs and re.search(r"\d", "".join(payload)):
                    skipped.append(line)
                lines += [line] * len(pairs)
                rows += [[stamp, *pair] for pair in pairs]
            if rows:
                yield Batch.of(lines, rows)

    headings = [parse_heading(at, name) for at, name in enumerate(_FIELDS)]
    header = Header(Row(grid.head_lines[0], [], ""), headings, ANY + TEXT * 2 + NUMBER, 4)
    records = replace(grid, batches=batches(), dialect=replace(grid.dialect, labels=()))
    table = declared.read_declared(records, arduino.MAKER, lambda _: True, lambda *_: header)
    stamps, names, units, values = table.columns
    table.clock = stamps if arduino.is_stamped(grid) else None
    keys = with_usual_units(names.values.tolist(), units.values.tolist())
    limits.check_columns(len(set(keys)))
    # The monitor may have been opened in the middle of a line, and so of a name.
    uses = Counter(keys)
    if uses[keys[0]] == 1 and len(keys) > 2 * len(uses):
        skipped.append(int(table.lines[0]))
        table.select(np.arange(1, len(keys)))
        del keys[0]
    table = widen(table, [stamps] if table.clock else [], Readings(keys, [values], _heading))
    for column in table.columns:
        column.declared = False  # a sketch also prints its clock and its counters
    table.layout = None
    if skipped:
        table.note("skipped-lines", f"left out {on_lines(sorted(skipped))}: not `name: value`.")
    return table


def _pairs(row: Sequence[str], grid: Grid) -> list[tuple[str, str, str]]:
    """Name, unit and value of each reading; none if anything in the line is not understood."""
    stamp, *payload = row
    text = (grid.dialect.separator or "\t").join(payload).replace('"', "")
    marked = ":" in text or "=" in text
    if len(text) > _LONGEST or not (marked or stamp):
        return []
    name, *rest = (_VALUE if marked else _AFTER_WORD).split(text)
    pairs = []
    for index, (value, between) in enumerate(zip(rest[::2], rest[1::2], strict=True), 1):
        unit, following = _split(between, last=2 * index == len(rest))
        name = name.strip(" ,;\t|>-")
        if not _NAME.fullmatch(name) or re.match(r"[\d.,:]", unit):
            return []
        pairs.append((name, unit, value))
        name = following
    return [] if re.search(r"\d", name) else pairs


def _split(between: str, *, last: bool) -> tuple[str, str]:
    """What stands between a value and the next: its unit, then the next one's name."""
    if match := _BREAK.search(between):
        unit, name = between[: match.start()].strip(), between[match.end() :]
    else:
        unit, name = between.strip(), ""
    word, _, more = unit.partition(" ")
    if more and not find_unit(unit) and (find_unit(word) or not word[0].isalnum()):
        unit, name = word, f"{more} {name}"
    elif not (match or last):
        unit, name = "", unit
    return unit, _AGAIN.sub("", name)


def _heading(position: int, name: tuple[str, ...], column: Column) -> Heading:
    return declared.channel_heading(position, *name)
