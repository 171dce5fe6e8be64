"""A run's samples in the order they were measured, whatever order they arrive in."""

from dataclasses import dataclass

from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.runfile.unpacking import SampleTable, unpack
from coilrig.acquire.status import DeviceStatus
from coilrig.physics.arrays import Array
from coilrig_core.sample import identify

_BATCH = 2000


@dataclass(frozen=True)
class Batch:
    """Consecutive samples of one boot. `elapsed` is in seconds from the first that was fed."""

    boot: int
    samples: SampleTable
    elapsed: Array


class Feed:
    """Reads the run file from its start, and waits at a gap for as long as the device can fill it.

    Boots that no recorder met are left to the analysis.
    """

    def __init__(self, file: RunFile) -> None:
        self._file = file
        self.boots: list[int] = []  # those reached so far; the last is being read
        self.next_seq = 0
        self._origin: float | None = None  # the Unix time of elapsed zero
        self._boot_time = self._reached = 0.0
        self._offset: float | None = None  # from this boot's uptime to elapsed

    def read(self, status: DeviceStatus) -> Batch | None:
        """None if there is nothing yet. The device must have given `status` before this call."""
        while self.boots or self._next_boot():
            boot = self.boots[-1]
            records = self._file.records(boot, self.next_seq, limit=_BATCH)
            if ready := self._unbroken(records, status):
                return self._batch(ready)
            if records or _may_send(status, boot, self.next_seq) or not self._next_boot():
                break
        return None

    def _unbroken(self, records: list[bytes], status: DeviceStatus) -> list[bytes]:
        for index, record in enumerate(records):
            boot, seq = identify(record)
            if seq != self.next_seq and _may_send(status, boot, seq - 1):
                return records[:index]
            self.next_seq = seq + 1
        return records

    def _next_boot(self) -> bool:
        later = next((each for each in self._file.boots() if each.boot not in self.boots), None)
        if later:
            self.boots.append(later.boot)
            self.next_seq, self._boot_time, self._offset = 0, later.boot_time, None
        return later is not None

    def _batch(self, records: list[bytes]) -> Batch:
        samples = unpack(records)
        first = float(samples.uptime[0])
        if self._origin is None:
            self._origin = self._boot_time + first
        if self._offset is None:
            self._offset = max(self._boot_time - self._origin, self._reached - first)
        elapsed = samples.uptime + self._offset
        self._reached = float(elapsed[-1])
        return Batch(self.boots[-1], samples, elapsed)


def _may_send(status: DeviceStatus, boot: int, seq: int) -> bool:
    """Whether the device may yet send this sample or, as far as is known, an earlier one."""
    if status.boot == boot and seq >= status.next_seq:
        return True
    if status.oldest is None:
        return False
    if status.oldest[0] == boot:
        return status.oldest[1] <= seq or status.boot != boot
    return status.oldest[0] != status.boot  # it is still sending an earlier boot's
