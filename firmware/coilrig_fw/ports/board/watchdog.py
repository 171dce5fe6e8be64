"""Brings a board back when its loop stops, without ever locking its owner out."""

import machine
import micropython

from coilrig_fw import history, ticks
from coilrig_fw.ports.board import chip

ARM_AFTER_MS = 20000  # until then Ctrl-C stops anything, so a bad firmware can be replaced
TIMEOUT_MS = 8000  # the RP2040 allows 8388 at most
COMEBACK_MS = 120000
_CHECK_MS = 10000

# On the RP2 a timer ends with its last reference, and this one must outlive the program.
_timer = machine.Timer(-1 if chip.IS_RP2 else 0)


class Watchdog:
    """The hardware watchdog, if `wanted`, and a slow timer for whenever that is not running.

    The timer restarts a board left at the REPL by a stray Ctrl-C. The soft reset with which
    mpremote and Thonny begin cancels it.
    """

    def __init__(self, wanted: bool) -> None:
        self._arm_at = ticks.add(ticks.now(), ARM_AFTER_MS) if wanted else None
        self._hardware: "machine.WDT | None" = None
        self._unfed_ms = 0
        self._bound_come_back = self._come_back  # a timer's callback may not allocate
        _timer.init(period=_CHECK_MS, mode=machine.Timer.PERIODIC, callback=self._check)

    def feed(self, now: int) -> None:
        self._unfed_ms = 0
        if self._hardware is not None:
            self._hardware.feed()
        elif self._arm_at is not None and ticks.diff(now, self._arm_at) >= 0:
            self._hardware = machine.WDT(timeout=TIMEOUT_MS)
            # A hang now ends by itself, so Ctrl-C can come as data, for the console to judge.
            micropython.kbd_intr(-1)

    def stand_down(self) -> None:
        """Stop the hardware watchdog for the rest of this boot."""
        if self._hardware is not None:
            chip.stop_watchdog()
        self._hardware = self._arm_at = None

    def _check(self, _: object) -> None:
        self._unfed_ms += _CHECK_MS
        if self._unfed_ms > COMEBACK_MS:
            micropython.schedule(self._bound_come_back, None)

    def _come_back(self, _: object) -> None:
        history.note_crash("", RuntimeError("stopped for two minutes, by Ctrl-C or a hang"))
        machine.reset()
