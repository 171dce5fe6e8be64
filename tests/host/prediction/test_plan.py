"""A plan beside what `analyze` then states of campaigns from an independent model."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import coilrig
from coilrig import CoilrigError, figures
from coilrig.cli.output import console
from coilrig.rig.loader import PRESETS, parse_rig, preset_text
from coilrig.views.plan import print_plan
from tests.host.analysis import campaigns
from tests.host.analysis.biased import WEIGHED, expanded, read, rig, weighed
from tests.host.analysis.campaigns import edited_rig

BATH = '\n[[matched]]\nchannels = ["t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out"]\n'
FLOWS = (
    'flow_annulus = ["4.0 L/min", "4.5 L/min", "5.0 L/min", "5.5 L/min", "6.0 L/min", "6.5 L/min"]'
)
PRESSURES = 'p_tube = ["3.8 kPa", "5.7 kPa", "6.8 kPa", "8.2 kPa", "8.9 kPa"]'
WIDE = (("6.22 mm", "17 mm"), ("9.52 mm", "20.3 mm"), ("15.75 mm", "26.53 mm"))


@cache
def preset(name="helical-condenser", target="10 %"):
    return coilrig.plan(name, target=target)


def changed(kind):
    return next(each.forecast for each in preset().improvements if each.kind == kind)


def warned(plan, code):
    return [each["points"] for each in plan.warnings if each["code"] == code]


def band(fit):
    return np.median(np.log(fit.band.high / fit.band.low)) / 2


@pytest.mark.parametrize(
    ("kind", "added"),
    [(None, ""), ("reconcile", ""), ("measure", WEIGHED), ("match", BATH + 'limit = "0.05 K"')],
)
def test_it_foresees_what_analyze_states_within_a_quarter(kind, added):
    foreseen = changed(kind) if kind else preset().expected
    table = read(weighed(), {}, np.random.default_rng(3))
    found = coilrig.analyze(rig(added), table, reconcile=kind is not None)
    fit = found.result.correlation
    assert foreseen.typical == pytest.approx(np.median(expanded(found)), rel=0.25)
    assert foreseen.correlation.band == pytest.approx(band(fit), rel=0.25)
    assert foreseen.joint.band == pytest.approx(band(found.result.joint), rel=0.25)
    width = np.ptp(fit.uncertainty["b"].interval) / 2
    assert foreseen.correlation.constants["b"] == pytest.approx(width, rel=0.25)


def test_it_foresees_a_liquid_rig_from_a_published_law():
    found = coilrig.analyze("double-pipe", campaigns.liquid())
    plan = preset("double-pipe", None)
    assert plan.workable
    assert plan.expected.typical == pytest.approx(np.median(expanded(found)), rel=0.25)


def test_weighing_the_condensate_ranks_first():
    changes = preset().improvements
    reached = [each.forecast.typical for each in changes]
    assert "weigh the condensate" in changes[0].change
    assert reached == sorted(reached)
    assert {"match", "instrument", "range"} <= {each.kind for each in changes}
    assert (
        changed("range").correlation.constants["b"]
        < changed("reconcile").correlation.constants["b"]
    )


def test_the_route_s_points_do_reach_the_target():
    route = preset().route
    assert route.reached
    assert [words.split()[0] for words in route.changes] == ["analyze", "weigh"]
    assert (len(route.points), route.hours) == (5, 5 * (5 + 10) / 60)
    at = [[float(amount.split()[0]) for amount in point.values()] for point in route.points]
    table = campaigns.columns([campaigns.condenser_point(*each) for each in at])
    found = coilrig.analyze(
        rig(WEIGHED), table | {"flow_tube": table["true_steam"]}, reconcile=True
    )
    assert np.median(expanded(found)) < 0.1


def test_a_target_out_of_reach_is_said_to_be(capsys):
    plan = coilrig.plan(
        edited_rig("double-pipe", ("[method]", '[method]\nannulus_limit = "20 %"')), target=0.01
    )
    print_plan(plan, console())
    assert not plan.route.reached
    assert "out of reach" in capsys.readouterr().out


def test_the_published_coil_chokes_and_a_wide_one_loses_pressure():
    """The published flows would enter above the speed of sound."""
    assert not preset().workable
    assert warned(preset(), "choked") == [list(range(1, 31))]
    wide = coilrig.plan(edited_rig("helical-condenser", *WIDE))
    assert wide.workable
    assert len(warned(wide, "pressure-drop")[0]) == 30


@pytest.mark.extended
def test_it_foresees_a_march():
    case = Path(__file__).parents[2] / "cases" / "distributed" / "wide-bore-one-tap"
    campaign = f"\n[method]\nname = 'marching'\n[campaign.settings]\n{PRESSURES}\n{FLOWS}\n"
    marched = parse_rig((case / "rig.toml").read_text() + campaign)
    found = coilrig.analyze(marched, case / "data.csv")
    like_it = coilrig.analyze(marched, case / "data.csv", method="consistent")
    plan = coilrig.plan(marched, correlation=like_it)
    assert plan.method == "marching"
    assert plan.expected.typical == pytest.approx(np.median(expanded(found)), rel=0.25)
    assert "both ends" in plan.improvements[0].change


def test_a_small_rise_of_temperature_is_named():
    rise = campaigns.condenser()["t_annulus_out"] - 17.5
    assert warned(preset(), "small-rise") == [list(np.flatnonzero(rise < 3.3) + 1)]


def test_a_change_of_regime_and_a_meter_s_end_are_named():
    fast = 'flow_annulus = ["4 L/min", "12 L/min", "16 L/min"]'
    plan = coilrig.plan(
        edited_rig("helical-condenser", (FLOWS, fast), (PRESSURES, 'p_tube = ["8 kPa"]'))
    )
    assert warned(plan, "regime-change") == [[2, 3]]
    assert warned(plan, "beyond-span") == [[3]]


def test_exponents_that_cannot_be_found_and_points_that_cannot_be_run_are_named():
    narrow = 'flow_annulus = ["5 L/min", "5.1 L/min", "5.2 L/min"]'
    cold = 'p_tube = ["1.5 kPa", "8 kPa"]'  # boils at 13 degC
    plan = coilrig.plan(edited_rig("helical-condenser", (FLOWS, narrow), (PRESSURES, cold)))
    assert not plan.workable
    assert warned(plan, "no-steady-state") == [[1, 2, 3]]
    assert any("cannot tell b" in each["message"] for each in plan.warnings)


def test_without_limits_the_uncertainty_is_unknown(capsys):
    lines = [x for x in preset_text("double-pipe").splitlines() if not x.startswith("limit =")]
    plan = coilrig.plan(parse_rig("\n".join(lines)), target=0.1)
    print_plan(plan, console())
    assert (plan.expected.typical, plan.improvements, plan.route.reached) == (None, [], False)
    assert "is unknown" in capsys.readouterr().out


def test_the_figure_has_a_bar_for_each_change():
    ax = figures.plan(preset(), Figure().subplots())
    reached = [each.forecast.typical for each in preset().improvements]
    bars = [bar.get_width() for bar in ax.patches]
    assert bars == pytest.approx(100 * np.array([*reached, preset().expected.typical]))
    assert "cannot work" in ax.get_xlabel()


@pytest.mark.extended
def test_an_evaporator_is_warned_of_its_bare_shell_and_its_apparent_film():
    plan = preset("helical-evaporator")
    hot = (plan.points["t_annulus_in"] + plan.points["t_annulus_out"]) / 2
    share = 100 * 10 * np.pi * 0.019 * 3.0 * (hot - 20) / plan.points["q_w"]
    (message,) = (each["message"] for each in plan.warnings if each["code"] == "heat-loss")
    assert float(message.split(" % ")[0].split()[-1]) == pytest.approx(share.max(), abs=1)
    assert plan.apparent
    assert not warned(preset("double-pipe"), "heat-loss")


@pytest.mark.extended
def test_a_rig_that_marches_between_two_taps_is_not_told_to():
    narrow = ("16 mm", "13 mm"), ("18 mm", "15 mm"), ("23 mm", "20 mm")
    assert not warned(coilrig.plan(edited_rig("steam-condenser", *narrow)), "pressure-drop")
    lumped = coilrig.plan(edited_rig("steam-condenser", *narrow, ('"marching"', '"consistent"')))
    (message,) = (each["message"] for each in lumped.warnings if each["code"] == "pressure-drop")
    assert message.endswith(". Use the marching method.")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": "10"}, "its unit"),
        ({"target": 10}, "under 100 %"),
        ({"at": {"p_tube": 5}}, "the campaign sets p_tube"),
        ({"at": {"t_anulus_in": 5}}, "did you mean"),
        ({"at": {"t_annulus_in": "5 kPa"}}, "t_annulus_in"),
        ({"at": {"t_annulus_in": "60 degC"}}, "no steady state at any point"),
    ],
)
def test_a_request_that_cannot_work_says_why(options, words):
    with pytest.raises(CoilrigError, match=words):
        coilrig.plan("helical-condenser", **options)


@pytest.mark.extended
@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_can_be_planned(name, capsys):
    plan = preset(name)
    assert np.isfinite(plan.expected.points).all()
    if plan.improvements:
        assert plan.improvements[0].forecast.typical < plan.expected.typical
    else:  # the sensors are all but out of its budget
        print_plan(plan, console())
        assert "No single change" in capsys.readouterr().out
        assert sum(plan.expected.sources.get(x, 0) for x in plan.points) < 0.1


@pytest.mark.extended
def test_the_command(cli, tmp_path):
    arguments = ("plan", "--rig", "double-pipe", "--figure", "plan.svg")
    found = json.loads(cli(*arguments, "--at", "t_tube_in=70 degC", "--json").stdout)
    assert set(found["points"]["t_tube_in"]) == {70}
    assert "<svg" in (tmp_path / "plan.svg").read_text()
    assert "exists already" in cli(*arguments, ok=False).stderr
