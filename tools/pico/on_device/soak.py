"""Runs the firmware's loop flat out, and prints the heap in use after each tenth of the samples.

It is for the MicroPython interpreter on a PC, where a million samples take minutes.
"""
# mypy: ignore-errors

import gc
import json
import sys

from coilrig_core import frames
from coilrig_fw.app import App
from coilrig_fw.drivers.base import Driver
from coilrig_fw.links.base import Link
from coilrig_fw.ports.base import Port
from coilrig_fw.schedule import Schedule

_BATCH = 10  # samples to an acknowledgement
_FAULT_EVERY = 997


class _Replayed(Driver):
    def __init__(self, settings: dict, rows: list) -> None:
        super().__init__(settings)
        self._rows, self._scans = rows, 0

    def start(self, now: int) -> None:
        self._scans += 1

    def poll(self, now: int) -> bool:
        row = self._rows[self._scans % len(self._rows)]
        for reading in self.readings:
            reading.set(row[reading.quantity])
        if not self._scans % _FAULT_EVERY:
            self.readings[1].fail_open()
        return True


class _AlwaysDue(Schedule):
    def wait_ms(self) -> int:
        return 0

    def take(self) -> None:
        self._add(self.interval_ms)


class _Port(Port):
    def schedule(self, interval_ms: int) -> Schedule:
        return _AlwaysDue(interval_ms)


class _Recorder(Link):
    trusted = True
    _answer = None

    def poll(self, now: int) -> None:
        pass

    def receive(self) -> "bytes | None":
        answer, self._answer = self._answer, None
        return answer

    def send(self, line: bytes) -> bool:
        kind, boot, seq, _ = frames.decode(line)
        if kind == frames.SAMPLE and seq % _BATCH == _BATCH - 1:
            self._answer = frames.encode(frames.ACK, boot, seq + 1 - _BATCH, b"%d" % _BATCH)
        return True


def main(count: int) -> None:
    with open("config.json") as file:
        config = json.load(file)
    with open("rows.json") as file:
        rows = json.load(file)
    drivers = [_Replayed(source, rows) for source in config["sources"]]
    app = App(config, _Port(), drivers, [_Recorder()])
    for _ in range(10):
        for _ in range(count // 10):
            app.step()
        gc.collect()
        print(app.sampler.next_seq, gc.mem_alloc())


main(int(sys.argv[1]))
