"""What a piece of work costs, in this process or in a fresh one."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import psutil

Result = TypeVar("Result")


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"

    def over(self, other: "Cost") -> tuple[float, float]:
        return self.seconds / other.seconds, self.megabytes / other.megabytes


def cpu_seconds(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least processor time of the runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def fresh_python(*arguments: object, repeats: int = 2) -> Cost:
    """Wall time and peak resident memory of the fastest run, start-up included."""
    return min(_once([sys.executable, *map(str, arguments)]) for _ in range(repeats))


def _once(command: list[str]) -> Cost:
    began, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
            time.sleep(0.005)
    if child.returncode:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - began, peak / 1e6)
