"""A week's BenchLink log at 1 Hz, from the CSV file to the report, by the real command."""

import json
import tempfile
from pathlib import Path

from tools.benchmarks.benchlink_log import write_log
from tools.benchmarks.cost import Cost, fresh_python
from tools.benchmarks.figure import Figure

_WEEK = 604_800
_CAMPAIGN = 30  # points
_DWELL = 900  # seconds at each point of a rig that is kept busy
_PREAMBLE_LINES = 15
_PANDAS = (
    "import sys, pandas;"
    f"pandas.read_csv(sys.argv[1], encoding=sys.argv[2], skiprows={_PREAMBLE_LINES})"
)


def run() -> list[Figure]:
    return [*_week(_CAMPAIGN, _CAMPAIGN, "utf-16"), *_week(_WEEK // _DWELL, _WEEK // _DWELL // 10)]


def _week(points: int, points_in_a_tenth: int, encoding: str = "utf-8") -> list[Figure]:
    small, bare_small = _costs(_WEEK // 10, points_in_a_tenth, encoding)
    whole, bare = _costs(_WEEK, points, encoding)
    growth = "{:.1f} times the time, {:.1f} times the memory".format
    return [
        Figure(
            f"A week at 1 Hz with {points} points, {encoding.upper()}, CSV to report",
            str(whole),
            f"{bare} for pandas.read_csv alone, dates unparsed",
            "under 15 s and 1 GB",
            whole.seconds < 15 and whole.megabytes < 1000,
        ),
        Figure(
            "That week over a tenth of it",
            growth(*whole.over(small)),
            growth(*bare.over(bare_small)),
            "at most 12 times",
            max(whole.over(small)) <= 12,
        ),
    ]


def _costs(rows: int, points: int, encoding: str) -> tuple[Cost, Cost]:
    """Of the whole job, and of only reading the file with pandas."""
    with tempfile.TemporaryDirectory() as folder:
        log, out = Path(folder, "log.csv"), Path(folder, "results")
        write_log(log, [point % _CAMPAIGN for point in range(points)], rows, 1, encoding)
        job = "analyze", log, "--rig", "helical-condenser", "--out", out
        cost = fresh_python("-m", "coilrig", *job)
        found = len(json.loads((out / "result.json").read_bytes())["points"])
        if found != points or not (out / "report.html").exists():
            raise RuntimeError(f"{rows} rows gave {found} points, not {points}, or no report")
        return cost, fresh_python("-c", _PANDAS, log, encoding)
