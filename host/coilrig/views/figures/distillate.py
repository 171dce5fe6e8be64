"""Distillate against the steam flow that the energy balance gives."""

from collections.abc import Iterator

import numpy as np

from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import extent, number
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import DASHED_RULE, FIT


def charts(points: PointSets) -> Iterator[Chart]:
    if not {"distillate", "m_vapor_kg_s"} <= set(points.analysis.points):
        return
    steam, distillate = 1e3 * points["m_vapor_kg_s"], 1e3 * points["distillate"]
    if not (traces := list(points.traces(steam, distillate))):
        return
    caption = "Distillate against the steam flow from the energy balance."
    ends = np.array([0.0, 2 * np.nanmax(steam)])
    if line := points.result["distillate"]:
        traces.append(Trace(ends, line["ratio"] * ends, FIT, "proportional fit", guide=True))
        interval = extent(line["uncertainty"]["ratio"]["interval"])
        caption += f" Their ratio is {number(line['ratio'], 3)} (95 % interval {interval})."
        if line["slope"] is not None:
            caption += (
                f" A line free to miss the origin has slope {number(line['slope'], 3)} and "
                f"intercept {number(1e3 * line['intercept_kg_s'], 2)} g/s."
            )
    traces.append(Trace(ends, ends, DASHED_RULE, "equal", guide=True))
    panel = Panel(Axis("Distillate, g/s", from_zero=True), traces)
    yield Chart("distillate", caption, Axis("Steam flow, g/s", from_zero=True), [panel])
