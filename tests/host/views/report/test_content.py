"""What the report says and plots, against the truth of the campaigns behind it."""

import re
from functools import cache

import numpy as np
import pytest

import coilrig
from coilrig.views import knowledge
from coilrig.views.figures import methods
from coilrig.views.figures.laws import laws_of
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report.answer import answers
from coilrig.views.report.point_tables import point_tables
from coilrig.views.report.sections import sections_of
from tests.cases import test_exchangers as cases
from tests.host.analysis import campaigns
from tests.host.views.report.shapes import SHAPES, condenser, many_points


@cache
def sections(shape):
    with np.errstate(all="ignore"):
        return {section.anchor: section for section in sections_of(PointSets(SHAPES[shape]()))}


def answered(shape):
    return answers(PointSets(SHAPES[shape]()))


def printed(answer):
    (a, _), (_, b), (_, c) = answer.equation
    return float(a.removeprefix("Nu = ")), float(b), float(c)


def charts(shape):
    return {chart.name: chart for section in sections(shape).values() for chart in section.charts}


def traces(shape, name):
    return {trace.label: trace for trace in charts(shape)[name].panels[0].traces}


def cells(table, row):
    names = (column.title + column.subscript for column in table.columns)
    return dict(zip(names, table.rows[row], strict=True))


def test_the_sections_of_a_log_come_in_order():
    order = "time-series points wilson methods alpha correlation parity uncertainty "
    order += "reconciliation profile dynamics"
    assert list(sections("condenser-log")) == order.split()
    assert not {"time-series", "dynamics"} & sections("mixed-points").keys()


def test_the_printed_constants_give_the_true_nusselt_number():
    (answer,) = answered("condenser-log")
    read, true = (a * 15_000**b * 1.008**c for a, b, c in (printed(answer), campaigns.FLORES))
    assert read == pytest.approx(true, rel=0.005)
    assert "c was held" in dict(answer.facts)["Fit"]


@pytest.mark.parametrize("shape", ["thesis", "thesis-published", "published-condenser"])
def test_an_unsound_fit_is_not_drawn_as_a_correlation(shape):
    panel = charts(shape)["correlation"].panels[0]
    assert not panel.bands
    assert "energy-balance fit" not in traces(shape, "correlation")
    assert "not to be relied on" in charts(shape)["parity"].caption


def test_an_unsound_fit_is_no_answer_but_a_sound_joint_fit_is():
    overall, *fits = answered("thesis-published")
    assert (overall.equation[0][0][:4], [one.sound for one in fits]) == ("U = ", [False, False])
    analysis = condenser()
    analysis.result.correlation.identifiable = False
    (answer,) = answers(PointSets(analysis))
    assert (answer.sound, answer.title) == (True, "In the tube, by the joint fit")
    assert "correlation-joint" in {
        x.name for s in sections_of(PointSets(analysis)) for x in s.charts
    }


def test_too_few_points_are_said_to_be():
    assert [one.title for one in answered("one-point")] == ["The overall coefficient, from 1 point"]
    assert "1 usable point cannot" in knowledge.why_no_correlation(SHAPES["one-point"]().result)
    assert "No point is usable" in knowledge.why_no_correlation(SHAPES["all-flagged"]().result)


def test_without_limits_of_error_the_uncertainty_is_not_passed_off_as_whole():
    (answer,) = answered("no-limits")
    assert dict(answer.facts)["Uncertainty of Nu"].startswith("unknown")
    assert charts("no-limits")["correlation"].panels[0].bands[0].label == "scatter alone"
    assert all(trace.y_interval is None for trace in traces("no-limits", "alpha").values())


def test_each_solution_has_its_own_answer_and_points():
    water, carrol = answered("solutions")
    nu = [a * 15_000**b for a, b, _ in map(printed, (water, carrol))]
    assert nu[1] / nu[0] == pytest.approx(1.2 / 1.684, rel=0.02)
    shown = traces("solutions", "correlation-2")
    assert "Carrol-water, 5.7 kPa" in shown
    assert "water, 5.7 kPa" not in shown


