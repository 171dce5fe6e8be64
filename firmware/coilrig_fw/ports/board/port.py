"""The firmware on a Raspberry Pi Pico, Pico W or Pico 2, or an ESP32."""

import gc
import os
import sys
import time
from binascii import hexlify

import machine
import micropython

from coilrig_fw import ticks
from coilrig_fw.links.console import Console, PacedConsole
from coilrig_fw.links.stream import StreamLink
from coilrig_fw.ports.board import chip
from coilrig_fw.ports.board.buses import Buses
from coilrig_fw.ports.board.chip import IS_RP2
from coilrig_fw.ports.board.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.links.base import Link

_EPOCH_S = 946684800 if time.gmtime(0)[0] == 2000 else 0
_CLOCK_SET_AFTER_S = 1700000000  # an unset clock starts in 2021 on the RP2, 2000 on the ESP32
_RESTART_PAUSE_MS = 3000  # lets the report out, and a new firmware in
_COLLECT_MS = 1000
_RESTING_MS = 5  # a shorter rest is a wait within a scan


class BoardPort(Buses):
    board = os.uname().machine

    def __init__(self, config: "dict[str, Any]") -> None:
        self._watchdog = Watchdog(config.get("watchdog", True))
        self._alarm_number: "int | None" = config.get("alarm_pin")
        self._alarm: "machine.Pin | None" = None
        self._collect_at = ticks.now()

    def links(self) -> "list[Link]":
        # Opened here, where a pin that the board lacks is reported like any other crash.
        if self._alarm_number is not None:
            self._alarm = self.output(self._alarm_number, 0)
        kind = Console if IS_RP2 else PacedConsole
        return [StreamLink(kind(sys.stdin.buffer, sys.stdout.buffer, self._break_in))]

    def _break_in(self) -> None:
        self._watchdog.stand_down()
        raise KeyboardInterrupt

    def feed(self, now: int) -> None:
        self._watchdog.feed(now)

    def idle(self, milliseconds: int) -> None:
        # Collecting garbage between samples keeps that pause out of them.
        now = ticks.now()
        if milliseconds >= _RESTING_MS and not 0 < ticks.diff(self._collect_at, now) <= _COLLECT_MS:
            self._collect_at = ticks.add(now, _COLLECT_MS)
            gc.threshold(-1)  # main.py sets one for the boot
            gc.collect()
        else:
            time.sleep_ms(milliseconds)

    def set_alarm(self, raised: bool) -> None:
        if self._alarm is not None:
            self._alarm.value(raised)

    def device_id(self) -> str:
        return hexlify(machine.unique_id()).decode()

    def reset_cause(self) -> str:
        return chip.reset_cause()

    def unix_time(self) -> "int | None":
        seconds = int(time.time()) + _EPOCH_S
        return seconds if seconds > _CLOCK_SET_AFTER_S else None

    def set_unix_time(self, seconds: int) -> None:
        year, month, day, hour, minute, second, weekday = time.gmtime(seconds - _EPOCH_S)[:7]
        machine.RTC().datetime((year, month, day, weekday, hour, minute, second, 0))

    def restart(self) -> None:
        self._watchdog.stand_down()
        micropython.kbd_intr(3)
        time.sleep_ms(_RESTART_PAUSE_MS)
        machine.reset()
