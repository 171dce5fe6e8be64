"""Things to tell the operator, and the changes in a device's samples that are worth telling."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from coilrig.device.alarm_advice import alarm_texts
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig_core import status
from coilrig_core.sample import Sample

Level = Literal["info", "warning"]

_KEPT = 50
_MENDED = 10  # good samples in a row, so that a loose contact is one note and not hundreds


@dataclass(frozen=True)
class Note:
    time: str
    level: Level
    text: str


class Notes:
    """The latest notes. Any thread may add one; `echo` is called with each."""

    def __init__(self, echo: Callable[[Note], None] = lambda _: None) -> None:
        self.echo = echo
        self._notes: deque[Note] = deque(maxlen=_KEPT)
        self._lock = threading.Lock()

    def tell(self, text: str, level: Level = "info") -> None:
        note = Note(time.strftime("%H:%M:%S"), level, text)
        with self._lock:
            self._notes.append(note)
        self.echo(note)

    def warn(self, text: str) -> None:
        self.tell(text, "warning")

    def latest(self) -> list[Note]:
        with self._lock:
            return list(self._notes)


class Lookout:
    """Notes each sensor that fails or comes back, and each alarm that is raised or cleared."""

    def __init__(self, rig: Rig, notes: Notes) -> None:
        self._rig, self._notes = rig, notes
        self._last: Sample | None = None
        self._good_since_fault: dict[str, int] = {}

    def see(self, sample: Sample | None) -> None:
        """Give it the device's newest sample, as often as you like."""
        last = self._last
        if sample is None or sample is last:
            return
        self._last, good = sample, self._good_since_fault
        passed = sample.seq - last.seq if last and last.boot == sample.boot else 1
        for name, code in sample.status.items():
            if code not in (status.OK, status.STARTING):
                if name not in good:
                    self._notes.warn(f"{MEASURED[name].label} has no reading: {status.name(code)}")
                good[name] = 0
            elif name in good:
                good[name] += passed
                if good[name] >= _MENDED:
                    del good[name]
                    self._notes.tell(f"{MEASURED[name].label} is being read")
        before = last.alarms if last else 0
        for alarm in alarm_texts(self._rig, sample.alarms & ~before):
            self._notes.warn(f"alarm: {alarm}")
        for alarm in alarm_texts(self._rig, before & ~sample.alarms):
            self._notes.tell(f"alarm cleared: {alarm}")