def test_the_check_point_is_tabled_and_barred_as_calculated_by_hand():
    analysis = condenser({key: [value] for key, value in campaigns.CHECK_POINT.items()})
    found = {section.anchor: section for section in sections_of(PointSets(analysis))}
    measured, overall, films = (cells(table, 0) for table in found["points"].tables)
    reduced = overall | films
    assert (measured["ptube"], measured["mann"]) == ("8.200", "83.22")
    assert [reduced[key] for key in ("Tsat", "Q", "U", "αtube")] == [
        "41.98",
        "2368",
        "1263",
        "4793",
    ]
    assert reduced["±"].split() == ["32", "%"]
    (trace,) = found["alpha"].charts[0].panels[0].traces
    assert np.ravel(trace.y_interval) == pytest.approx([4793 - 2 * 767, 4793 + 2 * 767], rel=0.005)


def test_a_missing_value_is_a_dash_and_is_not_plotted():
    measured, overall, films = (cells(x, 3) for x in sections("mixed-points")["points"].tables)
    reduced = overall | films
    assert measured["Point"] == "(4)"
    assert {measured["Ttube,out"], reduced["U"], reduced["αtube"], reduced["±"]} == {"–"}
    shown = traces("mixed-points", "alpha")
    assert (len(shown["3.8 kPa"].x), len(shown["left out"].x)) == (5, 1)


def test_the_outlier_is_numbered_and_lies_above_the_fit():
    (note,) = charts("mixed-points")["residuals"].panels[0].notes
    assert note.text == "15"
    assert note.y > 10


def test_distillate_is_plotted_in_grams():
    trace = traces("mixed-points", "distillate")["8.9 kPa"]
    steam = 1e3 * campaigns.condenser()["true_steam"][24:]
    assert trace.x == pytest.approx(steam, rel=0.01)
    assert trace.y == pytest.approx(0.9 * steam)


def test_the_joint_fit_sees_through_a_wrong_annulus_correlation():
    table = campaigns.condenser(factor=1.2)
    analysis = condenser({key: x for key, x in table.items() if not key.startswith("true_")})
    values = np.array([entry.values for entry in methods.estimates(PointSets(analysis))])
    truth = table["true_alpha"].reshape(5, 6).mean(axis=1)
    assert values[:, 2, 0] == pytest.approx(truth, rel=0.01)
    assert (values[:, 0, 0] > 1.08 * truth).all()


def test_an_assumed_film_is_not_called_a_result_of_the_balance():
    assert list(traces("annulus-held", "methods-annulus")) == [
        "assumed",
        "Wilson plot",
        "joint fit",
    ]


def test_a_liquid_collapses_onto_its_law_once_pr_is_divided_out():
    shown = traces("liquid-log", "correlation")
    chart = charts("liquid-log")["correlation"]
    c = float(chart.panels[0].y.label.split("= ")[1])
    pr = SHAPES["liquid-log"]().points["pr_tube"][:5]
    first = next(iter(shown.values()))
    assert first.y * pr**c == pytest.approx(0.023 * first.x**0.8 * pr**0.3, rel=0.02)
    fit = shown["energy-balance fit"]
    assert np.interp(first.x, fit.x, fit.y) == pytest.approx(first.y, rel=0.02)


@pytest.mark.parametrize("name", ["wilson", "wilson-two-sided"])
def test_wilson_lines_pass_through_their_points(name):
    drawn = charts("liquid-log")[name].panels[0].traces
    dots = next(trace for trace in drawn if trace.style.marker)
    line = next(trace for trace in drawn if trace.style.width and not trace.style.dashes)
    assert np.interp(dots.x, line.x, line.y) == pytest.approx(dots.y, rel=0.03)


