"""The figures as a researcher uses them."""

import base64
import io
import re
import subprocess
import sys

import matplotlib
import pytest
from matplotlib.figure import Figure

from coilrig import CoilrigError, figures
from tests.host.views.report.shapes import EXCHANGERS, LABELS, RIG_NAME, SHAPES

HAVING = {
    "wilson_two_sided": "ua-only",
    "distillate": "mixed-points",
    "biases": "reconciled",
    "friction": "friction",
}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def pyplot():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    yield pyplot
    pyplot.close("all")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name in figures.__all__ if name != "plan"])
def test_each_figure_draws_on_the_axes_given_and_changes_no_setting(name, ax):
    before = dict(matplotlib.rcParams.copy())
    assert getattr(figures, name)(SHAPES[HAVING.get(name, "condenser-log")](), ax) is ax
    assert ax.has_data()
    assert ax.get_xlabel()
    assert ax.figure.axes == [ax]
    assert dict(matplotlib.rcParams.copy()) == before


def test_a_sensor_that_nothing_checks_has_a_bar_as_wide_as_its_limit(ax):
    """Its estimate is zero. Two standard uncertainties are 115 % of a rectangular limit."""
    (bars,) = figures.biases(SHAPES["reconciled"](), ax).collections
    row = [label.get_text() for label in ax.get_yticklabels()].index("tube outlet temperature")
    assert bars.get_segments()[row][:, 0] == pytest.approx([-115.5, 115.5], abs=1)


def test_two_analyses_share_one_axes(ax):
    for case in ("area-only", "tube-bundle"):
        figures.overall(EXCHANGERS[case](), ax)
    dots = [y for line in ax.lines if line.get_marker() != "_" for y in line.get_ydata()]
    assert sorted(dots) == pytest.approx([1200, 1400, 1600, 1750, 2500, 3000, 3500, 3900], rel=2e-3)
    low, high = ax.get_ylim()
    assert 1000 < low < 1200
    assert 3900 < high < 4100
    assert ax.get_ylabel() == "U, W/(m² K)"


def test_without_axes_a_figure_is_pyplots_and_in_the_users_style(pyplot):
    with matplotlib.rc_context({"font.size": 14}):
        top = figures.time_series(SHAPES["condenser-log"]())
    assert top.figure is pyplot.gcf()
    assert [one.get_ylabel()[:4] for one in top.figure.axes] == ["Temp", "Tube", "Annu"]
    assert top.yaxis.label.get_size() == 14
    alone = figures.time_series(SHAPES["condenser-log"](), panel=1)
    assert [one.get_ylabel() for one in alone.figure.axes] == ["Tube pressure, kPa"]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_labels_stay_text_in_a_legend_that_the_user_makes(ax):
    figures.wilson(SHAPES["labels"](), ax).legend()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert f">{LABELS[1]}</text>" in svg.getvalue()


def test_one_of_several_figures_is_chosen_by_its_name(ax):
    figures.correlation(SHAPES["solutions"](), ax, name="correlation-2")
    assert ax.get_legend().get_texts()[0].get_text() == "Carrol-water, 5.7 kPa"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: figures.correlation(SHAPES["ua-only"]()), "no correlation figure, which needs"),
        (lambda: figures.wilson(SHAPES["table"](), name="x"), "this analysis has wilson"),
        (lambda: figures.wilson(SHAPES["table"]().document), "what coilrig.analyze returns"),
        (lambda: figures.profile(SHAPES["table"](), point=0), "numbered 1 to 30"),
        (lambda: figures.time_series(SHAPES["condenser-log"](), panel=3), "2: Annulus flow"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(call, message):
    with pytest.raises(CoilrigError, match=message):
        call()


def test_the_namespace_costs_nothing_until_it_is_used():
    code = "import sys, coilrig.figures; print({'matplotlib', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_an_analysis_shows_itself_in_a_notebook():
    html = SHAPES["labels"]()._repr_html_()
    assert "Nu = " in html
    assert RIG_NAME not in html
    assert not re.search("<(script|style)", html)
    assert b"Reynolds number" in base64.b64decode(re.search(r'base64,([^"]+)', html)[1])
    assert "UA = 90.0" in EXCHANGERS["no-geometry"]()._repr_html_()
