"""Reconciliation against campaigns whose truth and biases are known."""

import json

import numpy as np
import pytest
from iapws import IAPWS97

from coilrig import CoilrigError, analyze
from coilrig.analysis.reconciliation import balances, unknowns
from coilrig.rig.loader import parse_rig, preset_text
from coilrig.shipped import EXAMPLES
from tests.host.analysis import biased, campaigns
from tests.host.analysis.biased import (
    FLOW_LIMIT,
    MATCHED,
    WEIGHED,
    drawn,
    expanded,
    holds,
    messages,
    read,
    rig,
    weighed,
)

BIASES = {"t_annulus_in": 0.1, "t_annulus_out": -0.1, "p_tube": 0.4, "flow_annulus": 0.005}


def reconciled(rig_, table, **options):
    return analyze(rig_, table, reconcile=True, **options)


def estimates(analysis):
    return {each["sensor"]: each for each in analysis["reconciliation"]["biases"]}


def test_one_balance_at_one_point_is_the_weighted_mean():
    """Two independent readings of Tsat, by hand."""
    t_sat = [IAPWS97(P=kpa / 1e3, x=1).T - 273.15 for kpa in (8.15, 8.2, 8.25)]
    by_pressure, by_thermometer = (
        (10 * (t_sat[2] - t_sat[0]) * 0.512) ** 2 / 3,
        0.2**2 / 3 + 0.05**2,
    )
    found = reconciled(rig(), campaigns.CHECK_POINT | {"t_tube_in": t_sat[1] + 0.3})
    point, weight = found["points"][0], by_pressure / (by_pressure + by_thermometer)
    assert point["t_sat_c"] == pytest.approx(t_sat[1] + 0.3 * weight, abs=0.002)
    standard = point["uncertainty"]["t_sat_c"]["standard"]
    assert standard == pytest.approx(np.sqrt(weight * by_thermometer), rel=0.01)


@pytest.mark.parametrize(
    ("added", "figures"),
    [
        ((), (30, 27, 26)),
        ((MATCHED,), (21, 22, 20)),
        ((WEIGHED,), (5.9, 5.1, 5.0)),
        ((WEIGHED, MATCHED), (2.0, 2.5, 3.0)),
    ],
)
def test_each_measurement_gains_what_the_method_says(added, figures, monkeypatch):
    """A whole campaign can do better than one point, as its points tell the biases apart."""
    table = weighed() if WEIGHED in added else campaigns.condenser()
    assert (100 * expanded(reconciled(rig(*added), table))[[0, 14, 29]] / figures).max() < 1.08
    monkeypatch.setattr(balances, "USUAL_K", 1e-4)  # the method's figures have no scatter
    monkeypatch.setattr(balances, "USUAL_SHARE", 1e-5)
    monkeypatch.setattr(unknowns, "_BARE", 1e-3)  # and no loss to the room
    alone = [{name: values[row] for name, values in table.items()} for row in (0, 14, 29)]
    found = [100 * expanded(reconciled(rig(*added), point))[0] for point in alone]
    assert found == pytest.approx(figures, rel=0.1)


def test_the_biases_are_found_and_the_readings_kept():
    truth = weighed()
    table = read(truth, BIASES)
    given = {name: values.copy() for name, values in table.items()}
    found = reconciled(rig(WEIGHED), table)
    record, biases = found["reconciliation"], estimates(found)
    assert biases["p_tube"]["estimate"] == pytest.approx(0.4, abs=0.02)
    assert biases["flow_annulus"]["estimate"] == pytest.approx(0.3, abs=0.04)
    assert (biases["flow_annulus"]["limit"], biases["flow_annulus"]["unit"]) == (0.45, "L/min")
    assert holds(found, truth["true_alpha"]).all()
    assert record["before"] == pytest.approx(np.median(expanded(analyze(rig(), table))), rel=0.01)
    assert record["after"] == pytest.approx(np.median(expanded(found)))
    assert record["readings"]["p_tube"] == list(given["p_tube"])
    assert all((table[name] == given[name]).all() for name in given)
    assert (found.measurements.columns["p_tube"] == given["p_tube"]).all()
    json.dumps(found.document, allow_nan=False)


