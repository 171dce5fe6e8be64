"""Settling day against month from the evidence in a file."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.options import DATE_ORDERS
from coilrig.logs.structure import stamps
from coilrig.logs.structure.maker import format_name
from coilrig.logs.structure.table import Table
from coilrig.physics.arrays import Array

DAY_S = 86_400.0
EPOCH = dt.datetime(1970, 1, 1)

_NEXT_ROW_S = 6 * 3600  # a step over midnight no longer than this shows that the log ran on
_MARKS = {"slashed", "dotted", "dashed"}  # traits of dates that do not start with the year
_SAME = "day and month are equal"
_IN_PREAMBLE = re.compile(r"(?<![\d/])(\d{1,2})/(\d{1,2})/(\d{4})")


@dataclass(frozen=True)
class Dates:
    days: Array  # since 1970; NaN where a row has none
    order: str
    reason: str
    doubt: str | None = None  # what to tell the user, if the file does not settle it


def read_dates(
    table: Table,
    packed: Array,
    clock: Array,
    traits: set[str],
    stated: str | None,
    hint: str | None,
) -> Dates:
    """`packed` is from stamps.parse. `hint` is the order that other files have shown."""
    codes, which = np.unique(np.nan_to_num(packed, nan=-1), return_inverse=True)
    if ((codes < 0) | (codes >= 1e10)).all():
        stated = "ymd"
    tried = {order: _days(codes, order) for order in ([stated] if stated else DATE_ORDERS)}
    wrong = {order: np.isnan(days) & (codes >= 0) for order, days in tried.items()}
    readings = {order: days[which] for order, days in tried.items() if not wrong[order].any()}
    if not readings:
        order = min(wrong, key=lambda order: wrong[order][which].sum())
        row = np.argmax(wrong[order][which])
        raise CoilrigError(
            f"line {table.lines[row]}: {'/'.join(map(str, _unpacked(packed[row])))} is not a date "
            f"in the order {order}; give the right --date-order, or write all dates one way"
        )
    if stated:
        return Dates(readings[stated], stated, "as stated" if traits & _MARKS else "as written")
    return _choose(table, readings, clock, traits, hint, _unpacked(codes[codes >= 0][0]))


def _choose(
    table: Table,
    readings: dict[str, Array],
    clock: Array,
    traits: set[str],
    hint: str | None,
    sample: tuple[int, int, int],
) -> Dates:
    flow = {order: _continuity(days * DAY_S + clock) for order, days in readings.items()}
    left = [order for order in readings if flow[order] == max(flow.values())]
    if len(left) > 1 and "ymd" in left and "dashed" not in traits:
        left.remove("ymd")  # a two-digit year first is all but unknown with other marks
    if len(left) == 1:
        by_steps = len(set(flow.values())) > 1
        why = "only so does time run on" if by_steps else "no other order gives real dates"
        return Dates(readings[left[0]], left[0], why)
    if all(np.array_equal(readings[left[0]], readings[o], equal_nan=True) for o in left):
        return Dates(readings[left[0]], left[0], _SAME)
    if hint in left:
        return Dates(readings[hint], hint, "as in the other files")

    spans = {order: np.nanmax(readings[order]) - np.nanmin(readings[order]) for order in left}
    order, why = _by_custom(table, traits, sample)
    if order in left and spans[order] == min(spans.values()):
        return Dates(readings[order], order, why)
    usual = "mdy" if traits & {"half day", "bare first"} else "dmy"
    order = min(left, key=lambda order: (spans[order], order != usual))
    first = {o: _spelled(days[np.isfinite(days)][0]) for o, days in readings.items() if o in left}
    others = " or ".join(f"{text} (--date-order {o})" for o, text in first.items() if o != order)
    effect = (
        "The time between its days depends on it"
        if len(set(spans.values())) > 1
        else "Times within the log do not depend on it"
    )
    doubt = (
        f"the order of day and month is ambiguous. Its first date was taken as {first[order]} "
        f"(--date-order {order}), but could be {others}. {effect}."
    )
    return Dates(readings[order], order, "assumed", doubt)


def shown_order(dates: Dates | None) -> str | None:
    """The order that these dates are evidence of, for other files from the same lab."""
    if dates is None or dates.doubt or dates.reason in (_SAME, "as written"):
        return None
    return dates.order


def _continuity(seconds: Array) -> tuple[int, int]:
    steps = np.diff(seconds[np.isfinite(seconds)])
    backward = min((steps < 0).sum(), (steps > 0).sum())  # a log may have its newest row first
    return int((np.abs(steps) <= _NEXT_ROW_S).sum()), -int(backward)


def _by_custom(table: Table, traits: set[str], sample: tuple[int, int, int]) -> tuple[str, str]:
    """The order that the file's maker or the PC's region implies."""
    maker = format_name(table)
    if table.date_order and "slashed" in traits:
        return table.date_order, "as the instrument writes it"
    if maker.startswith("USB-stick") and "fraction" in traits:
        return "mdy", "the instrument writes month first"
    if "dotted" in traits:
        return "dmy", "dates with dots are day first"
    if maker.startswith("BenchLink") and table.preamble and table.preamble[0][0] == "Name:":
        for match in _IN_PREAMBLE.finditer(" ".join(table.preamble[0])):
            month, day, year = map(int, match.groups())
            for order, date in (("dmy", (day, month, year)), ("mdy", (month, day, year))):
                if date == sample and day != month:
                    return order, "by the Name line, which is month first"
    if table.decimal == ",":
        return "dmy", "regions with a decimal comma write day first"
    if {"bare first", "padded second"} <= traits:
        return "dmy", "only day-first regions write 6/03"
    return "", ""


def _unpacked(code: float) -> tuple[int, int, int]:
    return int(code) // 10**8, int(code) // 10**4 % 10**4, int(code) % 10**4


def _days(codes: Array, order: str) -> Array:
    days = np.full(len(codes), np.nan)
    for index, code in enumerate(codes):
        fields = _unpacked(code)
        year, month, day = (fields[(order if fields[0] < 100 else "ymd").index(x)] for x in "ymd")
        if year < 100:
            year = int(stamps.full_year(np.array(year)))
        if code >= 0 and 1900 <= year <= 2200:
            try:
                days[index] = (dt.datetime(year, month, day) - EPOCH).days
            except ValueError:
                continue
    return days


def _spelled(days: float) -> str:
    date = EPOCH + dt.timedelta(days=float(days))
    return f"{date.day} {date:%B %Y}"
