"""The body of the report, in order."""

import math
from dataclasses import dataclass, field

from coilrig.analysis.result.analysis import Analysis
from coilrig.views.figures import (
    agreement,
    along_tube,
    correlation,
    distillate,
    dynamics,
    films,
    methods,
    time_series,
    wilson,
)
from coilrig.views.figures.chart import Chart
from coilrig.views.figures.labels import percent, source_name
from coilrig.views.figures.point_sets import Entry, PointSets
from coilrig.views.report import fit_tables
from coilrig.views.report.point_tables import point_tables
from coilrig.views.report.table import Table


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    charts: list[Chart] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    text: str = ""


def sections_of(analysis: Analysis) -> list[Section]:
    """A section that every analysis should have says why it is empty; the others are left out."""
    result, points = analysis.document, PointSets(analysis)
    plots, estimates = list(wilson.charts(points)), methods.estimates(points)
    no_plots = "No series has enough usable points over a wide enough range of flow for a line."
    sections = [
        Section("time-series", "Time series", list(time_series.charts(analysis))),
        Section("points", "Operating points", tables=list(point_tables(result))),
        Section(
            "wilson",
            "Wilson plots",
            plots,
            list(fit_tables.wilson_tables(result)),
            "" if plots else no_plots,
        ),
        Section(
            "methods",
            "Energy balance, Wilson plot and joint fit",
            list(methods.charts(estimates)),
            list(fit_tables.method_tables(estimates)),
        ),
        Section("alpha", "Film coefficient", list(films.coefficient_charts(points))),
        Section(
            "correlation",
            "Correlation and literature",
            list(correlation.charts(points)),
            list(fit_tables.comparison_tables(result)),
            f"Only the first {correlation.MOST_SOLUTIONS} solutions are drawn."
            * (len(result["solutions"]) > correlation.MOST_SOLUTIONS),
        ),
        Section("parity", "Parity and residuals", list(agreement.charts(points))),
        Section(
            "uncertainty",
            "Uncertainty budget",
            list(films.budget_charts(result)),
            list(fit_tables.budget_tables(result)),
            _budget_text(result) if len(points.used) else "",
        ),
        Section("profile", "Temperature profile", list(along_tube.charts(analysis))),
        Section("distillate", "Distillate", list(distillate.charts(points))),
        Section("dynamics", "Dynamics", list(dynamics.charts(analysis))),
    ]
    return [section for section in sections if section.charts or section.tables or section.text]


def _budget_text(result: Entry) -> str:
    summary = result["uncertainty"]
    if not summary["sources"]:
        return (
            "The rig file states no limits of error. Give each channel its limit to get a budget."
        )
    total = math.hypot(*(entry["relative_standard"] or 0.0 for entry in summary["sources"]))
    text = (
        f"A point's α in the {films.solved_side(result)} is typically known to "
        f"±{percent(summary['coverage_factor'] * total)} (k = {summary['coverage_factor']:g})."
    )
    if first := summary["improve_first"]:
        text += f" The measurement to improve first is the {source_name(first)}."
    return text
