import json
from math import pi

import ht
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from iapws import IAPWS97

import coilrig
from coilrig import CoilrigError
from coilrig.emulator.forward import steady_state
from coilrig.physics.films.laws import PowerLaw
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import D_I, D_O, WALL, water
from tests.host.prediction.cases import (
    FAILURES,
    LAWS,
    NOMINAL,
    both_arrangements,
    conditions,
    every_service,
    rig_of,
    wild_conditions,
    wild_laws,
)

FLORES = LAWS["condenser"]
CHECK_POINT = NOMINAL["condenser"]
CHECK_POINT_LAW = {"a": 1516.6, "b": 0, "c": 0}


def rate(service, law=None, arrangement="counter", options=None, **changes):
    at = {key: value for key, value in (NOMINAL[service] | changes).items() if value is not None}
    return coilrig.rate(rig_of(service, arrangement), at, law or LAWS[service], **options or {})


def test_the_check_point_comes_back_from_its_own_nusselt_number():
    rating = rate("condenser", CHECK_POINT_LAW, flow_annulus="5 L/min")
    expected = {
        "q_w": 2367.9,
        "t_annulus_out": 24.3,
        "flow_tube": 9.6188e-4,
        "l_subcool_m": 0.56286,
        "lmtd_k": 20.820,
        "u_w_m2k": 1262.9,
        "alpha_annulus_w_m2k": 2872.1,
        "re_tube": 19210,
    }
    assert {key: rating[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert rating["flags"] == ["sonic-inlet"]


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        ({"duty": "2.3679 kW"}, {}),
        ({"duty": 2367.9}, {"t_tube_out": None, "flow_tube": 9.6188e-4}),
        ({}, {"t_annulus_out": 24.3}),
        ({}, {"flow_tube": "0.96188 g/s"}),
    ],
)
def test_each_way_of_asking_for_the_check_points_duty_gives_its_length(options, changes):
    rating = rate("condenser", CHECK_POINT_LAW, options=options, **changes)
    assert rating["length_m"] == pytest.approx(3.5, rel=3e-4)
    assert rating.document["sought"] == "length"


@both_arrangements
@pytest.mark.parametrize(("t_tube", "t_annulus"), [(60.0, 20.0), (10.0, 85.0)])
def test_liquids_follow_effectiveness_and_ntu(arrangement, t_tube, t_annulus):
    rating = rate("liquid", None, arrangement, t_tube_in=t_tube, t_annulus_in=t_annulus)
    tube = water((t_tube + rating["t_tube_out"]) / 2)
    annulus = water((t_annulus + rating["t_annulus_out"]) / 2)
    inner = campaigns.tube_film(LAWS["liquid"].values(), 0.05, tube)
    ua = pi * D_O * 3.5 / (1 / campaigns.straight_film(0.14, annulus) + WALL + D_O / D_I / inner)
    least, most = 0.05 * tube.cp * 1e3, 0.14 * annulus.cp * 1e3
    subtype = "counterflow" if arrangement == "counter" else "parallel"
    effectiveness = ht.effectiveness_from_NTU(ua / least, least / most, subtype)
    assert rating["q_w"] == pytest.approx(effectiveness * least * abs(t_tube - t_annulus), rel=1e-5)
    assert rating["effectiveness"] == pytest.approx(effectiveness, rel=1e-5)


@pytest.mark.parametrize(
    ("service", "arrangement", "changes"),
    [
        ("condenser", "counter", {}),
        ("condenser", "counter", {"t_tube_in": 62.0}),
        ("condenser", "parallel", {}),
        ("evaporator", "counter", {}),
        ("evaporator", "parallel", {}),
        ("evaporator", "counter", {"flow_tube": 2.5e-4}),  # superheated
        ("evaporator", "parallel", {"flow_tube": 2.5e-4}),
        ("liquid", "counter", {}),
        ("liquid", "parallel", {}),
    ],
)
def test_it_agrees_with_the_emulators_own_forward_model(service, arrangement, changes):
    inlets = {"p_tube": 101.325, "p_annulus": 101.325} | NOMINAL[service] | changes
    law = PowerLaw(**LAWS[service])
    truth = steady_state(rig_of(service, arrangement), law, inlets, annulus_factor=0.8)
    if service == "condenser":
        changes = changes | {"t_tube_out": None, "flow_tube": truth["flow_tube"]}
    rating = rate(service, LAWS[service] | {"annulus_factor": 0.8}, arrangement, **changes)
    for key in ("t_tube_out", "t_annulus_out"):
        assert rating[key] == pytest.approx(truth[key], abs=1e-3)


