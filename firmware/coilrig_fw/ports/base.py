"""What the firmware needs from the machine it runs on, besides the buses in `drivers.base`."""

import time

from coilrig_fw.schedule import Schedule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_fw.links.base import Link


class Port:
    board = ""  # shown by `coilrig status`
    root = ""  # the folder of the device's files, with its closing slash
    running = True

    def links(self) -> "list[Link]":
        """The cable to the host."""
        raise NotImplementedError

    def schedule(self, interval_ms: int) -> Schedule:
        return Schedule(interval_ms)

    def feed(self, now: int) -> None:
        """Called on every turn of the loop: start and feed the watchdog."""

    def idle(self, milliseconds: int) -> None:
        time.sleep(milliseconds / 1000)

    def set_alarm(self, raised: bool) -> None:
        """Drive the alarm pin."""

    def device_id(self) -> str:
        return ""

    def reset_cause(self) -> str:
        """Why this boot began: "power", "watchdog", "reset" ..."""
        return "power"

    def unix_time(self) -> "int | None":
        """Seconds since 1970 by the real-time clock, or None if nobody has set it."""
        return None

    def set_unix_time(self, seconds: int) -> None:
        """Set the real-time clock."""

    def restart(self) -> None:
        """Start afresh after a crash. This does not return."""
        raise NotImplementedError
