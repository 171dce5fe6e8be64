"""BenchLink logs by the real command: a week at 1 Hz, and a campaign of many small files."""

import json
import tempfile
from pathlib import Path

from tools.benchmarks.benchlink_log import write_campaign, write_log
from tools.benchmarks.cost import Cost, fresh_python
from tools.benchmarks.figure import Figure

_WEEK = 604_800
_CAMPAIGN = 30  # points
_DWELL = 900  # seconds at each point of a rig that is kept busy
_FILES, _ROWS_A_FILE = 72, 860
_PREAMBLE_LINES = 15
_PANDAS = (
    "import sys, pandas;"
    f"[pandas.read_csv(f, encoding=sys.argv[1], skiprows={_PREAMBLE_LINES}) for f in sys.argv[2:]]"
)


def run() -> list[Figure]:
    return [
        *_week(_CAMPAIGN, _CAMPAIGN, "utf-16"),
        *_week(_WEEK // _DWELL, _WEEK // _DWELL // 10),
        *many_files(),
    ]


def many_files() -> list[Figure]:
    (few, bare_few), (many, bare_many) = _costs_of_files(_FILES), _costs_of_files(10 * _FILES)
    growth = "{:.1f} times the time, {:.1f} times the memory".format
    return [
        Figure(
            f"{_FILES} logs of 12 MB in all, a point each, CSV to report",
            str(few),
            f"{bare_few} for pandas.read_csv alone, dates unparsed",
            "at most 5 s",
            few.seconds <= 5,
        ),
        Figure(
            "Ten times the files",
            growth(*many.over(few)),
            growth(*bare_many.over(bare_few)),
            "at most 12 times",
            max(many.over(few)) <= 12,
        ),
    ]


def _costs_of_files(count: int) -> tuple[Cost, Cost]:
    with tempfile.TemporaryDirectory() as folder:
        logs = write_campaign(Path(folder), count, _ROWS_A_FILE, "utf-16")
        return _cost(logs, count, Path(folder, "results")), fresh_python(
            "-c", _PANDAS, "utf-16", *logs
        )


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
        return _cost([log], points, out), fresh_python("-c", _PANDAS, encoding, log)


def _cost(logs: list[Path], points: int, out: Path) -> Cost:
    job = "analyze", *logs, "--rig", "helical-condenser", "--out", out
    cost = fresh_python("-m", "coilrig", *job)
    found = len(json.loads((out / "result.json").read_bytes())["points"])
    if found != points or not (out / "report.html").exists():
        raise RuntimeError(f"{len(logs)} logs gave {found} points, not {points}, or no report")
    return cost
