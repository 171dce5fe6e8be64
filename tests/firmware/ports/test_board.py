"""The boards that no emulator here runs, against a stand-in for their `machine` module.

hil_tests/board runs the same code on an emulated RP2040.
"""

import calendar
import importlib
import os
import sys
import time
from collections import defaultdict
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from coilrig_fw import history, ticks

ESP32 = ("esp32", "Generic ESP32 module with ESP32", 2000)
PICO = ("rp2", "Raspberry Pi Pico W with RP2040", 1970)
PICO_2 = ("rp2", "Raspberry Pi Pico2 with RP2350", 1970)
_MODULES = "coilrig_fw.ports.board"


class Chip:
    """`machine` and the calendar of one board."""

    def __init__(self, epoch_year):
        self.epoch = calendar.timegm((epoch_year, 1, 1, 0, 0, 0))
        self.clock = calendar.timegm((2021 if epoch_year == 1970 else 2000, 1, 1, 0, 0, 0))
        self.machine = MagicMock(mem32=defaultdict(int), PWRON_RESET=1, WDT_RESET=3)
        self.machine.RTC().datetime = self._set
        self.micropython = MagicMock(schedule=lambda function, argument: function(argument))
        self.time = SimpleNamespace(
            time=lambda: self.clock - self.epoch,
            gmtime=lambda seconds: time.gmtime(seconds + self.epoch)[:8],
            sleep_ms=lambda _: None,
            ticks_us=lambda: 0,
        )

    def _set(self, fields):
        year, month, day, self.weekday, hour, minute, second, _ = fields
        self.clock = calendar.timegm((year, month, day, hour, minute, second))

    def pass_time(self, seconds):
        for _ in range(seconds // 10):
            self.machine.Timer().init.call_args.kwargs["callback"](None)


@pytest.fixture
def boot(monkeypatch, tmp_path):
    def start(board, **config):
        platform, name, epoch_year = board
        chip = Chip(epoch_year)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setitem(sys.modules, "machine", chip.machine)
        monkeypatch.setitem(sys.modules, "micropython", chip.micropython)
        with monkeypatch.context() as importing:
            importing.setitem(sys.modules, "time", chip.time)
            importing.setattr(sys, "platform", platform)
            importing.setattr(os, "uname", lambda: SimpleNamespace(machine=name), raising=False)
            importlib.import_module(_MODULES + ".pulses")
            return chip, importlib.import_module(_MODULES + ".port").BoardPort(config)

    yield start
    for name in [name for name in sys.modules if name.startswith(_MODULES)]:
        del sys.modules[name]
        vars(sys.modules["coilrig_fw.ports"]).pop(name.rpartition(".")[2], None)


@pytest.mark.parametrize("board", [ESP32, PICO])
def test_the_clock_speaks_unix_time_whatever_its_epoch(boot, board):
    chip, port = boot(board)
    assert port.unix_time() is None
    port.set_unix_time(1835395199)  # Monday 28 February 2028, 23:59:59
    assert time.gmtime(chip.clock)[:6] == (2028, 2, 28, 23, 59, 59)
    assert chip.weekday == 0
    chip.clock += 2
    assert port.unix_time() == 1835395201


def test_the_watchdog_starts_after_twenty_seconds_even_across_the_tick_wrap(boot, monkeypatch):
    start = ticks.MASK - 5000
    monkeypatch.setattr(ticks, "_read", lambda: start)
    chip, port = boot(ESP32)
    for elapsed in (0, 5000, 5001, 19999):
        port.feed(ticks.add(start, elapsed))
    chip.machine.WDT.assert_not_called()
    port.feed(ticks.add(start, 20000))
    assert chip.machine.WDT.call_args.kwargs["timeout"] <= 8388  # the RP2040's longest


def test_the_rig_file_can_turn_the_watchdog_off(boot):
    chip, port = boot(PICO, watchdog=False)
    port.feed(ticks.add(ticks.now(), 3600000))
    chip.machine.WDT.assert_not_called()


@pytest.mark.parametrize(("board", "register"), [(PICO, 0x40058000), (PICO_2, 0x400D8000)])
def test_breaking_in_clears_the_enable_bit_of_the_chips_own_watchdog(boot, board, register):
    chip, port = boot(board)
    port.feed(ticks.add(ticks.now(), 30000))
    with pytest.raises(KeyboardInterrupt):
        port._break_in()
    assert chip.machine.mem32 == {register + 0x3000: 1 << 30}


def test_breaking_in_gives_an_esp32_hours_instead(boot):
    chip, port = boot(ESP32)
    port.feed(ticks.add(ticks.now(), 30000))
    with pytest.raises(KeyboardInterrupt):
        port._break_in()
    assert chip.machine.WDT.call_args.kwargs["timeout"] > 3600000
    assert not chip.machine.mem32


def test_a_board_left_at_the_repl_comes_back_and_says_why(boot):
    chip, port = boot(ESP32)
    chip.pass_time(110)
    port.feed(ticks.now())
    chip.pass_time(120)
    chip.machine.reset.assert_not_called()
    chip.pass_time(10)
    chip.machine.reset.assert_called_once()
    assert "stopped for two minutes" in history.take_crash("")


@pytest.mark.parametrize(("code", "cause"), [(1, "power"), (2, "reset"), (3, "watchdog")])
def test_an_esp32_names_its_reset(boot, code, cause):
    chip, port = boot(ESP32)
    chip.machine.reset_cause.return_value = code
    assert port.reset_cause() == cause


def test_an_esp32_keeps_uart_0_for_its_console(boot):
    _, port = boot(ESP32)
    with pytest.raises(ValueError, match="use 1 or 2"):
        port.uart({"uart": 0})


def test_an_esp32_reads_calibrated_volts(boot):
    chip, port = boot(ESP32)
    chip.machine.ADC().read_uv.return_value = 1650000
    assert port.adc(34)() == pytest.approx(1.65)


def test_an_esp32_without_a_counter_counts_interrupts(boot):
    chip, port = boot(ESP32)
    del chip.machine.Counter
    read = port.counter(27, "up")
    chip.time.ticks_us = lambda: 1234
    for _ in range(3):
        chip.machine.Pin().irq.call_args.args[0](None)
    assert read() == (3, 1234)


def test_an_esp32_filters_in_its_counter_and_a_glitch_does_not_move_the_time(boot):
    chip, port = boot(ESP32)
    read = port.counter(27, "up")
    assert chip.machine.Counter.call_args.kwargs == {"filter_ns": 10000}
    chip.machine.Counter().value.return_value = 1
    for now_us in (1000, 1700):  # the second edge is one that the counter has ignored
        chip.time.ticks_us = lambda now_us=now_us: now_us
        chip.machine.Pin().irq.call_args.args[0](None)
    assert read() == (1, 1000)
    with pytest.raises(ValueError, match="at most"):
        port.counter(26, "up", 2000)
