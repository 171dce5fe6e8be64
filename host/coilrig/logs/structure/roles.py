"""Which columns tell the time, and which are channels and not bookkeeping."""

import re
from dataclasses import dataclass

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.options import NO_COLUMN, ReadOptions
from coilrig.logs.structure import stamps
from coilrig.logs.structure.cells import NUMBER, STAMP
from coilrig.logs.structure.headings import fold
from coilrig.logs.structure.table import Column, Table, either
from coilrig.physics.arrays import Array
from coilrig.rig.quantities import MEASURED

# Names count only for a column of bare numbers, which has no other sign of being time.
_TIME = re.compile(
    "(elapsed|relative|rel|run|unix|date|scansweep)?time(stamp|elapsed)?|elapsed|epoch|"
    "seconds|secs|millis|milliseconds|"
    "zeit|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間|" + fold("시간")
)
_INTERVAL = re.compile("start|end|begin|stop|finish|duration")
_COUNTER = re.compile("(scan|sweep|sample|record|point)(number|no)?|seq|boot|bundle|index|row")
_QUANTITIES = {fold(name) for name in MEASURED}
_SAMPLE = 5_000  # rows; enough to see how a column counts
_EXCEL_DAYS = (25_569, 73_051)  # 1970 to 2100


@dataclass(frozen=True)
class TimeColumns:
    main: Column
    date: Column | None = None  # when `main` has only the time of day
    elapsed: Column | None = None  # seconds beside a column of stamps

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.date, self.main, self.elapsed) if column]


def time_columns(table: Table, options: ReadOptions) -> TimeColumns | None:
    """None for a table of points."""
    wanted = options.columns.get("time")
    if wanted is not None and wanted.lower() == NO_COLUMN:
        return None
    if table.clock and (wanted is None or table.find(wanted) is table.clock):
        return TimeColumns(table.clock)
    stamped = [column for column in table.columns if column.kind == STAMP]
    dates = [column for column in stamped if not _has_clock(column)]
    dates += [column for column in table.columns if _is_excel_date(column)]
    counted = [column for column in table.columns if _counts_time(column)]
    if wanted is not None:
        main = table.require(f"--column time={wanted}", wanted)
    else:
        clocks = [column for column in stamped if _has_clock(column)]
        if sum(bool(_INTERVAL.search(column.heading.key)) for column in stamped) > 1:
            return None  # a row is a stretch of time: an operating point
        candidates = _preferred(clocks or [column for column in counted if column not in dates])
        if not candidates:
            return _named_but_unread(table, dates)
        main = candidates[0]
        if not all(_in_step(main, other) for other in candidates[1:]):
            raise CoilrigError(
                f"time could be {either(candidates)}; choose with --column time=HEADER, or "
                "give --column time=none if each row is an operating point"
            )
    dated = main.kind == STAMP and np.isfinite(main.values[:, stamps.DATE]).any()
    date = None if dated else next((column for column in dates if column is not main), None)
    seconds = (c for c in counted if c.heading.unit and c.heading.unit.name == "s")
    return TimeColumns(main, date, next(seconds, None) if dated and wanted is None else None)


def channels(table: Table, time: TimeColumns | None) -> list[Column]:
    """The columns of readings: not times, scan numbers or alarm states."""
    numeric = [c for c in table.columns if c.kind == NUMBER and not (time and c in time.columns)]
    return [
        column
        for column in numeric
        if column.declared
        or column.heading.key in _QUANTITIES
        or (time is None and _counts_time(column))  # a stopwatch reading, in a table of points
        or not (_is_alarm(column, numeric) or _is_other_time(column) or _is_bookkeeping(column))
    ]


def own_clock(channels: list[Column]) -> Column | None:
    """A channel that holds the time, in a format whose own times are only a default."""
    return next(filter(_counts_time, channels), None)


def looks_like_excel_days(values: Array) -> bool:
    values = values[np.isfinite(values)]
    return bool(len(values) and _EXCEL_DAYS[0] < values.min() and values.max() < _EXCEL_DAYS[1])


def _first_values(column: Column) -> Array:
    return np.asarray(column.values[np.flatnonzero(np.isfinite(column.values))[:_SAMPLE]])


def _has_clock(column: Column) -> bool:
    return bool((column.values[:, stamps.CLOCK] > 0).any())  # a workbook's date is at midnight


def _is_excel_date(column: Column) -> bool:
    return (
        column.kind == NUMBER
        and column.heading.key in ("date", "datum", "fecha", "data")
        and looks_like_excel_days(column.values)
        and not np.nanmax(column.values % 1)
    )


def _counts_time(column: Column) -> bool:
    heading = column.heading
    if column.kind != NUMBER or _INTERVAL.search(heading.key):
        return False
    if heading.unit and heading.unit.dimension != "time":
        return False
    values = _first_values(column)
    if not len(values):
        return False
    if _TIME.fullmatch(heading.key):
        return True
    steps = np.diff(values)
    rises = len(steps) > 1 and (steps > 0).mean() > 0.9
    if heading.unit:
        return bool(rises and (heading.key == "t" or len(values) >= 10))
    return bool(
        rises and not heading.channel and looks_like_excel_days(values) and np.median(steps) < 0.05
    )


def _preferred(candidates: list[Column]) -> list[Column]:
    named = [column for column in candidates if column.heading.key == "time"]
    shared = [column for column in candidates if not column.heading.channel]
    dated = [c for c in shared if c.kind == STAMP and np.isfinite(c.values[0, stamps.DATE])]
    return named or dated or shared or candidates[:1]


def _in_step(one: Column, other: Column) -> bool:
    """Whether two columns are the same clock, as UTC and local time are, or s and min."""
    a, b = (
        c.values[:, stamps.CLOCK]
        if c.kind == STAMP
        else c.values * (c.heading.unit.scale if c.heading.unit else 1.0)
        for c in (one, other)
    )
    with np.errstate(invalid="ignore"):
        drift = (np.diff(a - b) + 1800) % 3600 - 1800
    return bool(not (np.abs(drift) > 1).any())


def _named_but_unread(table: Table, dates: list[Column]) -> TimeColumns | None:
    """A column that is called time must not be passed over: its log would become points."""
    for column in table.columns:
        if column.heading.key in ("time", "timestamp", "datetime") and (
            column not in dates or len(np.unique(column.values[:, 0])) < len(table)
        ):
            return TimeColumns(column)
    return None


def _is_other_time(column: Column) -> bool:
    unit = column.heading.unit
    timed = unit is not None and unit.dimension == "time"
    return (
        _counts_time(column) or _is_excel_date(column) or (timed and bool(column.heading.channel))
    )


def _is_bookkeeping(column: Column) -> bool:
    """A counter, or a column for notes that has no number in it."""
    if column.heading.unit or column.heading.channel:
        return False
    values = _first_values(column)
    counts = len(values) > 1 and not (values % 1).any() and (np.diff(values) == 1).mean() > 0.6
    return bool(counts or not len(values) or _COUNTER.fullmatch(column.heading.key))


def _is_alarm(column: Column, numeric: list[Column]) -> bool:
    """A logger's alarm state: 0 to 3, under a header that repeats a channel's number."""
    heading = column.heading
    if heading.unit or heading.text[0].isdigit():
        return False
    numbers = {int(number) for number in re.findall(r"\d{3,4}", heading.text)}
    repeats = any(other.heading.channel in numbers for other in numeric if other is not column)
    named = repeats or "alarm" in heading.key
    return named and bool(np.isin(_first_values(column), range(4)).all())
