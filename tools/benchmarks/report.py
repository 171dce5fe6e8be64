"""How long the user waits: for `coilrig --help`, and for a 30-point analysis with its report."""

import json
import tempfile
from pathlib import Path

from tools.benchmarks.cost import fresh_python
from tools.benchmarks.figure import Figure

_REPEATS = 5


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        run_file, coilrig = Path(name, "run.db"), ("-m", "coilrig")
        fresh_python(*coilrig, "demo", "--out", name, repeats=1)  # also fills the caches
        job = *coilrig, "analyze", run_file, "--out", Path(name, "again")
        bare, whole = _best(*job, "--no-report"), _best(*job)
        helped = _best(*coilrig, "--help")
        eager = _best("-c", "import coilrig.cli.app, coilrig.job, coilrig.views.report")
        points = len(json.loads(Path(name, "again", "result.json").read_bytes())["points"])
        figures = len(list(Path(name, "again", "figures").glob("*.pdf")))
    return [
        Figure(
            "coilrig --help",
            f"{helped:.2f} s",
            f"{eager:.2f} s importing the analysis and the report at start-up",
            "0.3 s",
            helped <= 0.3,
        ),
        Figure(
            f"analyze, {points} points, with the page, the workbook and {figures} figures as SVG "
            "and PDF",
            f"{whole:.1f} s",
            f"{bare:.1f} s with --no-report",
            "7 s",
            whole <= 7,
        ),
    ]


def _best(*arguments: object) -> float:
    return fresh_python(*arguments, repeats=_REPEATS).seconds
