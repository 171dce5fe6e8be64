"""How long the user waits: for `coilrig --help`, and for a 30-point analysis with its report."""

import io
import tempfile
import time
from pathlib import Path

import matplotlib
import matplotlib.figure

from coilrig.job import analyze
from coilrig.views.figures.chart import Chart
from coilrig.views.report.sections import sections_of
from tools.benchmarks.cost import fresh_python
from tools.benchmarks.figure import Figure

_REPEATS = 5


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        run_file, coilrig = Path(name, "run.db"), ("-m", "coilrig")
        fresh_python(*coilrig, "demo", "--out", name, repeats=1)  # also fills the caches
        job = *coilrig, "analyze", run_file, "--out", Path(name, "again")
        whole, bare = _best(*job), _best(*job, "--no-report")
        helped = _best(*coilrig, "--help")
        eager = _best("-c", "import coilrig.cli.app, coilrig.job, coilrig.views.report")
        analysis = analyze(None, run_file)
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


def _best(*arguments: object) -> float:
    return fresh_python(*arguments, repeats=_REPEATS).seconds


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
