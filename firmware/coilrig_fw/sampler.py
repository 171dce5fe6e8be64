"""Takes one sample: starts the drivers, waits for them without blocking, and packs the result."""

from coilrig_core import flags, sample, status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_core.monitor import Monitor
    from coilrig_fw.drivers.base import Driver
    from coilrig_fw.schedule import Schedule

_NO_VALUES = (None,) * 8  # as many as a double pipe's service gives
_ANY_NUMBER = (-1e37, 1e37)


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
        self.step_ms = 0  # since the sample that the monitor last took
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
            except (OSError, MemoryError) as error:
                _give_up(driver, error)
                done = True
            if done:
                self._waiting.remove(driver)
        if self._waiting:
            return None
        record = self.finish(monitor)
        self.scanning = False  # only now, so that a finish that ran out of memory is repeated
        return record

    def _begin(self, now: int) -> None:
        schedule = self._schedule
        schedule.take()
        seconds, milliseconds = schedule.seconds, schedule.milliseconds
        self.step_ms = (seconds - self._seconds) * 1000 + milliseconds - self._milliseconds
        self._seconds, self._milliseconds = seconds, milliseconds
        self.scanning = True
        for driver in self.drivers:
            try:
                driver.start(now)
                self._waiting.append(driver)
            except (OSError, MemoryError) as error:
                _give_up(driver, error)

    def finish(self, monitor: "Monitor | None") -> bytes:
        """From the drivers' raw readings to a packed sample."""
        for reading, low, high in self._ranges:
            value = reading.value
            if value is not None and not low <= value <= high:
                reading.fail(status.UNDER_RANGE if value < low else status.OVER_RANGE)
        if monitor is not None:
            try:
                monitor.update(self.step_ms / 1000, self.readings)
            except Exception:  # neither a bad bundle nor a full heap may cost the raw readings
                monitor = None
            self.step_ms = 0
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
        record = self._packer.pack(head, monitor.online if monitor else _NO_VALUES, self.readings)
        self.next_seq += 1
        return record


def _give_up(driver: "Driver", error: BaseException) -> None:
    """Its readings must not pass for new ones, even with no memory left to say why."""
    driver.fail(status.BUS_ERROR, "out of memory")
    if isinstance(error, OSError):
        try:
            driver.problem = repr(error)
        except MemoryError:
            pass
