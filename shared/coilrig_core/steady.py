"""Steadiness over the last hold time, in constant memory.

The hold time is cut into blocks. A sample only adds to its block's sums; when a block ends,
each quantity's drift and scatter are worked out over the latest blocks.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCKS = 6


class _Trend:
    def __init__(self, key: str, drift_per_s: float, scatter: float) -> None:
        self.key = key
        self._drift = drift_per_s
        self._variance = scatter * scatter
        # Sums are taken about the block's first value, which 32-bit floats need.
        self.origin = self.total = self.squares = self.moment = 0.0
        self.blocks: "list[tuple[float, float, float]]" = []

    def end_block(self, count: int, mean_time: float) -> None:
        """Keep the block's mean, and its sums of dx^2 and dx dt about the means."""
        mean = self.total / count
        spread = self.squares - mean * self.total
        self.blocks.append((self.origin + mean, spread, self.moment - mean_time * self.total))
        del self.blocks[:-_BLOCKS]
        self.total = self.squares = self.moment = 0.0

    def is_steady(self, counts: "list[int]", offsets: "list[float]", time_spread: float) -> bool:
        reference = self.blocks[0][0]
        total = spread = moment = 0.0
        for (mean, own_spread, own_moment), count, offset in zip(self.blocks, counts, offsets):
            rise = mean - reference
            total += count * rise
            spread += own_spread + count * rise * rise
            moment += own_moment + count * rise * offset
        samples = sum(counts)
        slope = moment / time_spread
        residual = spread - total * total / samples - slope * moment
        return abs(slope) <= self._drift and residual <= self._variance * (samples - 2)


class Steadiness:
    """`settings` has `hold_s`, and `limits` as [key, drift per second, scatter]."""

    def __init__(self, settings: "dict[str, Any]") -> None:
        self._block_s = settings["hold_s"] / _BLOCKS
        self._trends = [_Trend(*limit) for limit in settings["limits"]]
        self._restart()

    def _restart(self) -> None:
        self.steady = False
        self._count = 0
        self._time = self._time_total = self._time_squares = 0.0
        # Of each block: its samples, mean time, sum of dt^2, and length.
        self._blocks: "list[tuple[int, float, float, float]]" = []
        for trend in self._trends:
            trend.total = trend.squares = trend.moment = 0.0
            trend.blocks = []

    def update(self, step_s: float, values: "dict[str, float | None]") -> bool:
        """Take a sample that came `step_s` after the last one."""
        if self._count:
            self._time += step_s
            if self._time >= self._block_s:
                self._end_block()
        time = self._time
        for trend in self._trends:
            value = values.get(trend.key)
            if value is None:
                self._restart()
                return False
            if not self._count:
                trend.origin = value
            rise = value - trend.origin
            trend.total += rise
            trend.squares += rise * rise
            trend.moment += rise * time
        self._count += 1
        self._time_total += time
        self._time_squares += time * time
        return self.steady

    def _end_block(self) -> None:
        count = self._count
        mean_time = self._time_total / count
        spread = self._time_squares - mean_time * self._time_total
        self._blocks.append((count, mean_time, spread, self._time))
        del self._blocks[:-_BLOCKS]
        for trend in self._trends:
            trend.end_block(count, mean_time)
        self._count = 0
        self._time = self._time_total = self._time_squares = 0.0
        self.steady = len(self._blocks) == _BLOCKS and bool(self._trends) and self._judge()

    def _judge(self) -> bool:
        counts, times, start = [], [], 0.0
        for count, mean_time, _, length in self._blocks:
            counts.append(count)
            times.append(start + mean_time)
            start += length
        middle = sum(count * time for count, time in zip(counts, times)) / sum(counts)
        offsets = [time - middle for time in times]
        spread = sum(block[2] + block[0] * at * at for block, at in zip(self._blocks, offsets))
        return all(trend.is_steady(counts, offsets, spread) for trend in self._trends)
