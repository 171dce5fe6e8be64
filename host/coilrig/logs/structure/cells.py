"""What one cell holds, and columns of cells as numbers."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.structure import stamps
from coilrig.physics.arrays import Array

BLANK, NUMBER, STAMP, TEXT = "_nst"
ANY = "?"  # in a header: the column's cells decide

# In a column of numbers NaN is a blank, and the infinities are the two kinds of fault.
OVERLOAD, UNREADABLE = math.inf, -math.inf

_ONES = str.maketrans("23456789", "11111111")
_OVERLOAD_FROM = 1e37  # the instruments send 9.9E+37 with either sign
_BLANKS = re.compile(r"[-–—.?*#]*|[-+]?nan|n[/.]?a\.?|n\.?d\.?|null|none|nat|#[^\W\d]\S*|err:\d+")
_FAULTS = re.compile(
    r"[-+]?(?:inf|infinity|∞|ovld|ovf|(?:ov|und)er ?(?:load|range|flow)?|ol|open|burnout|\+{3,})"
)
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?P<group>[ ,.'’])\d{3}(?:(?P=group)\d{3})*(?P<rest>[.,]\d*)?")
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # decimals, or thousands


def clean(text: str) -> str:
    """Text as it is shown and compared: accents composed, and single plain spaces."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def kinds(row: Sequence[str]) -> str:
    """A letter for each cell: BLANK, NUMBER, STAMP or TEXT."""
    return "".join(map(_kind, "\0".join(row).translate(stamps.ZEROS).split("\0"))) if row else ""


def count_values(letters: str) -> int:
    return letters.count(NUMBER) + letters.count(STAMP)


@lru_cache(maxsize=4096)
def _kind(shape: str) -> str:
    shape = _tidy(shape).translate(stamps.ZEROS)
    if _BLANKS.fullmatch(shape):
        return BLANK
    if stamps.match_shape(shape):
        return STAMP
    return NUMBER if _FAULTS.fullmatch(shape) or _ungrouped(shape) else TEXT


def _tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).strip().lower().replace("−", "-")
    if text[:2] in ("+ ", "- "):  # loggers pad between the sign and the digits
        text = text[0] + text[1:].lstrip()
    if len(text) > 1 and text[-2:].strip("-)").isdecimal():
        if text[0] == "(" and text[-1] == ")":
            return f"-{text[1:-1]}"
        if text[-1] == "-":
            return f"-{text[:-1]}"
    return text


def _ungrouped(text: str) -> str | None:
    """A number without the marks that can only be between thousands; None if it is no number."""
    if len(text) > 400:
        return None
    if _PLAIN.fullmatch(text):
        return text
    match = _GROUPED.fullmatch(text)
    if match and match["group"] not in (match["rest"] or ""):
        return text.replace(match["group"], "")
    return None


def decimal_mark(columns: Sequence[Sequence[str]], separator: str) -> str | None:
    """The decimal mark that these cells show. None if they hold only commas as in 1,234."""
    written = "".join(map("".join, columns))
    if "," not in written and written.isascii():
        return "."
    sure: Counter[str] = Counter()
    unsure = {".": 0, ",": 0}  # columns
    for cells in columns:
        marks = set()
        for text in map(_tidy, set("\0".join(cells).translate(_ONES).split("\0"))):
            number = _ungrouped(text) or ""
            for mark in unsure:
                if mark in number and EITHER_WAY.fullmatch(text):
                    marks.add(mark)
                elif mark in number:
                    sure[mark] += 1
        for mark in marks:
            unsure[mark] += 1
    if sure:
        return "," if sure[","] > sure["."] else "."
    if not unsure[","]:
        return "."
    return "," if not unsure["."] and (separator == ";" or unsure[","] > 1) else None


class AmbiguousNumber(CoilrigError):
    def __init__(self, cell: str) -> None:
        super().__init__(
            f"the mark in {cell.strip()!r} could be for decimals or for thousands; "
            "state the file's decimal mark with --decimal point or --decimal comma"
        )
        self.cell = cell


def numbers(cells: Sequence[str], decimal: str, *, stated: bool) -> Array:
    """A column as numbers. 1,234 among decimal points is thousands only if the user `stated` so."""
    if len(cells) > 1 and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
        return np.full(len(cells), _number(cells[0], decimal, stated))  # such as alarm states
    try:
        joined = "\0".join(cells)
        if "_" in joined or (decimal == "," and "." in joined):
            raise ValueError  # float() would take these for something else
        plain = cells
        if decimal == "," or " " in joined:
            joined = joined.replace("+ ", "+").replace("- ", "-")
            plain = joined.replace(decimal, ".").split("\0")
        if "" in plain:
            plain = [cell or "nan" for cell in plain]
        values = with_overloads(np.fromiter(map(float, plain), np.float64, len(cells)))
    except ValueError:
        known = {cell: _number(cell, decimal, stated) for cell in dict.fromkeys(cells)}
        values = np.fromiter(map(known.__getitem__, cells), np.float64, len(cells))
    return values


def with_overloads(values: Array) -> Array:
    values[np.abs(values) > _OVERLOAD_FROM] = OVERLOAD
    return values


def _number(cell: str, decimal: str, stated: bool) -> float:
    text = _tidy(cell)
    number = _ungrouped(text)
    if number is None:
        if _BLANKS.fullmatch(text):
            return math.nan
        return OVERLOAD if _FAULTS.fullmatch(text) else UNREADABLE
    if decimal not in text and EITHER_WAY.fullmatch(text):
        if not stated:
            raise AmbiguousNumber(cell)
        number = re.sub("[.,]", "", number)
    value = float(number.replace(",", "."))
    return OVERLOAD if abs(value) > _OVERLOAD_FROM else value
