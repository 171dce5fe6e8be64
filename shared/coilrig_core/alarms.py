"""Alarms with hysteresis. While a value is missing, its alarm stays as it was."""

from coilrig_core import flags

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Alarms:
    """`settings` has the U thresholds, and `limits` as [quantity, key, sign, limit, clear].

    `sign` is 1 for an upper limit and -1 for a lower one.
    """

    def __init__(self, settings: "dict[str, Any]") -> None:
        self._raise_at = settings["u_deviation"]
        self._clear_at = settings["u_clear"]
        self._delay_s = settings["u_delay_s"]
        self._limits = [
            (flags.limit_alarm(quantity), key, sign, limit, clear)
            for quantity, key, sign, limit, clear in settings["limits"]
        ]
        self._passed = [False] * len(self._limits)
        self._u_alarm = 0
        self._away = 0  # the alarm that U is heading for
        self._away_s = 0.0

    def update(
        self,
        step_s: float,
        values: "dict[str, float | None]",
        u: "float | None",
        u_predicted: "float | None",
    ) -> int:
        """The alarm bits after a sample that came `step_s` after the last one."""
        if u is not None and u_predicted is not None:
            self._watch_u(step_s, u / u_predicted - 1)
        bits, index = self._u_alarm, 0
        for bit, key, sign, limit, clear in self._limits:
            value = values.get(key)
            if value is not None:
                threshold = clear if self._passed[index] else limit
                self._passed[index] = sign * (value - threshold) > 0
            if self._passed[index]:
                bits |= bit
            index += 1  # noqa: SIM113 - enumerate would make a tuple a turn
        return bits

    def _watch_u(self, step_s: float, deviation: float) -> None:
        if deviation < 0:
            side, size = flags.U_LOW, -deviation
        else:
            side, size = flags.U_HIGH, deviation
        if size < self._clear_at or side != self._away:
            self._u_alarm = self._away = 0
        if self._away:
            # Between the two thresholds the timer only pauses, so noise cannot hide a fault.
            if size > self._raise_at:
                self._away_s += step_s
            if self._away_s >= self._delay_s:
                self._u_alarm = side
        elif size > self._raise_at:
            self._away = side
            self._away_s = 0.0
