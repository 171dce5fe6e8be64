"""The device's own time, and when the next sample is due."""

from coilrig_fw import ticks


class Schedule:
    """Uptime is kept as whole seconds and milliseconds, which neither wrap nor lose digits."""

    def __init__(self, interval_ms: int) -> None:
        self.interval_ms = interval_ms
        self.seconds = 0
        self.milliseconds = 0
        self.overruns = 0  # samples passed over because a scan outlasted the interval
        self._ticks = self._due = ticks.now()

    def advance(self, now: int) -> None:
        self._add(ticks.diff(now, self._ticks))
        self._ticks = now

    def wait_ms(self) -> int:
        return max(0, ticks.diff(self._due, self._ticks))

    def take(self) -> None:
        """A sample begins now; the next stays on the same beat."""
        missed = ticks.diff(self._ticks, self._due) // self.interval_ms
        self.overruns += missed
        self._due = ticks.add(self._due, (missed + 1) * self.interval_ms)

    def _add(self, milliseconds: int) -> None:
        total = self.milliseconds + milliseconds
        self.seconds += total // 1000
        self.milliseconds = total % 1000