def test_a_condenser_that_is_given_far_more_steam_than_it_condenses_is_rated():
    drawn = rate("condenser", t_tube_out=None)
    flooded = rate("condenser", t_tube_out=None, flow_tube=4 * drawn["m_vapor_kg_s"])
    assert (flooded["q_w"], flooded["quality_out"]) == pytest.approx((drawn["q_w"], 0.75), 1e-4)


@every_service
@both_arrangements
@settings(max_examples=8)
@given(data=st.data())
def test_rating_then_reducing_returns_the_inputs(service, arrangement, data):
    rig, law = rig_of(service, arrangement), LAWS[service]
    inlets = data.draw(conditions(service, metered=data.draw(st.booleans())))
    rating = coilrig.rate(rig, inlets, law)
    # Reducing cannot see an idle length, and takes a superheat within sensor error as wet.
    assume(not {"pinch", "no-boiling"} & set(rating["flags"]))
    assume(not 0 < rating.get("superheat_k", 0) < 2)
    points = coilrig.reduce(rig, {name: rating[name] for name in rig.required})
    re, pr = points["re_tube"][0], points["pr_tube"][0]
    assert points["nu_tube"][0] == pytest.approx(law["a"] * re ** law["b"] * pr ** law["c"], 1e-3)
    assert points["q_w"][0] == pytest.approx(rating["q_w"], rel=1e-6)
    if service == "condenser" and "flow_tube" in inlets:
        condensed = inlets["flow_tube"] * (1 - rating["quality_out"])
        assert points["m_vapor_kg_s"][0] == pytest.approx(condensed, rel=1e-6)
    sized = coilrig.rate(rig, inlets, law, duty=rating["q_w"])
    assert sized["length_m"] == pytest.approx(rig.exchanger.length, rel=1e-4)


@every_service
@settings(max_examples=10)
@given(data=st.data())
def test_no_finite_input_gives_an_unflagged_non_finite_result(service, data):
    rig = rig_of(service, data.draw(st.sampled_from(["counter", "parallel"])))
    rows, law = data.draw(wild_conditions(service)), data.draw(wild_laws)
    duty = data.draw(st.none() | st.floats(1, 5000) | st.floats(-1e308, 1e308))
    rating = coilrig.rate(rig, campaigns.columns(rows), law, duty=duty)
    for row, flags in enumerate(rating["flags"]):
        finite = {bool(np.isfinite(values[row])) for values in rating.results.values()}
        assert finite == {not FAILURES & set(flags)}
    json.dumps(rating.document, allow_nan=False)
    if FAILURES & set(rating["flags"][0]):
        with pytest.raises(CoilrigError, match=r"^(?!.*\bnan\b)"):
            coilrig.rate(rig, rows[0], law, duty=duty)


def test_a_bad_row_leaves_the_others_alone():
    rating = rate("condenser", flow_annulus=[0.083224, np.nan, 0.0], t_annulus_in=[17.5, 17.5, 20])
    assert rating["flags"] == [["sonic-inlet"], ["missing-input"], ["no-duty"]]
    assert rating["q_w"][0] == pytest.approx(rate("condenser")["q_w"], rel=1e-12)


def test_steam_beyond_the_condensers_capacity_leaves_wet():
    capacity = rate("condenser", t_tube_out=None)
    assert "saturated-condensate" in [entry["code"] for entry in capacity.warnings]
    flooded = rate("condenser", t_tube_out=None, flow_tube=2e-3)
    latent = (IAPWS97(P=8.2e-3, x=1).h - IAPWS97(P=8.2e-3, x=0).h) * 1e3
    assert flooded["q_w"] == pytest.approx(capacity["q_w"], rel=1e-6)
    assert flooded["quality_out"] == pytest.approx(1 - flooded["q_w"] / latent / 2e-3, rel=1e-5)
    assert "wet-outlet" in flooded["flags"]


def test_steam_that_reads_below_saturation_is_saturated():
    flow = rate("condenser", t_tube_out=41.0)["flow_tube"]
    rating = rate("condenser", t_tube_out=None, flow_tube=flow, t_tube_in=20.0)
    assert rating["t_tube_out"] == pytest.approx(41.0, abs=2e-4)


