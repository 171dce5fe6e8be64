"""Millisecond ticks that wrap at 2**30 on every platform, as they do on the boards.

Wrapping on a PC too lets the desktop tests meet the fault that a board meets after 12 days.
"""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

MASK = 0x3FFFFFFF
_HALF = 0x20000000

_read: "Callable[[], int]" = getattr(time, "ticks_ms", None) or (
    lambda: getattr(time, "monotonic_ns")() // 1000000  # noqa: B009 - not in MicroPython's stubs
)


def now() -> int:
    return _read() & MASK


def add(ticks: int, milliseconds: int) -> int:
    return (ticks + milliseconds) & MASK


def diff(later: int, earlier: int) -> int:
    """Signed milliseconds from `earlier` to `later`; right for spans under six days."""
    span = (later - earlier) & MASK
    return span if span < _HALF else span - MASK - 1
