"""The emulated chip, running on a thread of its own."""

import queue
import select
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Self, TypeVar

from tools.pico import disk, native
from tools.pico.usb import UsbConsole

Result = TypeVar("Result")

FLASH_BYTES = 2 * 1024 * 1024
_HAD_POWER_ON_RESET = 1 << 8
_WATCHDOG_ENABLE = 1 << 30
_PIO_STEPS = 8
_SLICE_NS = 5e6  # of emulated time, between looks at the console


class _Engine:
    """What rp2040py's inner loop needs of a simulator."""

    __slots__ = ("clock", "rp2040", "stopped")

    def __init__(self, mcu: Any) -> None:
        self.rp2040, self.clock, self.stopped = mcu, mcu.clock, False


class Pico:
    """A Pico that boots `image`, with `files` already on it, inside a `with` block.

    Wire things to `mcu` before the block; inside it, touch the chip only through `call`.
    Emulated time runs at most `speed` times as fast as the PC's, and slower while the core works.
    """

    def __init__(self, image: Path, files: Mapping[str, bytes] | None = None) -> None:
        native.prefer()
        from rp2040py import RP2040, ConsoleLogger, LogLevel
        from rp2040py.device.bootrom import BOOTROM_B1
        from rp2040py.device.load_flash import load_uf2
        from rp2040py.execute_batch import execute_batch

        self._execute = execute_batch
        self.mcu = RP2040()
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        self.mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image, self.mcu)
        if files:
            stored = disk.image(files)
            self.mcu.flash[disk.START : disk.START + len(stored)] = stored
        self.mcu.watchdog.on_watchdog_trigger = self._on_watchdog
        self.console = UsbConsole(self.mcu)
        self.url = self.console.url
        self.speed = 1.0
        self.resets = 0
        self._engine = self.mcu.simulator = _Engine(self.mcu)
        self._slice = self.mcu.clock.create_alarm(self._end_slice)
        self._pios = self.mcu.pio
        self._batch_begun = self.mcu.clock.create_alarm(self._show_pios)
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._running = False
        self._failure: BaseException | None = None
        self._watchdog_fired = False
        self._thread = threading.Thread(target=self._run, name="pico", daemon=True)

    def __enter__(self) -> Self:
        self.mcu.leave_reset()
        self._running = True
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._running = False
        self._thread.join()
        self.console.close()
        self._check()

    @property
    def seconds(self) -> float:
        """Emulated time since power was first applied."""
        return float(self.mcu.clock.nanos) / 1e9

    @property
    def watchdog_is_armed(self) -> bool:
        return bool(self.mcu.watchdog.read_uint32(0) & _WATCHDOG_ENABLE)

    def is_high(self, pin: int) -> bool:
        return bool(self.mcu.gpio[pin].value.name == "HIGH")

    def call(self, job: Callable[[], Result]) -> Result:
        """Run `job` between two instructions."""
        future: Future[Result] = Future()
        self._jobs.put((job, future))
        self.wait_until(future.done)
        return future.result()

    def wait_until(self, condition: Callable[[], object], limit_s: float = 120.0) -> None:
        """Block until `condition` holds. The limit is emulated time, so load cannot trip it."""
        end = self.seconds + limit_s
        while not condition():
            self._check()
            if self.seconds > end:
                raise TimeoutError(f"still not so after {limit_s} emulated seconds")
            time.sleep(0.01)

    def every(self, period_s: float, job: Callable[[], None]) -> None:
        """Run `job` on the emulated clock from now on."""

        def repeat() -> None:
            alarm.schedule(period_s * 1e9)
            job()

        alarm = self.mcu.clock.create_alarm(repeat)
        alarm.schedule(period_s * 1e9)

    def settle_pios(self) -> None:
        """Let PIO programs run on to their next wait. Call it on changing a pin that one reads."""
        for pio in self._pios:
            for _ in range(0 if pio.stopped else _PIO_STEPS):
                pio.advance(1)

    def flash(self) -> bytes:
        """The flash as a power cut at this instant would leave it."""
        return self.call(lambda: bytes(self.mcu.flash[:FLASH_BYTES]))

    @property
    def ticks_ms(self) -> int:
        return int(self.mcu.timer._micros() // 1000)

    def set_ticks(self, milliseconds: int) -> None:
        """Make the chip's timer read as if it had been on for that long."""
        timer = self.mcu.timer
        self.call(lambda: setattr(timer, "_epoch_nanos", timer.clock.nanos - milliseconds * 1e6))

    def power_cycle(self) -> None:
        self.call(lambda: self._reset(by_watchdog=False))

    def _reset(self, *, by_watchdog: bool) -> None:
        self.mcu.enter_reset(from_watchdog=by_watchdog)
        # rp2040py leaves the watchdog counting; on silicon any reset disables it.
        self.mcu.watchdog.write_uint32(0, 0)
        if not by_watchdog:
            self.mcu.watchdog.reset()
            self.mcu.vreg_and_chip_reset.record_reset_cause(_HAD_POWER_ON_RESET)
        self.mcu.leave_reset()
        self.resets += 1

    def _on_watchdog(self) -> None:
        self._watchdog_fired = self._engine.stopped = True

    def _show_pios(self) -> None:
        self.mcu.pio = self._pios

    def _end_slice(self) -> None:
        self._engine.stopped = True

    def _check(self) -> None:
        if self._failure:
            raise RuntimeError("the emulator stopped") from self._failure

    def _run(self) -> None:
        try:
            due = time.monotonic()
            while self._running:
                before = self.seconds
                self._step()
                now = time.monotonic()
                due = max(due + (self.seconds - before) / self.speed, now)
                if due > now:
                    self._wait(due - now)
        except Exception as error:
            self._failure = error
            self.console.close()

    def _wait(self, seconds: float) -> None:
        if sockets := self.console.sockets():
            select.select(sockets, [], [], seconds)
        else:
            time.sleep(seconds)

    def _step(self) -> None:
        while not self._jobs.empty():
            job, future = self._jobs.get()
            future.set_result(job())
        self.console.pump()
        self._engine.stopped = False
        self._slice.schedule(_SLICE_NS)
        # The inner loop would step each PIO block at every instruction, at half its speed. It
        # reads the list once, so it is shown an empty one; `settle_pios` steps them instead.
        self.mcu.pio = ()
        self._batch_begun.schedule(0)
        self._execute(self._engine, 1)
        self._show_pios()
        self.settle_pios()
        self.console.pump()
        if self._watchdog_fired:
            self._watchdog_fired = False
            self._reset(by_watchdog=True)
