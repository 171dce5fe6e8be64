"""The report of an analysis: one page, its figures as SVG and PDF, and a workbook."""

from pathlib import Path

import numpy as np

from coilrig.analysis.result.analysis import Analysis
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.second_process import start_drawing
from coilrig.views.report.page import render_page
from coilrig.views.report.sections import sections_of
from coilrig.views.report.workbook import write_results_workbook

__all__ = ["write_report"]


def write_report(analysis: Analysis, out_dir: Path) -> None:
    """Write report.html, results.xlsx and figures/ into `out_dir`, replacing any that are there."""
    points = PointSets(analysis)
    with np.errstate(all="ignore"):  # a flagged point gives NaN, and is left out
        sections = sections_of(points)
    charts = [chart for section in sections for chart in section.charts]
    collect = start_drawing(charts)
    folder = out_dir / "figures"
    (folder if charts else out_dir).mkdir(parents=True, exist_ok=True)
    write_results_workbook(points, out_dir / "results.xlsx")
    drawn = {chart.name: figure for chart, figure in zip(charts, collect(), strict=True)}
    for name, figure in drawn.items():
        (folder / f"{name}.svg").write_bytes(figure.svg.encode())
        (folder / f"{name}.pdf").write_bytes(figure.pdf)
    page = render_page(points, sections, {name: one.svg for name, one in drawn.items()})
    (out_dir / "report.html").write_bytes(page.encode())
