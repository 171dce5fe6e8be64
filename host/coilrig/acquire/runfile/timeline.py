"""When each boot of the device began, which turns a sample's uptime into a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from coilrig.acquire.runfile.store import Boot

_SAME_COUNTER = 100_000  # boot ids this close were counted by one device, in order

Clock = Literal["host", "device", "estimated"]


@dataclass(frozen=True)
class Stretch:
    """One boot's samples. Times are in seconds."""

    boot: int
    first_uptime: float
    last_uptime: float
    device_boot_time: int | None
    received: float


@dataclass(frozen=True)
class Placed:
    boot: int
    boot_time: float
    clock: Clock


def place(stretches: Iterable[Stretch], met: Iterable[Boot], interval_s: float) -> list[Placed]:
    """The boots in order, each starting after the last one's samples end.

    A boot that the recorder met is timed by the recorder's clock, and any other by the device's
    own. One that had neither is put just before the next boot, which is the latest it can be.
    """
    by_boot = {stretch.boot: stretch for stretch in stretches}
    heard = {each.boot: each.heard for each in met}
    placed = {each.boot: Placed(each.boot, each.boot_time, "host") for each in met}
    for boot in sorted(by_boot.keys() - placed.keys(), reverse=True):
        stretch = by_boot[boot]
        later = min((each for each in placed if 0 < each - boot < _SAME_COUNTER), default=None)
        heard[boot] = stretch.received if later is None else heard[later]
        if stretch.device_boot_time:
            placed[boot] = Placed(boot, stretch.device_boot_time, "device")
        else:
            end = stretch.received if later is None else placed[later].boot_time
            placed[boot] = Placed(boot, end - stretch.last_uptime - interval_s, "estimated")
    ordered, free_from = [], float("-inf")
    for boot in sorted(by_boot, key=lambda boot: (heard[boot], boot)):
        stretch, guess = by_boot[boot], placed[boot]
        start = guess.boot_time
        if start + stretch.first_uptime <= free_from:  # a clock was set back, or runs fast
            start = free_from + interval_s - stretch.first_uptime
        ordered.append(Placed(boot, start, guess.clock))
        free_from = start + stretch.last_uptime
    return ordered
