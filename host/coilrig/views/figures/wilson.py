"""Wilson plots: classical, a line a series, and two-sided."""

from collections.abc import Iterator

import numpy as np

from coilrig.physics.arrays import as_array
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import fixed
from coilrig.views.figures.point_sets import Entry, PointSets, rows_of, series_label
from coilrig.views.figures.style import DOTTED, FIT, SERIES

_MOST_SERIES = 3 * len(SERIES)


def charts(points: PointSets) -> Iterator[Chart]:
    plots = [plot for plot in points.result["wilson"] if plot["slope"] is not None]
    parts = [
        (side, alike[first : first + len(SERIES)])
        for side in ("annulus", "tube")
        for alike in [[plot for plot in plots[:_MOST_SERIES] if plot["varied"] == f"flow_{side}"]]
        for first in range(0, len(alike), len(SERIES))
    ]
    rest = f" Only the first {_MOST_SERIES} series are drawn." * (len(plots) > _MOST_SERIES)
    for index, (side, part) in enumerate(parts, 1):
        yield _classical(points, part, side, f"wilson-{index}" if index > 1 else "wilson", rest)
    if both := points.result["two_sided"]:
        yield _two_sided(points, both)


def _classical(points: PointSets, plots: list[Entry], side: str, name: str, rest: str) -> Chart:
    styles = {group.label: group.style for group in points.groups[:-1]}
    labels = [series_label(plot, points.several_solutions) for plot in plots]
    if not set(labels) <= set(styles):
        styles = dict(zip(labels, SERIES, strict=False))
    fitted = plots[0]["exponent_fitted"]
    traces = []
    for plot, label in zip(plots, labels, strict=True):
        x, style = as_array(plot["x"]), styles[label]
        ends = np.array([0.0, x.min(), x.max()])
        line = 1e3 * (plot["intercept"] + plot["slope"] * ends)
        exponent = f", n = {fixed(plot['exponent'], 2)}" if fitted else ""
        traces += [
            Trace(ends[:2], line[:2], style.as_line(0.8, DOTTED), guide=True),
            Trace(ends[1:], line[1:], style.as_line()),
            Trace(x, 1e3 * as_array(plot["y"]), style, label + exponent),
        ]
    power = "n" if fitted else f"n = {plots[0]['exponent']:g}"
    caption = (
        f"Classical Wilson plots, with v the velocity in the {side}. Dotted lines extrapolate to "
        "infinite flow, where only the wall and the other film are left. That film is taken as "
        f"constant along each series.{rest}"
    )
    x_axis = Axis(f"1/vⁿ in the {side}, (s/m)ⁿ, with {power}{' fitted' * fitted}", from_zero=True)
    intercepts = [1e3 * max(plot["intercept"], 0.0) for plot in plots]
    y_axis = Axis("Overall resistance 1/U, m² K/kW", including=intercepts)
    return Chart(name, caption, x_axis, [Panel(y_axis, traces)])


def _two_sided(points: PointSets, plot: Entry) -> Chart:
    n, rows = plot["exponent"], rows_of(plot)
    x = points["flow_tube"] ** -n
    y = 1e3 * (1 / points["ua_w_k"] - plot["r_annulus"] * points["flow_annulus"] ** -n)
    ends = np.array([0.0, x[rows].min(), x[rows].max()])
    line = 1e3 * (plot["r0_k_w"] + plot["r_tube"] * ends)
    traces = [
        *points.traces(x, y, rows),
        Trace(ends[1:], line[1:], FIT, "two-sided fit"),
        Trace(ends[:2], line[:2], FIT.as_line(0.8, DOTTED)),
    ]
    caption = (
        "The two-sided Wilson plot, with m the mass flow in the tube. With the fitted annulus "
        "term taken away, all points should fall on one line. If n is right for both films, the "
        "intercept is the resistance of the wall and any fouling."
    )
    return Chart(
        "wilson-two-sided",
        caption,
        Axis(f"1/mⁿ in the tube, (s/kg)ⁿ, with n = {n:.3g}", from_zero=True),
        [Panel(Axis("1/UA less the annulus term, K/kW"), traces)],
    )
