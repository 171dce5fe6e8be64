"""Steadiness over the last hold time, in constant memory.

The hold time is cut into blocks. A sample only adds to its block's sums; when a block ends,
each quantity's drift and scatter are worked out over the latest blocks. Values and times are
counted in small whole steps: such sums are exact, and cost a board a quarter of what floats do.
"""

from math import floor  # int() takes a board twice as long

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # A block's samples, the sum of their times, and its start, in ticks from the window's.
    Span = tuple[int, int, int]

_BLOCKS = 6
_TICKS_A_BLOCK = 120
_OUTLIER = 4  # a value this many scatters from the last block's mean ends steadiness at once
_STEPS_A_LIMIT = 64  # in the smaller of the scatter allowed, and the drift allowed in a hold time


class _Trend:
    def __init__(self, hold_s: float, key: str, drift_per_s: float, scatter: float) -> None:
        self.key = key
        self.scale = _STEPS_A_LIMIT / min(scatter, drift_per_s * hold_s)
        self._drift_squared = (drift_per_s * self.scale * hold_s / (_BLOCKS * _TICKS_A_BLOCK)) ** 2
        self._variance = (scatter * self.scale) ** 2
        self.reach = floor((_OUTLIER * scatter + drift_per_s * hold_s / 2) * self.scale) ** 2
        self.restart()

    def restart(self) -> None:
        # Sums of x, x^2 and x t. Counting x from the last block's mean keeps them small.
        self.origin = self.total = self.squares = self.moment = 0
        self._blocks = [(0, 0, 0, 0)] * _BLOCKS

    def end_block(self, count: int) -> None:
        self._blocks.pop(0)
        self._blocks.append((self.origin, self.total, self.squares, self.moment))
        self.origin += self.total // count
        self.total = self.squares = self.moment = 0

    def is_steady(self, spans: "list[Span]", samples: int, mean_time: float, spread: float) -> bool:
        """`spread` is the sum of the squared times about their mean."""
        total = squares = moment = index = 0
        reference = self.origin
        for origin, own_total, own_squares, own_moment in self._blocks:
            count, times, start = spans[index]
            index += 1  # noqa: SIM113 - enumerate would make a tuple a turn
            shift = origin - reference
            shifted = own_total + count * shift
            total += shifted
            squares += own_squares + shift * (own_total + shifted)
            moment += own_moment + shift * times + shifted * start
        covariance = moment - total * mean_time
        slope = covariance / spread
        residual = squares - total * total / samples - slope * covariance
        return slope * slope <= self._drift_squared and residual <= self._variance * (samples - 2)


class Steadiness:
    """`settings` has `hold_s`, and `limits` as [key, drift per second, scatter]."""

    def __init__(self, settings: "dict[str, Any]") -> None:
        hold_s = settings["hold_s"]
        self._block_s = hold_s / _BLOCKS
        self._ticks_per_s = _TICKS_A_BLOCK / self._block_s
        self._trends = [_Trend(hold_s, *limit) for limit in settings["limits"]]
        self._restart()

    def _restart(self) -> None:
        self.steady = False
        self._seconds = 0.0  # into the block
        self._count = self._time_total = self._time_squares = 0
        # Of each block: its samples, the sums of their times and squared times, and its length.
        self._blocks: "list[tuple[int, int, int, int]]" = []
        for trend in self._trends:
            trend.restart()

    def update(self, step_s: float, values: "dict[str, float | None]") -> bool:
        """Take a sample that came `step_s` after the last one."""
        try:
            first = not self._count
            time = 0 if first else self._advance(step_s)
            for trend in self._trends:
                value = values[trend.key]
                if value is None:
                    raise ValueError
                steps = floor(value * trend.scale)
                if first:
                    trend.origin = steps
                steps -= trend.origin
                square = steps * steps
                if square > trend.reach:
                    self.steady = False
                trend.total += steps
                trend.squares += square
                trend.moment += steps * time
        except (KeyError, ValueError, OverflowError):  # a reading is missing, or absurd
            self._restart()
            return False
        self._count += 1
        self._time_total += time
        self._time_squares += time * time
        return self.steady

    def _advance(self, step_s: float) -> int:
        """The ticks into the block, which may be a new one."""
        self._seconds += step_s
        time = floor(self._seconds * self._ticks_per_s + 0.5)
        if self._seconds < self._block_s:
            return time
        blocks = self._blocks
        if len(blocks) == _BLOCKS:
            blocks.pop(0)
        blocks.append((self._count, self._time_total, self._time_squares, time))
        for trend in self._trends:
            trend.end_block(self._count)
        self._seconds = 0.0
        self._count = self._time_total = self._time_squares = 0
        self.steady = len(blocks) == _BLOCKS and bool(self._trends) and self._judge()
        return 0

    def _judge(self) -> bool:
        spans = []
        samples = total = squares = start = 0
        for count, times, own_squares, length in self._blocks:
            spans.append((count, times, start))
            samples += count
            total += times + count * start
            squares += own_squares + start * (2 * times + count * start)
            start += length
        mean_time = total / samples
        spread = squares - total * mean_time
        for trend in self._trends:  # noqa: SIM110 - a generator costs a board more than this
            if not trend.is_steady(spans, samples, mean_time, spread):
                return False
        return True
