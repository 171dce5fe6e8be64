"""Takes one sample: starts the drivers, waits for them without blocking, and packs the result."""

from coilrig_core import flags, sample, status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_core.monitor import Monitor
    from coilrig_fw.drivers.base import Driver
    from coilrig_fw.schedule import Schedule

_NO_VALUES = (None,) * len(sample.ONLINE)
_ANY_NUMBER = (-1e37, 1e37)
_BAD_BUNDLE = (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, OSError)


class Sampler:
    def __init__(self, drivers: "list[Driver]", schedule: "Schedule", boot: int) -> None:
        self.drivers = drivers
        self.readings = [reading for driver in drivers for reading in driver.readings]
        self._ranges: "list[Any]" = [
            (reading,) + tuple(reading.settings.get("valid") or _ANY_NUMBER)
            for reading in self.readings
        ]
        self._packer = sample.Packer([reading.quantity for reading in self.readings])
        self._schedule = schedule
        self._boot = boot
        self._waiting: "list[Driver]" = []
        self._seconds = self._milliseconds = 0
        self._step_s = 0.0
        self.scanning = False
        self.boot_time = 0  # Unix time at boot, once the device knows it
        self.next_seq = 0
        self.alarms = 0

    def poll(self, now: int, monitor: "Monitor | None") -> "bytes | None":
        """A packed sample, when one has just been completed."""
        if not self.scanning:
            if self._schedule.wait_ms():
                return None
            self._begin(now)
        for driver in tuple(self._waiting):
            try:
                done = driver.poll(now)
            except OSError as error:
                driver.fail(status.BUS_ERROR, repr(error))
                done = True
            if done:
                self._waiting.remove(driver)
        if self._waiting:
            return None
        self.scanning = False
        return self.finish(monitor)

    def _begin(self, now: int) -> None:
        schedule = self._schedule
        schedule.take()
        seconds, milliseconds = schedule.seconds, schedule.milliseconds
        self._step_s = seconds - self._seconds + (milliseconds - self._milliseconds) / 1000
        self._seconds, self._milliseconds = seconds, milliseconds
        self.scanning = True
        for driver in self.drivers:
            try:
                driver.start(now)
                self._waiting.append(driver)
            except OSError as error:
                driver.fail(status.BUS_ERROR, repr(error))

    def finish(self, monitor: "Monitor | None") -> bytes:
        """From the drivers' raw readings to a packed sample."""
        for reading, low, high in self._ranges:
            value = reading.value
            if value is not None and not low <= value <= high:
                reading.fail(status.UNDER_RANGE if value < low else status.OVER_RANGE)
        if monitor is not None:
            try:
                monitor.update(self._step_s, self.readings)
            except _BAD_BUNDLE:
                monitor = None  # a bundle that is wrong inside must not cost the raw readings
        if monitor is None:
            bundle_id, bits, self.alarms = 0, flags.NO_BUNDLE, 0
        else:
            bundle_id, bits, self.alarms = monitor.bundle_id, monitor.flags, monitor.alarms
        head = (
            self._boot,
            self.next_seq,
            self._seconds,
            self._milliseconds,
            self.boot_time,
            bundle_id,
            bits,
            self.alarms,
        )
        self.next_seq += 1
        return self._packer.pack(head, monitor.online if monitor else _NO_VALUES, self.readings)