def test_a_trickle_of_feed_leaves_at_the_heating_waters_temperature():
    rating = rate("evaporator", {"a": 30, "b": 0, "c": 0}, flow_tube=1e-5)
    assert "pinch" in rating["flags"]
    assert rating["t_tube_out"] == pytest.approx(79.5, abs=1e-3)
    assert rating["q_w"] == pytest.approx(1e-2 * (water(79.5, 21.5).h - water(31, 21.5).h), 1e-5)


def test_a_feed_that_does_not_boil_is_a_laminar_liquid():
    rating = rate("evaporator", t_annulus_in=55.0)
    as_liquid = coilrig.rate(
        campaigns.edited_rig(
            "helical-evaporator", ('service = "evaporator"', 'service = "liquid"')
        ),
        NOMINAL["evaporator"] | {"t_annulus_in": 55.0, "flow_tube": 0.01},
        {"a": 3.66, "b": 0, "c": 0},
    )
    assert (rating["quality_out"], rating["flags"]) == (0, ["no-boiling"])
    fast = rate("evaporator", t_annulus_in=55.0, flow_tube=0.01)
    assert fast["t_tube_out"] == pytest.approx(as_liquid["t_tube_out"], abs=2e-3)


def test_liquids_at_one_temperature_exchange_nothing():
    rating = rate("liquid", t_tube_in=20.0)
    assert (rating["q_w"], rating["t_tube_out"], rating["t_annulus_out"]) == (0, 20, 20)
    assert rating["u_w_m2k"] == pytest.approx(rate("liquid", t_tube_in=20.1)["u_w_m2k"], rel=2e-3)


def test_an_exponent_above_one_gives_the_stable_of_its_two_duties():
    # Through the check point, as steep as the 2015 fit for Carrol-water.
    law = {"a": 1516.6 / 19210**1.2, "b": 1.2, "c": 0}
    assert rate("condenser", law)["q_w"] == pytest.approx(2367.9, rel=2e-4)
    with pytest.raises(CoilrigError, match="exponent of Re above 1"):
        rate("condenser", {"a": 1e-7, "b": 1.9, "c": 0})


def test_each_correlation_is_flagged_outside_its_range():
    ranged = FLORES | {"re_range": (7200, 23200)}
    assert "out-of-range" not in rate("condenser", ranged)["flags"]
    beyond = rate("condenser", ranged, p_tube=15.0, flow_annulus="9 L/min")
    assert {"out-of-range", "annulus-out-of-range"} <= set(beyond["flags"])
    assert any("Re 7,200 to 23,200" in entry["message"] for entry in beyond.warnings)


@both_arrangements
def test_an_impossible_duty_is_answered_with_the_most_that_can_be_had(arrangement):
    with pytest.raises(CoilrigError, match="no length passes 9000 W") as refusal:
        rate("liquid", None, arrangement, {"duty": "9 kW"})
    most = float(str(refusal.value).split("can exchange is ")[1].split()[0])
    tube, annulus = 0.05 * 4180, 0.14 * 4182
    rate_of_heat = tube if arrangement == "counter" else 1 / (1 / tube + 1 / annulus)
    assert most == pytest.approx(40 * rate_of_heat, rel=1e-3)


@pytest.mark.parametrize(
    ("service", "changes", "message"),
    [
        ("condenser", {"t_annulus_in": 50.0}, "nothing condenses.*41.979"),
        ("condenser", {"t_tube_out": 17.0}, "cannot leave at 17 degC"),
        ("condenser", {"p_tube": "8.2 Pa"}, "p_tube is 0.0082 kPa"),
        ("condenser", {"p_tube": "-77 kPa gauge"}, "no ambient pressure"),
        ("condenser", {"p_tube": None}, "p_tube is not given"),
        ("condenser", {"p_tube": "8.2"}, "p_tube: .* needs a number and its unit"),
        ("condenser", {"p_tube": 900.0, "flow_annulus": 0.005}, "would boil"),
        ("condenser", {"flow_tube": 1e-3, "t_annulus_out": 24}, "each fix the duty"),
        ("condenser", {"t_anulus_in": 20.0}, "did you mean t_annulus_in"),
        ("evaporator", {"t_annulus_in": 25.0}, "does not heat a feed"),
        ("liquid", {"flow_tube": 0.0}, "flow_tube is 0"),
        ("liquid", {"t_tube_in": 120.0}, "not liquid at t_tube_in 120"),
        ("liquid", {"t_tube_out": 70.0}, "wrong way"),
    ],
)
def test_a_refusal_names_its_cause(service, changes, message):
    with pytest.raises(CoilrigError, match=message):
        rate(service, **changes)


