"""The scales and ranges of a panel's Axes. Matplotlib chooses the ticks."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from numpy.typing import ArrayLike

from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Axis, Panel

_REACH = 2.5  # an interval widens the range by at most this factor, and then leaves the frame
_FAR = 100.0  # viewers mishandle coordinates that are very far outside the frame
_LARGEST = 1e100
# The ticks in each decade, for an axis that spans more than so many decades.
_LOG_STEPS = ((2.5, (1,)), (1.2, (1, 2, 5)), (0.85, (1, 2, 3, 5)), (0.45, (1, 1.5, 2, 3, 5, 7)))


def drawable(values: ArrayLike, axis: Axis) -> Array:
    values = as_array(values)
    least = 1 / _LARGEST if axis.log else -_LARGEST
    return np.where((values > least) & (values < _LARGEST), values, np.nan)


def arms(values: Array, interval: tuple[ArrayLike, ArrayLike] | None, axis: Axis) -> Array | None:
    """An interval as `errorbar` takes it."""
    if interval is None:
        return None
    low, high = map(as_array, interval)
    frame = np.abs(_pooled([values, axis.including], axis)).max(initial=0.0)
    return as_array(np.clip([values - low, high - values], 0, _FAR * frame))


def set_scales(ax: Axes, x: Axis, y: Axis) -> None:
    if x.log:
        ax.set_xscale("log")
    if y.log:
        ax.set_yscale("log")


def set_ranges(ax: Axes, x: Axis, panel: Panel) -> None:
    traces = [trace for trace in panel.traces if not trace.guide]
    x_ends = [end for trace in traces for end in trace.x_interval or ()]
    y_ends = [end for trace in traces for end in trace.y_interval or ()]
    y_ends += [end for band in panel.bands for end in (band.low, band.high)]
    xs = _extent(x, [panel.bars, *(trace.x for trace in traces)], x_ends)
    ys = _extent(panel.y, [trace.y for trace in traces], y_ends)
    ax.update_datalim(np.column_stack([xs, ys]))
    for artist in (*ax.lines, *ax.patches)[:1]:  # a margin never crosses a sticky edge
        for axis, edges, ends in (
            (x, artist.sticky_edges.x, xs),
            (panel.y, artist.sticky_edges.y, ys),
        ):
            edges += ends * axis.tight + [0.0] * axis.from_zero
    ax.autoscale_view()
    _ticks(ax.xaxis, x, most=9 if x.tight else 5)
    _ticks(ax.yaxis, panel.y, most=round(panel.height / 30) + 1)


def _pooled(parts: list[ArrayLike], axis: Axis) -> Array:
    values = drawable(np.concatenate([np.empty(0), *map(np.ravel, map(as_array, parts))]), axis)
    return as_array(values[np.isfinite(values)])


def _extent(axis: Axis, values: list[ArrayLike], intervals: list[ArrayLike]) -> list[float]:
    known = _pooled([*values, axis.including, [0.0] * axis.from_zero], axis)
    low, high = (known.min(), known.max()) if len(known) else (1.0, 1.0)
    reach = _REACH * max(abs(low), abs(high))
    ends = np.clip(_pooled(intervals, axis), low / _REACH if low >= 0 else -reach, reach)
    low, high = float(ends.min(initial=low)), float(ends.max(initial=high))
    size = max(abs(low), abs(high)) or 1.0
    slack = 0.05 * size * (high - low <= 1e-6 * size)
    return [low - slack, high + slack]


def _ticks(drawn: PlotAxis, axis: Axis, most: int) -> None:
    """Plain numbers, which stay editable text. Re and Nu seldom span a decade."""
    if axis.categories:
        return
    if axis.log:
        drawn.set_minor_locator(ticker.NullLocator())
        decades = np.ptp(np.log10(drawn.get_view_interval()))
        for least, steps in _LOG_STEPS:
            if decades > least:
                drawn.set_major_locator(ticker.LogLocator(subs=steps, numticks=8))
                drawn.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
                return
    drawn.set_major_locator(
        ticker.MaxNLocator(
            most + 1, steps=[1, 2, 5, 10], integer=axis.whole, min_n_ticks=3 - 2 * axis.whole
        )
    )
    drawn.set_major_formatter(ticker.ScalarFormatter(useOffset=False))
