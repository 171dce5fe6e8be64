"""Drawing in a second process, which imports matplotlib while the first one analyses.

It is a plain subprocess, so it needs neither fork nor a guarded main module. Only the command line
asks for one. If it fails in any way, the charts are drawn in this process instead.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # they would import numpy, and delay the start
    from coilrig.views.figures.chart import Chart, Drawn

_waiting: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("waiting", default=None)


@contextmanager
def drawing_ahead() -> Iterator[None]:
    """Start a process for the next `start_drawing` in this block, and end it with the block."""
    process = None
    if (os.cpu_count() or 1) > 1 and sys.executable:
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],  # -P: import nothing from the data's folder
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
    if process is None:
        yield
        return
    token = _waiting.set(process)
    with process:
        try:
            yield
        finally:
            _waiting.reset(token)
            process.kill()


def start_drawing(charts: list["Chart"]) -> Callable[[], list["Drawn"]]:
    """Returns a function that waits for the figures, or draws them if no process has."""
    if (process := _waiting.get()) is None:
        return lambda: _draw_all(charts)
    _waiting.set(None)
    pool = ThreadPoolExecutor(1)
    reply = pool.submit(process.communicate, pickle.dumps(charts))
    pool.shutdown(wait=False)

    def collect() -> list["Drawn"]:
        with suppress(OSError):
            output, _ = reply.result()
            # Anything that start-up code printed would come before the pickle's opening byte.
            if process.returncode == 0 and output.startswith(pickle.PROTO):
                return list(pickle.loads(output))
        return _draw_all(charts)

    return collect


def _draw_all(charts: list["Chart"]) -> list["Drawn"]:
    from coilrig.views.figures.drawing import draw

    return [draw(chart) for chart in charts]


if __name__ == "__main__":
    _draw_all([])  # the imports, before there is anything to wait for
    sys.stdout.buffer.write(pickle.dumps(_draw_all(pickle.load(sys.stdin.buffer))))
    sys.stdout.buffer.flush()
    os._exit(0)  # tearing matplotlib down would keep the first process waiting
