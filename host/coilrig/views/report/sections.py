"""The body of the report, in order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from coilrig.prediction.dynamics import NoReplay, replay
from coilrig.views import knowledge, reconciliation
from coilrig.views.figures import (
    agreement,
    along_tube,
    biases,
    correlation,
    distillate,
    dynamics,
    films,
    marched,
    methods,
    time_series,
    wilson,
)
from coilrig.views.figures.chart import Chart
from coilrig.views.figures.labels import percent, source_name
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report import fit_tables
from coilrig.views.report.point_tables import friction_tables, point_tables
from coilrig.views.report.table import Column, Table

Maker = Callable[[PointSets], Iterator[Chart | Table | str]]


@dataclass(frozen=True)
class Topic:
    """`parts` yield figures, tables and sentences. If none does, `missing` may say why."""

    anchor: str
    title: str
    parts: Sequence[Maker]
    missing: Callable[[PointSets], str] = lambda _: ""


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    charts: list[Chart]
    tables: list[Table]
    lines: list[str]
    missing: str

    @property
    def empty(self) -> bool:
        return not (self.charts or self.tables or self.lines)


def sections_of(points: PointSets) -> list[Section]:
    """Those that hold something, or can say why not."""
    sections = []
    for topic in TOPICS:
        parts = [part for maker in topic.parts for part in maker(points)]
        charts = [part for part in parts if isinstance(part, Chart)]
        tables = [part for part in parts if isinstance(part, Table)]
        lines = [part for part in parts if isinstance(part, str)]
        missing = topic.missing(points) if not parts and points.reduced.has_u.any() else ""
        if parts or missing:
            sections.append(Section(topic.anchor, topic.title, charts, tables, lines, missing))
    return sections


def _overall(points: PointSets) -> Iterator[Chart]:
    """Only where it tells what the figure of the film cannot."""
    reduced = points.reduced
    if (
        points.result.uncertainty.key == reduced.overall_key
        or (reduced.has_u > reduced.usable).any()
    ):
        yield from films.overall_charts(points)


def _solutions_drawn(points: PointSets) -> Iterator[str]:
    if len(points.result.solutions) > correlation.MOST_SOLUTIONS:
        yield f"Only the first {correlation.MOST_SOLUTIONS} solutions are drawn."


def _budget_text(points: PointSets) -> Iterator[str]:
    result, summary = points.result, points.result.uncertainty
    if summary.sources and points.limits.known:
        yield (
            f"A point's {knowledge.headline(result).name} is typically known to "
            f"±{percent(knowledge.typical_uncertainty(result))} "
            f"(k = {summary.coverage_factor:g}{points.limits.caveat})."
        )
        if summary.improve_first and not points.limits.lacking:
            yield f"The measurement to improve first is the {source_name(summary.improve_first)}."


def _reconciled(points: PointSets) -> Iterator[Table | str]:
    record = points.result.reconciliation
    if record and (record.applied or points.limits.known):
        yield from reconciliation.summary_lines(record)
        if rows := reconciliation.bias_rows(record):
            headers = enumerate(reconciliation.BIAS_HEADERS)
            yield Table(
                "Each sensor's estimated bias, and its standard uncertainty u before and after.",
                [Column(header, words=place < 2) for place, header in headers],
                rows,
            )


def _no_wilson(_: PointSets) -> str:
    return (
        "No series has three usable points over a range of flow. Vary one flow, and hold the rest."
    )


def _no_profile(points: PointSets) -> str:
    arrangement = points.reduced.exchanger.arrangement
    if arrangement.corrected:
        return f"With {arrangement}, the streams do not run along one line."
    return "The zones' lengths are unknown. They need the tube's dimensions and an annulus film."


def _no_dynamics(points: PointSets) -> str:
    if points.result.selection.basis in ("rows", "files"):
        return ""
    return run.reason if isinstance(run := replay(points.analysis), NoReplay) else ""


TOPICS = (
    Topic("time-series", "Time series", [lambda points: time_series.charts(points.analysis)]),
    Topic("points", "Operating points", [point_tables]),
    Topic("overall", "Overall coefficient", [_overall]),
    Topic(
        "wilson",
        "Wilson plots",
        [wilson.charts, wilson.two_sided_charts, fit_tables.wilson_tables],
        _no_wilson,
    ),
    Topic(
        "methods",
        "Energy balance, Wilson plot and joint fit",
        [methods.charts, fit_tables.method_tables],
    ),
    Topic("alpha", "Film coefficient", [films.coefficient_charts]),
    Topic(
        "correlation",
        "Correlation and literature",
        [
            correlation.charts,
            fit_tables.form_tables,
            fit_tables.comparison_tables,
            _solutions_drawn,
        ],
    ),
    Topic("parity", "Parity and residuals", [agreement.charts]),
    Topic(
        "uncertainty",
        "Uncertainty budget",
        [_budget_text, films.budget_charts, fit_tables.budget_tables],
        lambda points: knowledge.STATE_LIMITS * (not points.limits.known),
    ),
    Topic("reconciliation", "Reconciliation", [_reconciled, biases.charts]),
    Topic("profile", "Along the tube", [along_tube.charts], _no_profile),
    Topic("friction", "Pressure and friction", [marched.friction_charts, friction_tables]),
    Topic("distillate", "Distillate", [distillate.charts]),
    Topic("dynamics", "Dynamics", [lambda points: dynamics.charts(points.analysis)], _no_dynamics),
)
