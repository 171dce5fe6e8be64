"""What one boot leaves for the next: its number and, after a crash, the reason."""

import io
import os
import sys

from coilrig_core import frames
from coilrig_fw import files

_MAX_REPORT = 240


def next_boot(root: str) -> int:
    """A number that no earlier boot had: one more than the last, or a random start.

    A random start keeps a wiped board from repeating boot ids that a run file already holds.
    """
    stored = files.read(root + "boot.count")
    boot = int(stored) + 1 if stored and stored.isdigit() else _random_boot()
    try:
        files.write(root + "boot.count", b"%d" % boot)
    except OSError:
        return _random_boot()  # the next boot would count to the same number
    return boot


def _random_boot() -> int:
    return 1 + (int.from_bytes(os.urandom(4), "little") >> 3)


def note_crash(root: str, error: BaseException) -> str:
    """Keep the end of the traceback for the next boot, and return it."""
    report = repr(error)
    if hasattr(sys, "print_exception"):
        trace = io.StringIO()
        sys.print_exception(error, trace)
        report = " ".join(trace.getvalue().split())
    report = report[-_MAX_REPORT:]
    try:
        files.write(root + "crash.txt", report.encode())
    except OSError:
        pass
    return report


def take_crash(root: str) -> "str | None":
    report = files.read(root + "crash.txt")
    if report is None:
        return None
    files.remove(root + "crash.txt")
    return frames.plain_text("".join(map(chr, report[-_MAX_REPORT:])))
