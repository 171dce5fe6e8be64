"""A time column as seconds, in the order of the file's rows."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure import stamps
from coilrig.logs.structure.cells import NUMBER, STAMP
from coilrig.logs.structure.roles import TimeColumns, looks_like_excel_days
from coilrig.logs.structure.table import Column, Table
from coilrig.logs.time.dates import DAY_S, Dates, read_dates
from coilrig.logs.time.ordering import usual_step
from coilrig.physics.arrays import Array
from coilrig.rig.measurements import Notice
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Unit, parse_unit

_EXCEL_1970 = 25_569
_UNIX_SECONDS = (6e8, 4e9)  # 1989 to 2096


@dataclass
class Clock:
    seconds: Array  # since 1970 if `dated`; NaN where a row has no time
    form: str
    dated: bool = False
    zone: dt.tzinfo | None = None
    dates: Dates | None = None
    notice: Notice | None = None


def read_clock(table: Table, time: TimeColumns, options: ReadOptions, hint: str | None) -> Clock:
    main = time.main
    unit = _stated_unit(table, main, options)
    if main.kind == STAMP and np.isfinite(main.values[:, stamps.CLOCK]).any():
        return _from_stamps(table, time, options.date_order, hint, unit)
    if main.kind == NUMBER and np.isfinite(main.values).any():
        return _from_numbers(main, unit)
    found = "has no time of day" if main.kind == STAMP else "is empty"
    if main.oddity or main.kind not in (NUMBER, STAMP):
        found = f"holds {(main.oddity[1] if main.oddity else max(main.values[:9]))!r}"
    raise CoilrigError(
        f"the time column {main} {found}. Write times as 2024-03-06 14:05:00 or as seconds, or "
        "give --column time=none if each row is an operating point"
    )


def _stated_unit(table: Table, column: Column, options: ReadOptions) -> Unit | None:
    for name, text in options.units.items():
        if name == "time" or (name not in MEASURED and table.find(name) is column):
            return parse_unit(text, "time")
    return None


def _from_numbers(column: Column, stated: Unit | None) -> Clock:
    heading = column.heading
    values = np.where(np.isfinite(column.values), column.values, np.nan)
    unit, step = stated or heading.unit, usual_step(values)
    if heading.unit_text and not stated and not (unit and unit.dimension == "time"):
        if not looks_like_excel_days(values):
            raise CoilrigError(
                f"the time column {column} is not in a unit of time that coilrig knows; "
                "give --unit time=s, ms, min, h or d"
            )
        unit = None
    # BenchVue heads its Excel days "(Sec)", so the steps decide: nobody scans at 100 Hz.
    in_days = unit is not None and unit.name == "d"
    like_days = not stated and step < (0.01 if unit else 0.05) and np.nanmax(values % 1) > 0
    if looks_like_excel_days(values) and (in_days or like_days):
        return Clock(np.round((values - _EXCEL_1970) * DAY_S, 3), "Excel days", dated=True)
    for scale in [unit.scale] if unit else [1.0, 1e-3, 1e-6, 1e-9]:
        if _UNIX_SECONDS[0] < np.nanmedian(values) * scale < _UNIX_SECONDS[1]:
            return Clock(values * scale, "Unix time", dated=True, zone=dt.UTC)
    if unit is None and 0 < step < 0.01:
        raise CoilrigError(
            f"the time column {column} has no unit, and steps of {step:.2g} are too small for "
            "seconds. Give --unit time=d if it is a spreadsheet's part of a day, or h, min or s"
        )
    seconds = values * (unit.scale if unit else 1.0)
    if np.nanmax(seconds) <= DAY_S:
        seconds = _unwrapped(seconds, DAY_S, within=3600.0)  # seconds since midnight
    return Clock(seconds, f"elapsed {unit or 's'}")


def _from_stamps(
    table: Table, time: TimeColumns, order: str | None, hint: str | None, unit: Unit | None
) -> Clock:
    packed, clock, east = time.main.values.T
    traits = time.main.traits | (time.date.traits if time.date else set())
    if time.date and time.date.kind == NUMBER:
        days = _filled_down(time.date.values) - _EXCEL_1970
        return Clock(_on_days(days, clock), "date and time in two columns", dated=True)
    if time.date:
        packed = _filled_down(time.date.values[:, stamps.DATE])
    elif np.isnan(packed).all():
        return _time_of_day(time.main, clock, unit)
    else:
        clock = np.where(np.isnan(clock) & _beside_midnight(clock), 0.0, clock)
    dates = read_dates(table, packed, clock, traits, order, hint)
    seconds = _on_days(dates.days, clock) if time.date else dates.days * DAY_S + clock
    result = Clock(
        seconds, "date and time" + " in two columns" * bool(time.date), True, None, dates
    )
    if np.isfinite(east).any():
        first = east[np.isfinite(east)][0]
        if abs(first) >= DAY_S:
            raise CoilrigError(f"column {time.main} has an impossible offset from UTC; mend it")
        result.seconds = seconds - np.nan_to_num(_filled_down(east), nan=first)
        result.zone = dt.timezone(dt.timedelta(seconds=float(first)))
    if dates.doubt:
        result.notice = Notice("date-order", dates.doubt)
    return result


def _beside_midnight(clock: Array) -> Array:
    """Spreadsheets leave the time off a stamp that falls on midnight."""
    return np.asarray(np.append(DAY_S, clock[:-1]) >= DAY_S - 3600)


def _on_days(days: Array, clock: Array) -> Array:
    """A date that stays as it was when the clock passes midnight is the log's first day."""
    if np.nanmin(days) == np.nanmax(days):
        clock = _unwrapped(clock, DAY_S, within=3600.0)
    return days * DAY_S + clock


def _time_of_day(column: Column, clock: Array, unit: Unit | None) -> Clock:
    notice, hourless = None, "no hours" in column.traits
    if "two fields" in column.traits and not hourless:
        steps = np.diff(clock[np.isfinite(clock)])
        hourless = unit.name == "s" if unit else bool(np.nanmax(clock) > DAY_S)
        if hourless:
            clock = clock / 60
        elif unit is None and "half day" not in column.traits and (steps != 0).all():
            notice = Notice(
                "time-form",
                f"times in column {column} were taken as hours and minutes; "
                "give --unit time=s if they are minutes and seconds.",
            )
    if hourless:
        return Clock(_unwrapped(clock, 3600.0, within=1800.0), "minutes and seconds")
    if np.nanmin(clock) >= 3600 and np.nanmax(clock) < 13 * 3600:
        clock = _unwrapped(clock, DAY_S / 2, within=3600.0)  # 12:59 to 1:00, with no AM or PM
    return Clock(_unwrapped(clock, DAY_S, within=DAY_S / 2), "time of day", notice=notice)


def _unwrapped(clock: Array, period: float, within: float) -> Array:
    """Add a period wherever the clock falls back by nearly a whole one."""
    steps = np.diff(_filled_down(clock), prepend=np.nan)
    newest_first = (steps < 0).sum() > 2 * (steps > 0).sum()
    sign = -1 if newest_first else 1
    wraps = np.cumsum((sign * steps < within - period) & (sign * steps >= -period))
    return np.asarray(clock + period * (wraps[-1] - wraps if newest_first else wraps))


def _filled_down(values: Array) -> Array:
    known = np.where(np.isfinite(values), np.arange(len(values)), 0)
    return np.asarray(values[np.maximum.accumulate(known)])
