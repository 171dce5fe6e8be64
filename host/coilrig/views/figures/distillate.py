"""Distillate against the steam flow that the energy balance gives."""

from collections.abc import Iterator

import numpy as np

from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import extent, number
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import DASHED_RULE, FIT


def charts(points: PointSets) -> Iterator[Chart]:
    if not (points.has("distillate") and points.has("m_vapor_kg_s")):
        return
    steam, distillate = 1e3 * points["m_vapor_kg_s"], 1e3 * points["distillate"]
    if not (traces := list(points.traces(steam, distillate))):
        return
    caption = "Distillate against the steam flow from the energy balance."
    ends = np.array([0.0, 2 * np.nanmax(steam)])
    if line := points.result.distillate:
        traces.append(Trace(ends, line.ratio * ends, FIT, "proportional fit", guide=True))
        interval = f"95 % interval {extent(line.uncertainty['ratio'].interval)}"
        known = interval + points.limits.caveat if points.limits.known else "uncertainty unknown"
        caption += f" Their ratio is {number(line.ratio, 3)} ({known})."
        if line.intercept_kg_s is not None:
            caption += (
                f" A line free to miss the origin has slope {number(line.slope, 3)} and "
                f"intercept {number(1e3 * line.intercept_kg_s, 2)} g/s."
            )
    traces.append(Trace(ends, ends, DASHED_RULE, "equal", guide=True))
    panel = Panel(Axis("Distillate, g/s", from_zero=True), traces)
    yield Chart("distillate", caption, Axis("Steam flow, g/s", from_zero=True), [panel])
