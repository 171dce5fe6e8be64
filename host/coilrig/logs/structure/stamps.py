"""Dates and clock times, read a column at a time.

Cells are grouped by shape (every digit made 0). A shape is parsed once, and its digits are
then picked out of all its cells at once.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from coilrig.physics.arrays import Array

DATE, CLOCK, ZONE = range(3)  # the columns of parse()'s result
ZEROS = str.maketrans("123456789", "000000000")

_MONTHS = (
    "jan ene gen jän",
    "feb fév fev",
    "mar mär mrz mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec déc dez dic",
)
_NAME = "(?:" + "|".join(" ".join(_MONTHS).split()) + r")[^\W\d]{0,7}\.?"
_DATES = (
    r"(?P<a>0000|00?)(?P<mark>[-/.年]) ?(?P<b>00?)[-/.月] ?(?P<c>0000|00?)[.日]?",
    rf"(?P<a>0000|00?)\.?[-/ ]?(?P<name>{_NAME})[-/, ]*(?P<c>0000|00?)",
    rf"(?P<name>{_NAME})[-/ ](?P<a>00?),?[-/ ](?P<c>0000)",
)
_CLOCK = (
    r"(?P<before>[ap]m|上午|下午|오전|오후)? ?(?P<h>0{1,4}):(?P<m>00?)(?::(?P<s>00?))?"
    r"(?:(?P<point>[.,:])(?P<fraction>0{1,9}))? ?(?P<after>[ap]\.? ?m\.?)?"
)
_ZONE = r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zh>00)(?::?(?P<zm>00))?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_PATTERNS = [
    re.compile(rf"\s*{pattern}\s*", re.IGNORECASE)
    for pattern in (
        *(rf"{_WEEKDAY}{date}(?:(?:,?\s+|[t_]){_CLOCK}{_ZONE})?" for date in _DATES),
        rf"(?P<a>0000)(?P<b>00)(?P<c>00)[t_ ](?P<h>00)(?P<m>00)(?P<s>00){_ZONE}",
        rf"{_CLOCK}(?:\s+{_DATES[0]})?",
    )
]


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> re.Match[str] | None:
    if len(shape) > 60 or shape.count("0") < 3:
        return None
    return next(filter(None, (pattern.fullmatch(shape) for pattern in _PATTERNS)), None)


def parse(cells: Sequence[str], traits: set[str]) -> Array:
    """A row a cell: its date, seconds since midnight and seconds east of UTC, NaN if absent.

    The date's three numbers are packed as written, aaaabbbbcccc, since their order is not yet
    known. What the spelling tells about that order, and about the clock, is added to `traits`.
    """
    joined = "\0".join(cells)
    if not joined.isascii():
        joined = unicodedata.normalize("NFKC", joined)
        cells = joined.split("\0")
    shapes = joined.translate(ZEROS)
    first = shapes[: len(cells[0])]
    if shapes == "\0".join([first] * len(cells)):
        return _parse_alike(cells, first, traits)
    groups: dict[str, list[int]] = defaultdict(list)
    for row, shape in enumerate(shapes.split("\0")):
        groups[shape].append(row)
    fields = np.empty((len(cells), 3))
    for shape, rows in groups.items():
        fields[rows] = _parse_alike([cells[row] for row in rows], shape, traits)
    return fields


def _parse_alike(cells: Sequence[str], shape: str, traits: set[str]) -> Array:
    match = match_shape(shape)
    if match is None:
        return np.full((len(cells), 3), np.nan)
    characters = np.frombuffer("".join(cells).encode("utf-32-le"), "<i4").reshape(len(cells), -1)
    group = _Group(match, characters - float(ord("0")), traits)
    return np.column_stack([group.date(), group.clock(), group.zone()])


class _Group:
    """Cells of one shape."""

    def __init__(self, match: re.Match[str], digits: Array, traits: set[str]) -> None:
        self.match, self.digits, self.traits = match, digits, traits
        self.parts = defaultdict(str, match.groupdict(""))
        self.absent = np.full(len(digits), np.nan)

    def number(self, part: str) -> Array:
        if not self.parts[part]:
            return np.zeros(len(self.digits))
        start, end = self.match.span(part)
        total = self.digits[:, start].copy()
        for place in range(start + 1, end):
            total = 10 * total + self.digits[:, place]
        return total

    def date(self) -> Array:
        parts = self.parts
        if not parts["a"]:
            return self.absent
        a, b, c = map(self.number, "abc")
        if name := parts["name"].lower():
            b += next(n for n, s in enumerate(_MONTHS, 1) if name.startswith(tuple(s.split())))
            if len(parts["a"]) < 4:
                a, c = np.where(c < 100, full_year(c), c), a
        elif len(parts["a"]) < 4:
            self.traits.add({".": "dotted", "-": "dashed"}.get(parts["mark"], "slashed"))
            if len(parts["a"]) == 1:
                self.traits.add("bare first")
            if len(parts["b"]) == 2 and (b < 10).any():
                self.traits.add("padded second")
        return (a * 1e4 + b) * 1e4 + c

    def clock(self) -> Array:
        parts = self.parts
        if not parts["h"]:
            return self.absent
        hour, minute, second, fraction = map(self.number, ("h", "m", "s", "fraction"))
        # Data loggers put milliseconds after a colon.
        fraction /= 10.0 ** max(len(parts["fraction"]), 3 if parts["point"] == ":" else 0)
        valid = (minute < 60) & (second < 61) & ((hour <= 24) | (not parts["a"]))
        if parts["fraction"]:
            self.traits.add("fraction")
        if half := (parts["before"] or parts["after"]).lower():
            self.traits.add("half day")
            valid &= hour <= 12
            hour = hour % 12 + 12 * half.startswith(("p", "下午", "오후"))
        elif not parts["s"] and parts["fraction"]:
            self.traits.add("no hours")  # a spreadsheet's mm:ss.s
            hour, minute, second = 0 * hour, hour, minute
        elif not parts["s"]:
            self.traits.add("two fields")
        return np.where(valid, 3600 * hour + 60 * minute + second + fraction, np.nan)

    def zone(self) -> Array:
        if not (self.parts["utc"] or self.parts["sign"]):
            return self.absent
        east = 3600 * self.number("zh") + 60 * self.number("zm")
        return -east if self.parts["sign"] == "-" else east


def full_year(two_digits: Array) -> Array:
    return two_digits + np.where(two_digits < 70, 2000, 1900)
