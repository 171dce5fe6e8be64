"""Flow meters that give a pulse for each small volume."""

from coilrig_core import status
from coilrig_fw import ticks
from coilrig_fw.drivers.stepped import SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from coilrig_fw.drivers.base import Port, Reading
    from coilrig_fw.drivers.stepped import Steps

    Counter = Callable[[], tuple[int, int]]

_LONGEST_PERIOD_MS = 30000
_GATE_MS = 200
_WRAP = ticks.MASK + 1


def build(settings: "dict[str, Any]", port: "Port") -> "Pulse":
    pins = [channel["pin"] for channel in settings["channels"]]
    debounce = [settings["debounce_us"]] if "debounce_us" in settings else []
    return Pulse(settings, [port.counter(pin, settings["pull"], *debounce) for pin in pins])


class _Meter:
    """Whole pulses divided by the time between their edges, so a low rate is not quantised."""

    def __init__(self, reading: "Reading", counter: "Counter") -> None:
        self.reading = reading
        self.hertz: "float | None" = None
        self.turning = False  # the last edge is recent enough to measure from
        self._counter = counter
        self._count, self._edge_us = counter()
        self._seen_ms = 0

    def update(self, now: int) -> None:
        count, edge_us = self._counter()
        pulses = (count - self._count) & ticks.MASK
        elapsed_ms = ticks.diff(now, self._seen_ms)
        if not pulses:
            overdue_ms = 2000 / self.hertz if self.hertz else _LONGEST_PERIOD_MS
            if elapsed_ms > min(overdue_ms, _LONGEST_PERIOD_MS):
                self.hertz = None
                self.turning = False
            return
        span_us = (edge_us - self._edge_us) & ticks.MASK
        # Microsecond ticks wrap every 18 minutes; the millisecond ticks tell how often.
        span_us += max(0, ((elapsed_ms + _LONGEST_PERIOD_MS) * 1000 - span_us) // _WRAP) * _WRAP
        self.hertz = pulses * 1e6 / span_us if self.turning and span_us else None
        self.turning = True
        self._count, self._edge_us, self._seen_ms = count, edge_us, now


class Pulse(SteppedDriver):
    """No flow and a dead meter look the same, so no pulses is `silent`, not zero."""

    def __init__(self, settings: "dict[str, Any]", counters: "list[Counter]") -> None:
        super().__init__(settings)
        self._meters = [_Meter(*pair) for pair in zip(self.readings, counters)]
        self._first = True
        # Faster than this, a level that lasts a third of a period may be taken for a glitch.
        self._top_hz = 1e6 / 3 / settings.get("debounce_us", 10)

    def sample(self) -> "Steps":
        if self._first:
            self._first = False
            yield from self.wait(_GATE_MS)
        for meter in self._meters:
            meter.update(self.now)
        starting = [meter for meter in self._meters if meter.turning and not meter.hertz]
        if starting:
            yield from self.wait(_GATE_MS)
        for meter in starting:
            meter.update(self.now)
        for meter in self._meters:
            if meter.hertz and meter.hertz > self._top_hz:
                self.fail_one(meter.reading, status.OVERLOAD, "too fast for the debounce time")
            elif meter.hertz:
                meter.reading.set(meter.hertz)
            elif meter.turning:
                meter.reading.fail(status.STARTING)
            else:
                self.fail_one(meter.reading, status.SILENT, "no pulses")
