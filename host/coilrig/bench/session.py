"""One scenario's view of its target: a recorder, what it has committed, and what was sent."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from coilrig.acquire.background import in_background
from coilrig.acquire.client import Client
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.bench.targets import Target
from coilrig.emulator.firmware import Firmware
from coilrig.errors import CoilrigError
from coilrig_core.sample import Sample

_GRACE_S = 40.0  # on top of the samples' own time, for the driver's time-outs and a busy PC


class Failed(Exception):
    """The device did not do what the scenario expects."""


class Skipped(Exception):
    """The scenario cannot be played on this target."""


def expect(holds: object, failure: str) -> None:
    if not holds:
        raise Failed(failure)


class Session:
    """Records while it is entered. `scans` holds the raw signals that the 34970A has sent."""

    def __init__(self, target: Target, path: Path) -> None:
        self.target, self.path = target, path
        self.samples: list[Sample] = []  # as committed, so a late one comes after newer ones
        self.scans: list[dict[str, float]] = []
        self._recording = ExitStack()
        target.rack.on_scan = self.scans.append

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self.target.cables.mend()
        self.stop()

    @property
    def firmware(self) -> Firmware:
        if self.target.firmware is None:
            raise Skipped("needs the emulator, to reach the device's power and flash")
        return self.target.firmware

    def stop(self) -> None:
        """End the recording, having fetched what the device still holds."""
        self._recording.close()

    @contextmanager
    def client(self) -> Iterator[Client]:
        """Borrow the port from the recorder."""
        self.stop()
        with Client(SerialTransport(self.target.source)) as client:
            yield client
        self._start()

    def until(self, wanted: Callable[[Sample], object], what: str, within: int = 20) -> Sample:
        """The first such sample among the next `within` that the device takes."""
        coming = self._new_samples(within, what)
        found = next((sample for sample in coming if wanted(sample)), None)
        if found is None:
            raise Failed(f"expected {what} within {within} samples")
        return found

    def take(self, count: int) -> list[Sample]:
        return list(self._new_samples(count, f"{count} samples"))

    def let_scans_pass(self, count: int) -> None:
        """Wait on the instrument's side, for when the link is down."""
        goal = len(self.scans) + count
        self._wait(lambda: len(self.scans) >= goal, count, f"the device to make {count} scans")

    def _new_samples(self, count: int, what: str) -> Iterator[Sample]:
        """From the device's present sample on, however far behind the recorder is."""
        index, ahead = len(self.samples), self._position()
        while count:
            self._wait(lambda: len(self.samples) > index, 1, what)  # noqa: B023 - called at once
            sample = self.samples[index]
            index += 1
            if (sample.boot, sample.seq) >= ahead:
                ahead, count = (sample.boot, sample.seq + 1), count - 1
                yield sample

    def _position(self) -> tuple[int, int]:
        deadline = time.monotonic() + _GRACE_S
        while time.monotonic() < deadline:
            self._wait(lambda: self.recorder.connected, 0, "the device to answer")
            with suppress(CoilrigError, TimeoutError):
                for name, value in self.target.rack.dials.items():  # a restart forgets them
                    self.recorder.submit(f"set {name} {value}").result(_GRACE_S)
                status = self.recorder.submit("status").result(_GRACE_S)
                return status["boot"], status["next_seq"]
        raise Failed("the device does not answer")

    def _wait(self, done: Callable[[], bool], samples: int, what: str) -> None:
        deadline = time.monotonic() + _GRACE_S + 3 * samples * self.target.period_s
        while not done():
            expect(self._running(0.005), "the recorder ended")
            expect(time.monotonic() < deadline, f"timed out waiting for {what}")

    def _start(self) -> None:
        self.recorder = Recorder(SerialTransport(self.target.source), self.target.rig, self.path)
        self.recorder.on_samples = self.samples.extend
        self._running = self._recording.enter_context(in_background(self.recorder))
