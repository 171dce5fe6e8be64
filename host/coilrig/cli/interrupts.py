"""Ending a long command tidily."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# SIGHUP is a closed terminal on Unix, and SIGBREAK one on Windows.
_ENDINGS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` on the first Ctrl-C or request to terminate. A second Ctrl-C interrupts."""

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop()

    # Under nohup a closed terminal is meant to change nothing.
    hang_up = getattr(signal, "SIGHUP", None)
    heeded = [n for n in _ENDINGS if n != hang_up or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, handle) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
