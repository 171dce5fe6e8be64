"""LabVIEW measurement files (.lvm): a file header, then segments that may each have their own."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.layouts.aligning import align
from coilrig.logs.loggers import declared
from coilrig.logs.structure import roles, stamps
from coilrig.logs.structure.cells import ANY, BLANK, NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading, parse_heading
from coilrig.logs.structure.table import Column, Table, some
from coilrig.logs.time.ordering import Index
from coilrig.physics.arrays import Array
from coilrig.rig.units import find_unit

_X = "X_Value"
_ESCAPE = re.compile(r"\\(0[9AD]|2C|3B|5C)")  # how a separator or a line end is written in text
_1904_TO_1970_S = 2_082_844_800
_ABSOLUTE_FROM_S = 2.5e9  # since 1904; no relative time is so large
_NO_DATE = re.compile(r"\b190[34]\b")  # LabVIEW's zero, in any time zone


@dataclass(frozen=True)
class _Segment:
    line: int  # of its first row
    date: str
    time: str
    x0: float
    step: float
    samples: float  # of each write

    @property
    def untimed(self) -> bool:
        """Single values, with the step that LabVIEW writes when it knows none."""
        return self.step == 1 and self.samples <= 1


def recognises(grid: Grid) -> bool:
    return any(row[0].strip() in ("Writer_Version", _X) and len(row) > 1 for row in grid.top)


def read(grid: Grid) -> Table:
    if grid.dialect.separator == "," and any(
        row[0] == "Decimal_Separator" and row[1:3] == ["", ""] for row in grid.head
    ):
        raise CoilrigError(
            "it has commas both between values and within them, so they cannot be told apart; "
            "save it from LabVIEW again, with tabs"
        )
    headers = _Headers()
    table = declared.read_declared(grid, "LabVIEW", headers.is_data, headers.find)
    pairs = _pairs(table)
    channels = [channel for _, channel in pairs]
    if not headers.in_time:
        return declared.keep(table, None, table.columns[:1] + channels)
    if headers.off_step and len({x for x, _ in pairs}) == 1:
        table.note(
            "assumed-time",
            f"{some(sorted(headers.off_step))} has another Delta_X than the channel whose times "
            "the rows have, so its readings may belong to other moments. Save one X column for "
            "each channel.",
        )
    if pairs and pairs[0][0].kind == STAMP:
        return declared.keep(table, pairs[0][0], channels)
    clock = _clock(table, pairs, headers) if pairs else None
    return declared.keep(table, clock, channels)


class _Headers:
    """Follows the headers as the rows go by."""

    def __init__(self) -> None:
        self.segments: list[_Segment] = []
        self.in_time = True  # a spectrum's X is a frequency
        self.x_scale = 1.0
        self.off_step: set[str] = set()
        self._special = False
        self._names: Row | None = None
        self._began = "", ""

    def is_data(self, row: Row) -> bool:
        if row.cell(0) in ("***Start_Special***", "***End_Special***"):
            self._special = "Start" in row.cell(0)
        if self._special or row.kinds[0] == TEXT:
            return False
        return NUMBER in row.kinds or TEXT not in row.kinds

    def find(self, above: Sequence[Row], first: Row) -> Header | None:
        tags = {row.cell(0): row for row in above}
        names = self._names = tags.get(_X, self._names)
        if names is None or not (_X in tags or "Channels" in tags):
            return None
        if not self.segments:
            top = [row.cells for row in above]
            self._began = declared.setting(top, "date"), declared.setting(top, "time")
        width = len(names.kinds.rstrip(BLANK))
        width -= names.cell(width - 1) == "Comment"
        places = [at for at in range(width) if names.cell(at) != _X]

        def tag(name: str, at: int) -> str:
            return tags[name].cell(at) if name in tags else ""

        headings = [
            declared.channel_heading(at, _unescaped(names.cell(at)), tag("Y_Unit_Label", at))
            if at in places
            else replace(parse_heading(at, _X), key=f"xvalue {names.cell(at + 1)}")
            for at in range(width)
        ]
        samples = {at: np.nan_to_num(_number(tag("Samples", at))) for at in places}
        main = max(places, key=samples.__getitem__, default=0)
        step = _number(tag("Delta_X", main))
        self.off_step |= {
            str(headings[at])
            for at in places
            if samples[at] > 1 and abs(_number(tag("Delta_X", at)) - step) > 1e-3 * step
        }
        self.in_time = tag("X_Dimension", main) in ("", "Time")
        unit = find_unit(tag("X_Unit_Label", main))
        self.x_scale = unit.scale if unit and unit.dimension == "time" else 1.0
        date, time = tag("Date", main), tag("Time", main)
        if _NO_DATE.search(date) or not date:
            date, time = self._began
        x0 = np.nan_to_num(_number(tag("X0", main)))
        self.segments.append(_Segment(first.line, date, time, x0, step, samples.get(main, 0)))
        kinds = "".join(NUMBER if at in places else ANY for at in range(width))
        if names.cell(width) == "Comment":
            headings.append(parse_heading(width, "Comment"))
            kinds += TEXT
        whole = [at for at in places if samples[at] == samples[main]]
        return Header(names, headings, kinds, max(whole, default=0) + 1, open_ended=True)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _pairs(table: Table) -> list[tuple[Column, Column]]:
    """Each channel, after the X column that it belongs to."""
    pairs, x = [], table.columns[0]
    for column in table.columns:
        if column.heading.text == _X:
            if column.kind == TEXT:
                raise CoilrigError(f"its {_X} column holds text; export it again")
            x = column
        elif column.kind == NUMBER:
            pairs.append((x, column))
    return pairs


def _clock(table: Table, pairs: list[tuple[Column, Column]], headers: _Headers) -> Column | None:
    segments = headers.segments
    which = np.searchsorted([each.line for each in segments], table.lines, "right") - 1
    firsts = np.searchsorted(which, which)  # the first row of each row's segment
    xs = [x.values for x in dict.fromkeys(x for x, _ in pairs) if x.kind == NUMBER]
    x = np.fmin.reduce([np.where(np.isfinite(each), each, np.nan) for each in xs])
    several = (firsts != np.arange(len(x))).any()
    if np.isnan(x).all() or (several and np.nanmin(x) == np.nanmax(x)):
        x0, step = np.array([(each.x0, each.step) for each in segments])[which].T
        x = x0 + step * (np.arange(len(x)) - firsts)
        if several and (np.isnan(x).all() or segments[0].untimed):
            own = roles.own_clock([channel for _, channel in pairs])
            if own or np.isnan(x).all():
                return own
            table.note(
                "assumed-time",
                "it has no X values, and its Delta_X of 1 s is what LabVIEW writes when it knows "
                "none. Rows were taken as 1 s apart; if they were not, durations are wrong.",
            )
    elif any(
        np.nanmax(np.abs(each - x), initial=0) > np.nan_to_num(segments[0].step) / 2 for each in xs
    ):
        x, which = _align(table, pairs, which)
    elif len(segments) == 1:
        x = _writes_end_to_end(table, x, segments[0])
    heading = parse_heading(0, _X, "s")
    x = x * headers.x_scale
    if np.nanmin(x, initial=np.inf) > _ABSOLUTE_FROM_S:
        return declared.unix_clock(heading, x - _1904_TO_1970_S)
    return _dated(heading, x, which, segments)


def _writes_end_to_end(table: Table, x: Array, segment: _Segment) -> Array:
    """Under one header, X starts again with each write of a waveform that has no start time."""
    again = np.flatnonzero(np.diff(x) < 0) + 1
    regular = (np.diff(again, prepend=0) == segment.samples).all()
    if not (len(again) and regular and segment.step > 0):
        return x
    table.note(
        "assumed-time",
        f"its X values start again every {segment.samples:.0f} rows. The writes were taken to "
        "follow one another without a pause; if they did not, durations are too short.",
    )
    write = np.searchsorted(again, np.arange(len(x)), "right")
    return x + write * segment.samples * segment.step


def _align(table: Table, pairs: list[tuple[Column, Column]], which: Index) -> tuple[Array, Index]:
    """Channels that have X values of their own, on shared rows. Segments stay apart."""
    finite = np.concatenate([x.values[np.isfinite(x.values)] for x, _ in pairs])
    least, room = finite.min(), 4 * np.ptp(finite)
    series = []
    for x, channel in pairs:
        rows = np.isfinite(x.values)
        series.append((x.values[rows] - least + room * which[rows], channel.values[rows]))
    times, columns = align(series)
    table.columns = [column for column in table.columns if column.kind != TEXT]
    for (_, channel), values in zip(pairs, columns, strict=True):
        channel.values = values
    longest = max(range(len(series)), key=lambda index: len(series[index][0]))
    lines = table.lines[np.isfinite(pairs[longest][0].values)]
    table.lines = np.interp(times, series[longest][0], lines).astype(np.int64)
    which = np.floor(times / room + 0.25).astype(np.intp)
    return times - room * which + least, which


def _dated(heading: Heading, x: Array, which: Index, segments: list[_Segment]) -> Column:
    """X counts from its segment's date and time, unless it runs on from the segment before."""
    traits: set[str] = set()
    # LabVIEW writes some twenty decimals.
    texts = [re.sub(r"(?<=[.,]\d{6})\d+$", "", f"{each.date} {each.time}") for each in segments]
    starts = stamps.parse(texts, traits)
    if np.isnan(starts[:, : stamps.ZONE]).any() or "no hours" in traits:
        return Column(heading, NUMBER, x)
    counted_from = np.zeros(len(segments))
    for row in np.flatnonzero(np.diff(which)) + 1:
        this, last = which[row], which[row - 1]
        if texts[this] == texts[last]:
            counted_from[this] = counted_from[last]
        elif x[row] > x[row - 1]:
            counted_from[this] = x[row] - x[0]
    values = starts[which]
    values[:, stamps.CLOCK] += x - counted_from[which]
    return Column(heading, STAMP, values, traits)
