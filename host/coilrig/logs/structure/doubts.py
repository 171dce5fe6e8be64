"""What a table's reader may have got wrong, said aloud."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from coilrig.logs.structure import stamps
from coilrig.logs.structure.cells import NUMBER, OVERLOAD, TEXT
from coilrig.logs.structure.table import Column, Table, on_lines
from coilrig.physics.arrays import Array
from coilrig.rig.measurements import Notice
from coilrig.rig.quantities import LABELS

_NINES = np.array([*(10.0**digits - 1 for digits in range(4, 13)), 999.9, 999.99, 9999.9, 99999.9])
_CODES = (
    *_NINES,
    *-_NINES,
    -999,
    -888.88,
    -6999,
    -7999,
    32767,
    -32767,
    -32768,
    65535,
    3276.7,
    -3276.8,
)
_NO_DS18B20 = (-127.0, -196.6)  # what its Arduino library returns, in degC and degF
_FAR = 3  # times the largest other reading

_WORDS = re.compile("note|comment|remark|file|name|label|flag|warning|version|bundle|descri")
_TIME_WORDS = re.compile(
    r"time|zeit|temps|tiempo|clock|elapsed|tick|stamp|^(t|x|xvalue|ms|us|micros|"
    r"s|secs?|mins?|minutes?|h|hrs?|hours?|days?)$"
)
_SCAN_WORDS = re.compile("scan|sweep|record|reading")
_SET_WORDS = re.compile(
    "run|point|test|trial|case|exp|flow|rate|temp|press|speed|rpm|power|valve|hot|cold|"
    "^(re|m|q|v|p|no|nr|number|id|t(in|out)|[mqv]dot)$"
)
# The fewest evenly rising rows that are doubted, by what the column is called.
_AS_TIME, _AS_SCANS, _AS_ANYTHING, _AS_COUNTER = 5, 12, 20, 100
_LONG_TABLE = 500  # rows; more operating points than anyone takes


def mark_codes(table: Table) -> None:
    """Take out values such as 99999, where the column's other readings are far away."""
    for column in table.columns:
        if column.kind != NUMBER or column is table.clock:
            continue
        values = column.values
        large = np.isfinite(values) & ((values >= 999.9) | (values <= -127))
        if not large.any():
            continue
        found = np.intersect1d(values[large], [*_CODES, *_NO_DS18B20])
        others = values[np.isfinite(values) & ~np.isin(values, found)]
        codes = [x for x in found.tolist() if _is_code(x, others, column)]
        rows = np.flatnonzero(np.isin(values, codes))
        if len(rows) > len(others):
            values[rows] = OVERLOAD  # the channel is suspect as a whole
        elif len(rows):
            values[rows] = np.nan
            table.note(
                "impossible-values",
                f"{on_lines(table.lines[rows].tolist())}, column {column}: "
                f"{' or '.join(f'{x:.12g}' for x in codes)} was taken for a logger's fault code, "
                "and counts as missing.",
            )


def _is_code(value: float, others: Array, column: Column) -> bool:
    unit = column.heading.unit
    if value in _NO_DS18B20:
        thermal = unit.dimension == "temperature" if unit else (others % 1).any() or not len(others)
        return bool(thermal and others.min(initial=0) > -60)
    if unit and unit.dimension == "time":
        return False
    if not len(others):
        return value < 0 or value > 1e6 or (value > 1e3 and not (unit and unit.name == "Pa"))
    return bool(abs(value) > _FAR * np.abs(others).max() or value < 0 <= others.min())


def note_unread(table: Table, labels: Sequence[str]) -> None:
    """A column of text with readings in it would otherwise vanish."""
    for column in table.columns:
        heading = column.heading
        if column.kind != TEXT or _WORDS.search(heading.key) or any(map(heading.matches, labels)):
            continue
        sample = [cell for cell in column.values[:50] if cell]
        numeric = [
            cell for cell in sample if re.search(r"(?<![\w.])\d+[.,]\d|^\d+ ?[^\d\s]{3}", cell)
        ]
        if 2 * len(numeric) > len(sample) and not _rising_text(column):
            table.note(
                "unread-column",
                f"column {column} holds text such as {numeric[0][:40]!r}, so it is not a channel. "
                "If these are readings, leave one number in each cell and check --separator.",
            )


def doubt_points(table: Table, used: list[Column]) -> Notice | None:
    """For a table without a time column. `used` are the columns that the user has named."""
    rising = next((c for c in table.columns if c not in used and _could_be_time(c)), None)
    rows = f"each of its {len(table):,} rows is an operating point"
    if rising is not None:
        cure = (
            f'give --column "time={rising.heading.text}" and --unit time=s, ms, min or h'
            if rising.kind == NUMBER
            else "write its times as 2024-03-06 14:05:00"
        )
        return Notice(
            "no-time",
            f"column {rising} rises as a clock does, but was not taken for one, so {rows}. If it "
            f"is a log, {cure}; if not, --column time=none says so.",
        )
    if table.maker or len(table) > _LONG_TABLE or _are_scans(table):
        message = f"no time column was found, so {rows}. If it is a log, give --column time=HEADER."
        return Notice("no-time", message)
    return None


def _are_scans(table: Table) -> bool:
    """Whether one row hardly ever differs from the next, as in a log."""
    if len(table) < _AS_ANYTHING:
        return False
    still = np.ones(len(table) - 1, bool)
    for column in table.columns:
        if column.kind == NUMBER:
            values = np.where(np.isfinite(column.values), column.values, np.nan)
            still &= ~(np.abs(np.diff(values)) > 0.01 * np.abs(values[1:]))
    return bool(still.mean() > 0.9)


def _could_be_time(column: Column) -> bool:
    heading = column.heading
    if column.kind == TEXT:
        return _rising_text(column)
    if column.kind != NUMBER or (heading.unit and heading.unit.dimension != "time"):
        return False
    steps = np.diff(column.values[np.isfinite(column.values)])
    step = np.median(steps) if len(steps) else 0.0
    if step <= 0 or (np.abs(steps - step) <= 0.1 * step).mean() < 0.8:
        return False
    if heading.unit or _TIME_WORDS.search(heading.key):
        least = _AS_TIME
    elif _SCAN_WORDS.search(heading.key):
        least = _AS_SCANS
    elif _SET_WORDS.search(heading.key) or heading.position > 1:
        return False
    else:
        least = _AS_COUNTER if step == 1 else _AS_ANYTHING
    return len(steps) + 1 >= least


def _rising_text(column: Column) -> bool:
    """Times in a spelling that is not known, such as 10h05m00."""
    sample = column.values[:200].tolist()
    if len(sample) < _AS_TIME or len({cell.translate(stamps.ZEROS) for cell in sample}) > 3:
        return False
    if _WORDS.search(column.heading.key) or column.heading.key in LABELS:
        return False
    fields = [[int(digits) for digits in re.findall("[0-9]{1,18}", cell)] for cell in sample]
    return len(fields[0]) > 2 and all(a < b for a, b in pairwise(fields))
