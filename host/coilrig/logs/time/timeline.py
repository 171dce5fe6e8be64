"""A log's rows on one ascending time axis."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure import doubts, roles
from coilrig.logs.structure.table import Table, on_lines
from coilrig.logs.time import ordering
from coilrig.logs.time.clocks import Clock, read_clock
from coilrig.logs.time.dates import DAY_S, EPOCH, Dates
from coilrig.logs.time.ordering import Index, usual_step
from coilrig.physics.arrays import Array
from coilrig.rig.measurements import Notice

_HOUR_S = 3600.0
_LATEST_S = 5e10  # over a thousand years from 1970, and still a date
_JITTER_STEPS = 5  # a clock that is set back by fewer steps than this has not restarted


@dataclass
class Timeline:
    """A table of points has `rows` alone."""

    rows: Index  # of the table, in time order
    seconds: Array | None = None
    start: dt.datetime | None = None  # the moment of second 0
    columns: roles.TimeColumns | None = None
    form: str | None = None
    dates: Dates | None = None
    notices: list[Notice] = field(default_factory=list)


def read_timeline(table: Table, options: ReadOptions, hint: str | None = None) -> Timeline:
    """`hint` is the order of day and month that other files have shown."""
    time = roles.time_columns(table, options)
    if time is None:
        points = Timeline(np.arange(len(table)))
        if "time" not in options.columns:
            used = [
                c for c in table.columns if any(map(c.heading.matches, options.columns.values()))
            ]
            points.notices += filter(None, [doubts.doubt_points(table, used)])
        return points
    clock = read_clock(table, time, options, hint)
    if clock.dated and (wild := np.abs(clock.seconds) > _LATEST_S).any():
        raise CoilrigError(
            f"{on_lines(table.lines[wild].tolist())}: column {time.main} holds an impossible "
            "time; mend it, or name another column with --column time=HEADER"
        )
    readings = [column.values for column in roles.channels(table, time)]
    axis = _Axis(table, clock, readings)
    timeline = Timeline(axis.rows, axis.seconds, None, time, clock.form, clock.dates, axis.notices)
    if axis.dated:
        zero = axis.seconds[0]
        seconds = np.round(axis.seconds - zero, 6)
        if time.elapsed is not None:  # finer than the stamps, if it tells the same story
            elapsed = time.elapsed.values[axis.rows]
            if (np.diff(elapsed) > 0).all() and np.ptp(elapsed - seconds) <= 0.002:
                zero, seconds = zero - elapsed[0], elapsed
        timeline.seconds, timeline.start = seconds, _moment(zero, clock.zone)
    return timeline


def _moment(seconds: float, zone: dt.tzinfo | None) -> dt.datetime:
    moment = EPOCH + dt.timedelta(seconds=float(seconds))
    return moment.replace(tzinfo=dt.UTC).astimezone(zone) if zone else moment


class _Axis:
    def __init__(self, table: Table, clock: Clock, readings: list[Array]) -> None:
        self.lines, self.dated = table.lines, clock.dated
        self.notices = [clock.notice] if clock.notice else []
        self.rows = np.arange(len(table))
        self.seconds = clock.seconds
        self._drop_untimed()
        steps = np.diff(self.seconds)
        if (steps < 0).sum() > max(1, 9 * (steps > 0).sum()):
            self._select(np.arange(len(self.rows))[::-1])  # newest first
        if self._backward().size:
            self._drop_repeats(readings)
            if clock.dated and clock.zone is None:
                self._undo_end_of_summer_time()
        if self._backward().size:
            self._order_pieces()
        self._spread_coarse_times()

    def _select(self, chosen: Index) -> None:
        self.rows, self.seconds = self.rows[chosen], self.seconds[chosen]

    def _backward(self) -> Index:
        return np.flatnonzero(np.diff(self.seconds) < 0) + 1

    def _pieces(self) -> Index:
        return np.cumsum(np.diff(self.seconds, prepend=-np.inf) < 0)

    def _at(self, places: Index) -> str:
        return on_lines(self.lines[self.rows[places]].tolist())

    def _note(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, message))

    def _drop_untimed(self) -> None:
        untimed = np.flatnonzero(np.isnan(self.seconds))
        if 2 * len(untimed) > len(self.rows):
            raise CoilrigError(
                f"most rows have no readable time ({self._at(untimed)}); write all times one "
                "way, or name another column with --column time=HEADER"
            )
        if len(untimed):
            self._note("skipped-lines", f"left out {self._at(untimed)}: no readable time.")
            self._select(np.flatnonzero(np.isfinite(self.seconds)))

    def _drop_repeats(self, readings: list[Array]) -> None:
        columns = [values[self.rows] for values in readings]
        repeated = ordering.repeats(self.seconds, columns, self._pieces())
        if repeated.any():
            where = self._at(np.flatnonzero(repeated))
            self._note("repeated-rows", f"left out {where}: the same as earlier rows.")
            self._select(np.flatnonzero(~repeated))

    def _undo_end_of_summer_time(self) -> None:
        step = usual_step(self.seconds)
        for place in self._backward()[:20]:
            true_step = self.seconds[place] - self.seconds[place - 1] + _HOUR_S
            at_night = (self.seconds[place] + _HOUR_S) % DAY_S < 4.5 * _HOUR_S
            if at_night and 0 < true_step <= 2 * step:
                self.seconds[place:] += _HOUR_S
                self._note(
                    "clock-change",
                    f"the clock goes back an hour on {self._at(np.array([place]))}, as at the "
                    "end of summer time; later times go on by the earlier clock.",
                )

    def _order_pieces(self) -> None:
        backward, piece = self._backward(), self._pieces()
        spans = list(ordering.spans(self.seconds, piece).values())
        slack = _JITTER_STEPS * usual_step(np.sort(self.seconds))
        slipped = (self.seconds[backward - 1] - self.seconds[backward] < slack).all()
        restarts = len({first for first, _ in spans}) < len(spans)
        shuffled = len(backward) > max(2, len(self.rows) / 5)
        if not restarts and (slipped or shuffled or not ordering.overlap(spans)):
            self._note("time-order", f"time steps back on {self._at(backward)}; rows were sorted.")
            self._select(np.argsort(self.seconds, kind="stable"))
            return
        shifts = np.array(ordering.end_to_end(spans))
        self.seconds = self.seconds + shifts[piece]
        if self.dated:
            self.dated, self.seconds = False, self.seconds - self.seconds[0]
        self._note(
            "end-to-end",
            f"time starts again on {self._at(backward)}, so the parts are laid end to end, at "
            f"least an hour apart; the second begins at {self.seconds[backward[0]]:.0f} s.",
        )

    def _spread_coarse_times(self) -> None:
        """A spreadsheet that drops the seconds leaves many rows on each minute."""
        ticks, starts, counts = np.unique(self.seconds, return_index=True, return_counts=True)
        if 4 * len(ticks) > 3 * len(self.seconds):
            return
        if len(ticks) == 1:
            raise CoilrigError(
                "every row has the same time; give --column time=HEADER for another column, "
                "or --column time=none if each row is an operating point"
            )
        tick = float(np.diff(ticks).min())
        if not any(np.isclose(tick, whole) for whole in (1.0, 60.0)):
            return
        slots = np.maximum(counts, np.median(counts[1:-1]) if len(ticks) > 2 else counts.max())
        late = np.diff(ticks, prepend=-np.inf) > 1.5 * tick  # logging began within this tick
        rank = np.arange(len(self.seconds)) - np.repeat(starts - late * (slots - counts), counts)
        self.seconds = self.seconds + tick * rank / np.repeat(slots, counts)
        self._note(
            "coarse-time",
            f"times are cut to {tick:g} s, so rows that share one were spread evenly over it.",
        )