def test_the_joint_band_holds_the_truth_where_the_annulus_law_is_wrong():
    truth = weighed(factor=1.2)
    found = reconciled(rig(WEIGHED), read(truth, BIASES))
    assert not holds(found, truth["true_alpha"]).any()
    band, (a, b, c) = found["joint"]["band"], campaigns.FLORES
    nu = a * np.array(band["re"]) ** b * band["pr"] ** c
    assert ((band["low"] < nu) & (nu < band["high"])).all()
    rests = {each["fit"]: each["assumption"] for each in found["reconciliation"]["bands"]}
    assert "taken as exact" in rests["correlation"]
    assert "fitted" in rests["joint"]


def test_an_ordinary_analysis_corrects_nothing_and_foresees_the_gain():
    table = read(weighed(), BIASES)
    plain = analyze(rig(WEIGHED), table)
    assert [point["p_tube"] for point in plain["points"]] == list(table["p_tube"])
    assert not plain["reconciliation"]["applied"]
    reached = np.median(expanded(reconciled(rig(WEIGHED), table)))
    assert plain["reconciliation"]["after"] == pytest.approx(reached, rel=0.02)


def test_the_rig_file_can_ask_for_it_and_be_overruled():
    asking = campaigns.edited_rig("helical-condenser", ("[method]", "[method]\nreconcile = true"))
    assert analyze(asking, campaigns.condenser())["reconciliation"]["applied"]
    assert not analyze(asking, campaigns.condenser(), reconcile=False)["reconciliation"]["applied"]


def test_monte_carlo_draws_from_what_remains():
    found = reconciled(rig(WEIGHED), weighed(pressures=(5.7, 8.2)), monte_carlo=200)
    entry = found["points"][3]["uncertainty"][biased.FILM]
    assert entry["monte_carlo"]["standard"] == pytest.approx(entry["standard"], rel=0.15)


def test_a_meter_far_outside_its_limit_is_named_and_corrected():
    truth, random = weighed(), np.random.default_rng(1)
    biases = drawn(random) | {"flow_annulus": 3 * FLOW_LIMIT}
    found = reconciled(rig(WEIGHED), read(truth, biases, random))
    assert "The suspect: flow_annulus reads 1.3 L/min high" in messages(found, "gross-error")[0]
    assert holds(found, truth["true_alpha"]).mean() > 0.9


def test_a_wrong_gain_within_the_limit_is_no_gross_error():
    truth = weighed()
    found = reconciled(rig(WEIGHED), truth | {"flow_annulus": 1.06 * truth["flow_annulus"]})
    assert not messages(found, "gross-error")
    assert holds(found, truth["true_alpha"]).all()


@pytest.mark.parametrize("wrong", ["flow_tube", "flow_annulus"])
def test_either_flow_s_gain_could_be_the_wrong_one(wrong):
    truth = weighed()
    found = reconciled(rig(WEIGHED), truth | {wrong: 0.8 * truth[wrong]})
    assert {"flow_tube", "flow_annulus"} <= set(found["reconciliation"]["suspects"])
    assert holds(found, truth["true_alpha"]).all()


def test_where_the_data_cannot_name_the_suspect_it_says_so():
    truth = campaigns.liquid(tube_litres=(2.2,), litres=(8.5,))
    found = reconciled(rig(preset="double-pipe"), read(truth, {"flow_tube": 0.2}))
    assert "cannot tell whether" in messages(found, "gross-error")[0]
    assert {"flow_tube", "flow_annulus"} <= set(found["reconciliation"]["suspects"])
    assert holds(found, truth["true_ua"], "ua_w_k").all()


def test_a_slip_in_one_weighing_is_left_out():
    truth, random = weighed(), np.random.default_rng(2)
    table = read(truth, BIASES, random)
    table["flow_tube"][[6, 20]] *= [1.3, np.nan]
    found = reconciled(rig(WEIGHED), table)
    assert [x["points"] for x in found["warnings"] if x["code"] == "gross-error"] == [[7]]
    assert holds(found, truth["true_alpha"]).all()
    assert np.median(expanded(found)) < 0.06