def test_a_published_correlation_is_drawn_only_inside_its_range():
    assert min(traces("table", "correlation")["Flores et al. (2013)"].x) >= 7200


def test_the_time_series_shows_the_spike_the_gaps_and_the_windows():
    temperatures = charts("condenser-log")["time-series"].panels[0]
    outlet = traces("condenser-log", "time-series")["annulus outlet"]
    assert outlet.x[np.nanargmax(outlet.y)] == pytest.approx(4000 / 3600)
    assert sorted(set(np.round(temperatures.gaps, 1))) == [2.6, 5.5]
    assert len(temperatures.spans) == 30


def test_the_model_follows_the_measured_outlet():
    shown = traces("evaporator-log", "dynamics")
    model = np.interp(shown["measured"].x, shown["model"].x, shown["model"].y)
    assert np.median(np.abs(model - shown["measured"].y)) < 0.1


def test_a_long_table_says_that_it_is_cut_short():
    for table in point_tables(PointSets(many_points(11))):
        assert len(table.rows) == 300
        assert "first 300 of 330" in table.caption


def test_a_free_annulus_law_leaves_the_points_near_the_true_nusselt_number():
    panel = charts("free-annulus")["correlation"].panels[0]
    fit = traces("free-annulus", "correlation")["joint fit"]
    for dots in (trace for trace in panel.traces if trace.style.marker):
        assert dots.y == pytest.approx(np.interp(dots.x, fit.x, fit.y), rel=0.03)
        assert dots.y == pytest.approx(0.023 * dots.x**0.8, rel=0.15)


def test_a_wilson_plot_without_dimensions_is_of_ua_against_the_mass_flow():
    chart = charts("ua-only")["wilson"]
    assert chart.panels[0].y.label == "Overall resistance 1/UA, K/kW"
    assert chart.x.label.startswith("1/mⁿ in the annulus, (s/kg)ⁿ")
    assert "α" not in cells(sections("ua-only")["wilson"].tables[0], 0)


def test_a_part_that_is_missing_says_why():
    passes = cases.rig("tube-bundle", ("tubes = 19", "tubes = 20\ntube_passes = 2"))
    points = PointSets(coilrig.analyze(passes, cases.files("tube-bundle")))
    found = {section.anchor: section for section in sections_of(points)}
    assert "2 tube passes" in found["profile"].missing
    assert "uncertainty is unknown" in found["uncertainty"].missing
    assert 0.75 < float(cells(found["points"].tables[1], 0)["F"]) < 1
    assert not {"alpha", "correlation", "parity"} & found.keys()


def test_a_march_is_drawn_from_one_measured_pressure_to_the_other():
    chart, points = charts("marched")["profile"], SHAPES["marched"]().points
    row = int(re.search(r"point (\d+)", chart.caption)[1]) - 1
    temperature, pressure, quality, _film = (panel.traces[0].y for panel in chart.panels)
    assert pressure[[0, -1]] == pytest.approx(
        [points[x][row] for x in ("p_tube", "p_tube_out")], 1e-3
    )
    assert temperature[-1] == pytest.approx(points["t_tube_out"][row], abs=0.01)
    assert quality[[0, -1]] == pytest.approx([1, 0])


def test_the_friction_factor_is_drawn_as_blasius_gave_it():
    fit = traces("friction", "friction")["fit"]
    assert fit.y == pytest.approx(0.3164 * fit.x**-0.25, rel=0.05)


def test_a_joint_fits_own_points_are_free_of_the_fouling_that_it_found():
    points = SHAPES["fouled"]().points
    (law,) = (law for law in laws_of(SHAPES["fouled"]().result) if law.kind == "joint")
    truth = np.loadtxt(cases.CASES.with_name("distributed") / "fouled" / "truth.csv", skiprows=1)
    assert law.measured(points) * points.network.conduction == pytest.approx(truth, rel=0.1)
