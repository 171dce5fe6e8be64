"""Each sensor's bias as reconciling estimates it, beside its limit of error."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import source_name
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import DASHED_RULE, RULE, SERIES


def charts(points: PointSets) -> Iterator[Chart]:
    record = points.result.reconciliation
    if not (record and record.applied and (biases := [x for x in record.biases if x.limit])):
        return
    found, size = 100 * np.array([[x.estimate / x.limit, x.after / x.limit] for x in biases]).T
    interval, height = (found - COVERAGE * size, found + COVERAGE * size), [-1, len(biases)]
    traces = [
        Trace(found, range(len(biases)), SERIES[0], "estimate", x_interval=interval),
        Trace([0, 0], height, RULE, guide=True),
        *(Trace([x, x], height, DASHED_RULE, "limit of error", guide=True) for x in (-100, 100)),
    ]
    sensors = Axis(categories=[source_name(bias.sensor) for bias in biases])
    yield Chart(
        "biases",
        "Each sensor's estimated bias, which is its reading less the truth, with its expanded "
        "uncertainty (k = 2). A bar as wide as the limits means that nothing checks that sensor.",
        Axis("Bias, % of the limit", including=(-100, 100)),
        [Panel(sensors, traces, height=max(50.0, 16.0 * len(biases)))],
    )