@pytest.mark.parametrize(
    ("truth", "biases", "word"),
    [
        ({"t_steam": 60.0}, {}, "superheat"),
        ({}, {"t_tube_in": 0.8}, "superheat"),
        ({}, {"t_tube_in": -0.8}, "air"),
    ],
)
def test_superheat_and_air_are_not_taken_for_a_bias(truth, biases, word):
    table = weighed(**truth)
    found = reconciled(rig(WEIGHED), read(table, biases))
    assert word in messages(found, "gross-error")[0]
    assert found["reconciliation"]["redundancy"] == ["duties"]
    assert abs(estimates(found)["p_tube"]["estimate"]) < 0.05
    assert abs(estimates(found)["flow_annulus"]["estimate"]) < 0.02
    assert holds(found, table["true_alpha"]).all()


def test_a_balance_that_is_left_out_leaves_its_suspect_in_doubt():
    truth = weighed(pressures=(6.8, 8.2, 8.9))
    found = reconciled(rig(WEIGHED), read(truth, {"p_tube": 1.5}))
    assert "p_tube reads 1.5 kPa high" in messages(found, "gross-error")[0]
    assert holds(found, truth["true_alpha"]).all()


def aired(share):
    """The transducer reads the air too, and the thermometer the steam's partial pressure."""
    truth = weighed()
    return truth | {"p_tube": truth["p_tube"] / (1 - share)}


def test_air_that_is_seen_counts_as_uncertainty():
    table = read(aired(0.06), {"p_tube": 0.3})
    found = reconciled(rig(WEIGHED), table)
    assert "air" in found["reconciliation"]["suspects"]
    assert holds(found, table["true_alpha"]).all()


def test_air_that_is_not_seen_moves_the_result_as_the_note_says():
    table = aired(0.01)  # 0.17 to 0.19 K of Tsat
    found = reconciled(rig(WEIGHED), table)
    held = found["reconciliation"]["balances"][0]
    error = np.median([x[biased.FILM] for x in found["points"]] / table["true_alpha"]) - 1
    assert held["hidden_effect"] * 0.18 / held["hidden"] == pytest.approx(-error, rel=0.2)


def test_a_warm_room_that_was_not_measured_is_no_gross_error():
    truth = weighed()
    gain = 2.1 * (31 - (truth["t_annulus_out"] + 17.5) / 2) / truth["flow_annulus"] / 4184
    found = reconciled(rig(WEIGHED, MATCHED), read(truth, {"t_annulus_out": gain}))
    assert not messages(found, "gross-error")
    assert holds(found, truth["true_alpha"]).all()


def test_superheat_that_one_pressure_cannot_show_is_a_stated_assumption():
    found = reconciled(rig(WEIGHED), read(weighed(pressures=(8.2,)), {"t_tube_in": 1.2}))
    (warning,) = (each for each in found["warnings"] if each["code"] == "assumed-saturation")
    held = found["reconciliation"]["balances"][0]
    assert warning["level"] == "warning"
    assert held["hidden"] > 1.2
    assert held["without"] > 2 * found["reconciliation"]["after"]
    several = reconciled(rig(WEIGHED), weighed())["warnings"]
    assert [x["level"] for x in several if x["code"] == "assumed-saturation"] == ["note"]


def losing(conductance):
    """Hot water outside the tube, which loses heat to a room at 20 degC before its thermometer."""
    table = campaigns.liquid(inlets=(17.5, 70.0))
    loss = conductance * ((table["t_annulus_in"] + table["t_annulus_out"]) / 2 - 20)
    return table | {"t_annulus_out": table["t_annulus_out"] - loss / table["flow_annulus"] / 4187}


@pytest.mark.parametrize("conductance", [2.1, 12.0])
def test_a_heat_loss_is_not_taken_for_a_bias(conductance):
    table = losing(conductance)
    found = reconciled(rig(preset="double-pipe"), table)
    stated = messages(found, "heat-loss")[0].split("about ")[1].split(" W/(m K)")[0]
    assert float(stated) == pytest.approx(conductance / 3.5, rel=0.15)
    assert all(abs(x["estimate"]) < 0.15 * x["limit"] for x in estimates(found).values())
    assert holds(found, table["true_ua"], "ua_w_k").all()


def test_a_loss_that_one_operating_point_cannot_show_is_not_absorbed_in_silence():
    """The thesis's rows, whose tube takes up 84 to 87 % of the duty: 0.60 W/(m K)."""
    found = reconciled("helical-evaporator", EXAMPLES / "evaporator-2020-measured.csv")
    (message,) = messages(found, "heat-loss")
    assert float(message.split(" W/(m K)")[0].split()[-1]) == pytest.approx(0.6, rel=0.25)
    meter = estimates(found)["flow_annulus"]
    assert abs(meter["estimate"]) < meter["after"]


