"""A week's BenchLink log at 1 Hz, from the CSV file to the report, by the real command."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tools.benchmarks.benchlink_log import write_log
from tools.benchmarks.figure import Figure

_WEEK = 604_800
_POINTS = range(30)
_PREAMBLE_LINES = 15
_PANDAS = (
    "import sys, pandas;"
    f"pandas.read_csv(sys.argv[1], encoding='utf-16', skiprows={_PREAMBLE_LINES})"
)


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    cpu_seconds: float  # far below `seconds` if the machine was busy with other work

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.megabytes:.0f} MB"

    def over(self, other: "Cost") -> tuple[float, float]:
        return self.seconds / other.seconds, self.megabytes / other.megabytes


def _cost(*arguments: object) -> Cost:
    """Wall time and peak resident memory of a fresh Python, start-up included."""
    began, peak, cpu = time.perf_counter(), 0, 0.0
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
                cpu = sum(watched.cpu_times()[:4])
            time.sleep(0.01)
    if child.returncode:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - began, peak / 1e6, cpu)


def _analyze(log: Path) -> Cost:
    out = log.with_suffix("")
    cost = _cost("-m", "coilrig", "analyze", log, "--rig", "helical-condenser", "--out", out)
    found = len(json.loads((out / "result.json").read_text(encoding="utf-8"))["points"])
    if found != len(_POINTS) or not (out / "report.html").exists():
        raise RuntimeError(f"{log.name} gave {found} points, not {len(_POINTS)}, or no report")
    return cost


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        week, tenth = Path(folder, "week.csv"), Path(folder, "tenth.csv")
        write_log(week, _POINTS, _WEEK, interval=1, encoding="utf-16")
        write_log(tenth, _POINTS, _WEEK // 10, interval=1, encoding="utf-16")
        size = week.stat().st_size / 1e6
        small, bare_small = _analyze(tenth), _cost("-c", _PANDAS, tenth)
        whole, bare = _analyze(week), _cost("-c", _PANDAS, week)
        read = _cost("-m", "coilrig", "inspect", week)
    growth = "{:.1f} times the time, {:.1f} times the memory".format
    baseline = f"pandas.read_csv alone, dates unparsed: {bare}"
    return [
        Figure(
            f"inspect a week at 1 Hz ({_WEEK:,} rows, 7 channels, {size:.0f} MB of UTF-16)",
            str(read),
            baseline,
            "under 6 s",
            read.seconds < 6,
        ),
        Figure(
            "analyze that week, CSV to report",
            str(whole),
            baseline,
            "under 15 s and 1 GB",
            whole.seconds < 15 and whole.megabytes < 1000,
        ),
        Figure(
            "analyze ten times the rows",
            growth(*whole.over(small)),
            growth(*bare.over(bare_small)),
            "at most 12 times",
            max(whole.over(small)) <= 12,
        ),
    ]
