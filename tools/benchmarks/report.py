"""How long the user waits: for `coilrig --help`, and for a 30-point analysis with its report."""

import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import matplotlib
import matplotlib.figure

from coilrig.job import analyze
from coilrig.views.figures.chart import Chart
from coilrig.views.report.sections import sections_of
from tools.benchmarks.figure import Figure

_REPEATS = 5


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        coilrig = ["-m", "coilrig"]
        _seconds(folder, *coilrig, "demo", "--out", "demo")  # also fills the caches
        job = [*coilrig, "analyze", "demo/run.db", "--out", "results"]
        whole, bare = _best(folder, *job), _best(folder, *job, "--no-report")
        helped = _best(folder, *coilrig, "--help")
        eager = _best(folder, "-c", "import coilrig.cli.app, coilrig.job, coilrig.views.report")
        analysis = analyze(None, folder / "demo" / "run.db")
    charts = [chart for section in sections_of(analysis) for chart in section.charts]
    return [
        Figure(
            "coilrig --help",
            f"{helped:.2f} s",
            f"{eager:.2f} s importing the analysis and the report at start-up",
            "0.3 s",
            helped <= 0.3,
        ),
        Figure(
            f"analyze, {len(analysis['points'])} points, with the page, the workbook and "
            f"{len(charts)} figures as SVG and PDF",
            f"{whole:.1f} s, or {bare:.1f} s with --no-report",
            f"{bare + _plainly_drawn(charts):.1f} s for --no-report and the figures alone, on "
            "matplotlib's axes with constrained layout",
            "5 s",
            whole <= 5,
        ),
    ]


def _best(folder: Path, *arguments: str) -> float:
    return min(_seconds(folder, *arguments) for _ in range(_REPEATS))


def _seconds(folder: Path, *arguments: str) -> float:
    """Wall time of a fresh interpreter that has compiled bytecode, as an installed package does."""
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def _plainly_drawn(charts: list[Chart]) -> float:
    """The same lines and markers, with the same embedded TrueType font."""
    start = time.perf_counter()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none", "font.size": 7.5}):
        for chart in charts:
            figure = matplotlib.figure.Figure(layout="constrained")
            column = figure.subplots(len(chart.panels), sharex=True, squeeze=False)[:, 0]
            for axes, panel in zip(column, chart.panels, strict=True):
                for trace in panel.traces:
                    shape = "-" if trace.style.width else trace.style.marker
                    axes.plot(trace.x, trace.y, shape, label=trace.label)
                axes.set(xlabel=chart.x.label, ylabel=panel.y.label)
                if any(trace.label for trace in panel.traces):
                    axes.legend()
            for form in ("svg", "pdf"):
                figure.savefig(io.BytesIO(), format=form)
    return time.perf_counter() - start
