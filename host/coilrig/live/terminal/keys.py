"""Single key presses from the terminal, on Windows as elsewhere."""

import codecs
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

ReadKeys = Callable[[float], str]  # what has been typed, waiting up to so many seconds for it

_ESCAPE_SEQUENCE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|O.|[^\x1b])", re.S)
_WINDOWS_PREFIXES = "\x00\xe0"  # of an arrow or function key
_WINDOWS_POLL_S = 0.02


@contextmanager
def keyboard() -> Iterator[ReadKeys | None]:
    """None if standard input is not a keyboard. Ctrl-C still interrupts."""
    if not (sys.stdin and sys.stdin.isatty()):
        yield None
    elif sys.platform == "win32":
        import msvcrt

        yield windows_keys(msvcrt)
    else:
        import termios
        import tty

        descriptor = sys.stdin.fileno()
        if not _in_foreground(descriptor):  # touching the terminal would suspend the recording
            yield None
            return
        before = termios.tcgetattr(descriptor)
        tty.setcbreak(descriptor)
        try:
            yield _posix_keys(descriptor)
        finally:
            with suppress(termios.error):
                if _in_foreground(descriptor):
                    termios.tcsetattr(descriptor, termios.TCSAFLUSH, before)


def windows_keys(console: Any) -> ReadKeys:
    """`console` is the msvcrt module."""

    def read(timeout: float) -> str:
        deadline, typed = time.monotonic() + timeout, ""
        while not console.kbhit() and time.monotonic() < deadline:
            time.sleep(_WINDOWS_POLL_S)
        while console.kbhit():
            key = console.getwch()
            if key not in _WINDOWS_PREFIXES or not _drop_second_half(console):
                typed += key
        return typed

    return read


def _drop_second_half(console: Any) -> bool:
    """An arrow's first half is also the letter à, and `kbhit` does not see its second half.

    That waits in the one-place buffer which `ungetwch` fills, so only then does filling it fail.
    """
    try:
        console.ungetwch(" ")
    except OSError:
        return True
    else:
        return False
    finally:
        console.getwch()


def _posix_keys(descriptor: int) -> ReadKeys:
    import select

    decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("replace")

    def read(timeout: float) -> str:
        if not select.select([descriptor], [], [], timeout)[0]:
            return ""
        with suppress(OSError):
            if _in_foreground(descriptor) and (data := os.read(descriptor, 4096)):
                return _ESCAPE_SEQUENCE.sub("", decoder.decode(data))
        time.sleep(timeout)  # the terminal has gone, or is another program's for now
        return ""

    return read


def _in_foreground(descriptor: int) -> bool:
    try:
        return sys.platform == "win32" or os.tcgetpgrp(descriptor) == os.getpgrp()
    except OSError:
        return True  # not our controlling terminal, so no job control applies