def test_two_liquid_duties_correct_the_worse_meter():
    truth = campaigns.liquid()
    found = reconciled(rig(preset="double-pipe"), read(truth, {"flow_annulus": 0.006}))
    meter = estimates(found)["flow_annulus"]
    assert meter["estimate"] == pytest.approx(0.36, abs=meter["after"])
    assert meter["after"] < meter["before"] / 2
    assert found["reconciliation"]["after"] < found["reconciliation"]["before"]
    assert holds(found, truth["true_alpha"]).all()


def test_a_wet_outlet_of_an_evaporator_reads_tsat():
    found = reconciled(
        rig(preset="helical-evaporator"), read(campaigns.evaporator(), {"p_tube": 0.4})
    )
    assert estimates(found)["p_tube"]["estimate"] == pytest.approx(0.4, abs=0.07)


def test_steam_outside_the_tube_has_both_balances():
    added = (
        '\n[channels.t_annulus_in]\nunit = "degC"\nlimit = "0.05 K"\n'
        '[channels.flow_annulus]\nunit = "g/s"\nlimit = "0.2 %"\n'
    )
    rows = []
    for kpa, flow, rise in ((120, 0.3, 30), (160, 0.5, 26), (200, 0.7, 24), (120, 0.7, 19)):
        vapor, liquid = (IAPWS97(P=kpa / 1e3, x=x) for x in (1, 0))
        gain = campaigns.water(20 + rise).h - campaigns.water(20).h
        rows.append(
            {"p_annulus": kpa + 0.8, "t_annulus_in": vapor.T - 273.15, "flow_tube": flow}
            | {"flow_annulus": flow * gain / (vapor.h - liquid.h)}
            | {"t_tube_in": 20, "t_tube_out": 20 + rise}
        )
    found = reconciled(rig(added, preset="steam-heater"), campaigns.columns(rows))
    assert found["reconciliation"]["redundancy"] == ["saturation", "duties"]
    assert estimates(found)["p_annulus"]["estimate"] == pytest.approx(0.8, abs=0.12)
    assert not messages(found, "gross-error")


def test_without_redundancy_it_names_the_measurement_to_add():
    found = reconciled(rig(), campaigns.CHECK_POINT)
    assert "weigh the condensate (flow_tube)" in messages(found, "no-redundancy")[0]
    assert found["points"] == analyze(rig(), campaigns.CHECK_POINT)["points"]


def test_a_sensor_without_a_limit_is_not_believed():
    found = reconciled(rig(), weighed())
    assert found["reconciliation"]["redundancy"] == ["saturation"]
    assert "flow_tube" in messages(found, "no-limit")[0]


def test_matched_sensors_earn_credit_without_reconciling():
    pair = '\n[[matched]]\nchannels = ["t_shell_in", "t_annulus_out"]\nlimit = "0.03 K"\n'
    point = analyze(rig(pair), campaigns.CHECK_POINT)["points"][0]
    budget = point["uncertainty"]["q_w"]["budget"]
    by_hand = point["q_w"] * 0.03 / np.sqrt(3) / 6.8
    assert np.hypot(budget["t_annulus_in"], budget["t_annulus_out"]) == pytest.approx(by_hand, 0.01)
    assert budget["matched"] < 0.05 * by_hand


@pytest.mark.parametrize(
    ("channels", "limit", "words"),
    [
        (["t_tube_in", "t_wall"], "0.02 K", "no channel 't_wall'"),
        (["t_tube_in", "p_tube"], "0.02 K", "of one kind"),
        (["t_tube_in"], "0.02 K", "two or more"),
        (["t_tube_in", "t_tube_in"], "0.02 K", "named twice"),
        (["t_tube_in", "t_tube_out"], "1 %", "matched.limit"),
    ],
)
def test_a_match_that_cannot_be_is_refused(channels, limit, words):
    text = (
        f'{preset_text("helical-condenser")}\n[[matched]]\nchannels = {channels}\nlimit = "{limit}"'
    )
    with pytest.raises(CoilrigError, match=words):
        parse_rig(text)
