"""Each kind of figure by the name of its file, and what an analysis needs to have it."""

from collections.abc import Callable, Iterator

import numpy as np

from coilrig.analysis.result.analysis import Analysis
from coilrig.errors import CoilrigError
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
from coilrig.views.figures.point_sets import PointSets

Maker = Callable[[PointSets, int | None], Iterator[Chart]]  # given the row of a point, if any

KINDS: dict[str, tuple[Maker, str]] = {
    "time-series": (lambda x, _: time_series.charts(x.analysis), "a log with a time column"),
    "overall": (lambda x, _: films.overall_charts(x), "a usable point"),
    "wilson": (lambda x, _: wilson.charts(x), "a series of three points over a range of flow"),
    "wilson-two-sided": (lambda x, _: wilson.two_sided_charts(x), "each flow varied by itself"),
    "methods": (lambda x, _: methods.charts(x), "a film from a Wilson plot or a joint fit"),
    "alpha": (lambda x, _: films.coefficient_charts(x), "a film from the energy balance"),
    "correlation": (lambda x, _: correlation.charts(x), "a Nu in the tube"),
    "parity": (lambda x, _: agreement.charts(x), "a fitted correlation"),
    "residuals": (lambda x, _: agreement.charts(x), "a fitted correlation"),
    "duty": (lambda x, _: agreement.charts(x), "an energy-balance fit"),
    "uncertainty-budget": (lambda x, _: films.budget_charts(x), "limits of error in the rig file"),
    "biases": (lambda x, _: biases.charts(x), "reconcile=True, and something measured twice over"),
    "profile": (
        along_tube.charts,
        "a usable point with zones of known length, or one that was marched",
    ),
    "friction": (
        lambda x, _: marched.friction_charts(x),
        "marching, and both pressures of a liquid",
    ),
    "distillate": (lambda x, _: distillate.charts(x), "a distillate column"),
    "dynamics": (lambda x, _: dynamics.charts(x.analysis), "a log and a sound correlation"),
}


def chart_of(kind: str, analysis: Analysis, name: str | None, point: int | None) -> Chart:
    if not isinstance(analysis, Analysis):
        raise CoilrigError(
            f"a figure takes what coilrig.analyze returns, not a {type(analysis).__name__}"
        )
    if point is not None and point not in range(1, len(analysis.result.points) + 1):
        count = len(analysis.result.points)
        raise CoilrigError(f"there is no point {point!r}; they are numbered 1 to {count}")
    maker, needs = KINDS[kind]
    with np.errstate(all="ignore"):
        made = maker(PointSets(analysis), None if point is None else int(point) - 1)
        charts = {chart.name: chart for chart in made if chart.name.startswith(kind)}
    if not charts:
        raise CoilrigError(f"this analysis has no {kind} figure, which needs {needs}")
    if name is not None and name not in charts:
        raise CoilrigError(f"there is no figure {name!r}; this analysis has {', '.join(charts)}")
    return charts[name or next(iter(charts))]