def test_a_gauge_pressure_takes_the_ambient_one():
    rating = rate("condenser", p_tube="-77.2 kPa gauge", p_ambient="854 hPa")
    assert rating["t_sat_c"] == pytest.approx(41.979, abs=1e-3)


class TestWhereTheCorrelationComesFrom:
    @pytest.fixture
    def table(self):
        return campaigns.condenser(pressures=(3.8, 6.8, 8.9), litres=(4.0, 5.0, 6.5), factor=0.8)

    @pytest.fixture
    def analysis(self, table):
        return coilrig.analyze("helical-condenser", table)

    def test_the_joint_fit_brings_its_rig_and_its_annulus_factor(self, table, analysis):
        inlets = {name: table[name] for name in CHECK_POINT}
        rating = coilrig.rate(None, inlets, analysis, fit="joint")
        assert rating["t_annulus_out"] == pytest.approx(table["t_annulus_out"], abs=2e-3)
        assert rating.case.correlation.annulus_factor == pytest.approx(0.8, rel=1e-2)

    def test_a_fit_by_the_published_method_is_rated_by_it(self, table):
        analysis = coilrig.analyze(
            "helical-condenser", table, method="published", exponents={"c": 1 / 3}
        )
        rating = coilrig.rate(None, {name: table[name] for name in CHECK_POINT}, analysis)
        assert rating["q_w"] == pytest.approx(analysis.points["q_w"], rel=0.03)

    def test_a_published_joint_fit_keeps_the_diameter_ratio_that_it_was_fitted_with(self, table):
        analysis = coilrig.analyze("helical-condenser", table, method="published")
        inlets = {name: table[name] for name in CHECK_POINT}
        rating = coilrig.rate(None, inlets, analysis, fit="joint")
        assert rating["t_annulus_out"] == pytest.approx(table["t_annulus_out"], abs=2e-3)

    def test_an_apparent_fit_is_used_and_said(self, analysis):
        apparent = analysis.document | {"correlation": analysis["correlation"] | {"apparent": True}}
        assert coilrig.rate(None, CHECK_POINT, apparent).warnings[0]["code"] == "apparent-fit"

    def test_a_doubtful_fit_needs_force(self, analysis):
        doubtful = analysis.document | {
            "correlation": analysis["correlation"] | {"physical": False}
        }
        with pytest.raises(CoilrigError, match=r"non-physical.*--force"):
            coilrig.rate(None, CHECK_POINT, doubtful)
        forced = coilrig.rate(None, CHECK_POINT, doubtful, force=True)
        assert forced.warnings[0]["code"] == "doubtful-fit"

    def test_a_result_of_another_service_is_refused(self, analysis):
        with pytest.raises(CoilrigError, match="of condenser service"):
            coilrig.rate("double-pipe", NOMINAL["liquid"], analysis)

    def test_the_rig_file_has_the_default(self):
        section = "[correlation]\na = 1516.6\nb = 0\nc = 0\n[alarms]"
        rig = campaigns.edited_rig("helical-condenser", ("[alarms]", section))
        assert coilrig.rate(rig, CHECK_POINT)["q_w"] == pytest.approx(2367.9, rel=1e-4)

    @pytest.mark.parametrize(
        ("given", "message"),
        [
            (None, r"no \[correlation\]"),
            ("a=1,684,b=0,69,c=1", "decimal point"),
            ("a=1,b=0.7", "lacks c"),
            ("a=-1,b=0.7,c=1", "above zero"),
            ("a=nan,b=0.7,c=1", "finite number"),
            ("a=1,b=0.7,c=1,re_range=9..1", "lowest and highest"),
            ("nothing.json", "no such file"),
            (__file__, "is not JSON"),
        ],
    )
    def test_a_bad_one_is_refused(self, given, message):
        with pytest.raises(CoilrigError, match=message):
            coilrig.rate("helical-condenser", CHECK_POINT, given)
