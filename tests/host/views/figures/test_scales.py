import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.plotting import plot
from coilrig.views.figures.style import RULE, SERIES


def plotted(axis, *traces):
    ax, panel = Figure().subplots(), Panel(axis, traces)
    plot(ax, Chart("", "", Axis(), [panel]), panel)
    return ax


@settings(max_examples=25, deadline=None)
@given(st.floats(1e-3, 1e5), st.floats(0, 1e4) | st.floats(0, 1e-4), st.booleans())
def test_a_scale_covers_its_data_and_its_labels_tell_the_truth(start, growth, log):
    values = [start, start * (1 + growth), np.nan, np.inf]
    ax = plotted(Axis(log=log), Trace(range(4), values, SERIES[0]))
    low, high = ax.get_ylim()
    assert low < values[0] <= values[1] < high
    labels = [text.get_text().replace("−", "-") for text in ax.get_yticklabels()]
    factor = float(ax.yaxis.get_major_formatter().get_offset().replace("−", "-") or 1)
    shown = {
        at: text for at, text in zip(ax.get_yticks(), labels, strict=True) if low <= at <= high
    }
    assert len(set(shown.values())) == len(shown) >= 2
    read = [factor * float(text) for text in shown.values()]
    assert read == pytest.approx(list(shown), abs=1e-3 * (high - low))


def test_neither_a_boundless_interval_nor_a_guide_flattens_the_points():
    points = Trace([1, 2], [2000, 4000], SERIES[0], y_interval=([0, 0], [1e30, 1e30]))
    ax = plotted(Axis(), points, Trace([0, 1e6], [0, 1e6], RULE, guide=True))
    assert ax.get_ylim()[1] < 12_000
    assert ax.get_xlim()[1] < 3


def test_an_axis_from_zero_starts_there():
    assert plotted(Axis(from_zero=True), Trace([1, 2], [3, 4], SERIES[0])).get_ylim()[0] == 0
