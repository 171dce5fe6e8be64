"""Wilson plots: classical, a line a series, and two-sided."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.fitting.wilson import WilsonPlot
from coilrig.rig.flows import SIDE_OF
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import fixed
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import DOTTED, FIT, SERIES
from coilrig.views.knowledge import COEFFICIENTS

_MOST_SERIES = 3 * len(SERIES)


def charts(points: PointSets) -> Iterator[Chart]:
    plots = [plot for plot in points.result.wilson if plot.slope is not None]
    parts = [
        alike[first : first + len(SERIES)]
        for abscissa in sorted({plot.abscissa for plot in plots})
        for alike in [[plot for plot in plots[:_MOST_SERIES] if plot.abscissa == abscissa]]
        for first in range(0, len(alike), len(SERIES))
    ]
    rest = f" Only the first {_MOST_SERIES} series are drawn." * (len(plots) > _MOST_SERIES)
    for index, part in enumerate(parts, 1):
        yield _classical(points, part, f"wilson-{index}" if index > 1 else "wilson", rest)


def resistance_unit(ordinate: str) -> str:
    """Of a thousand times the plot's own values."""
    return "K/kW" if ordinate == "ua_w_k" else "m² K/kW"


def speed(plot: WilsonPlot) -> tuple[str, str, str]:
    """The symbol, name and unit of what the plot is drawn against."""
    return ("m", "mass flow", "kg/s") if plot.abscissa == plot.varied else ("v", "velocity", "m/s")


def _classical(points: PointSets, plots: list[WilsonPlot], name: str, rest: str) -> Chart:
    styles = {group.label: group.style for group in points.groups}
    labels = [points.label(plot.series, plot.solution) for plot in plots]
    if not set(labels) <= set(styles):
        styles = dict(zip(labels, SERIES, strict=False))
    first, traces = plots[0], []
    fitted, side = first.exponent_fitted, SIDE_OF[first.varied]
    for plot, label in zip(plots, labels, strict=True):
        assert plot.x is not None and plot.y is not None
        x, style = plot.x, styles[label]
        ends = np.array([0.0, x.min(), x.max()])
        line = 1e3 * ((plot.intercept or 0.0) + (plot.slope or 0.0) * ends)
        exponent = f", n = {fixed(plot.exponent, 2)}" if fitted else ""
        traces += [
            Trace(ends[:2], line[:2], style.as_line(0.8, DOTTED), guide=True),
            Trace(ends[1:], line[1:], style.as_line()),
            Trace(x, 1e3 * plot.y, style, label + exponent),
        ]
    symbol, what, unit = speed(first)
    power = "n fitted" if fitted else f"n = {first.exponent:g}"
    inferred = ", inferred from the duty" * (first.varied not in points.reduced.inputs)
    caption = (
        f"Classical Wilson plots, with {symbol} the {what} in the {side}{inferred}. Dotted lines "
        "extrapolate to infinite flow, where only the wall and the other film are left. That film "
        f"is taken as constant along each series.{rest}"
    )
    inverse = "/".join(reversed(unit.split("/")))
    x_axis = Axis(f"1/{symbol}ⁿ in the {side}, ({inverse})ⁿ, with {power}", from_zero=True)
    y_axis = Axis(
        f"Overall resistance 1/{COEFFICIENTS[first.ordinate].name}, "
        f"{resistance_unit(first.ordinate)}",
        including=[1e3 * max(plot.intercept or 0.0, 0.0) for plot in plots],
    )
    return Chart(name, caption, x_axis, [Panel(y_axis, traces)])


def two_sided_charts(points: PointSets) -> Iterator[Chart]:
    if (plot := points.result.two_sided) is None:
        return
    n, rows = plot.exponent, plot.points - 1
    x = points["flow_tube"] ** -n
    y = 1e3 * (1 / points["ua_w_k"] - plot.r_annulus * points["flow_annulus"] ** -n)
    ends = np.array([0.0, x[rows].min(), x[rows].max()])
    line = 1e3 * (plot.r0_k_w + plot.r_tube * ends)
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
    yield Chart(
        "wilson-two-sided",
        caption,
        Axis(f"1/mⁿ in the tube, (s/kg)ⁿ, with n = {n:.3g}", from_zero=True),
        [Panel(Axis("1/UA less the annulus term, K/kW"), traces)],
    )
