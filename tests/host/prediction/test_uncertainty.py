import json
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import t as student

import coilrig
from coilrig.views.rating import rating_lines
from tests.host.analysis import biased, campaigns
from tests.host.prediction.cases import NOMINAL
from tests.host.prediction.exchangers import (
    BUNDLE,
    INLETS,
    SHELL,
    bundle_campaign,
    bundle_ua,
    duty,
    rig,
)

AT = INLETS | {"flow_tube": 0.65, "flow_annulus": 0.4}
STEAM = NOMINAL["condenser"]
OLD = Path(__file__).parents[2] / "formats" / "1" / "result.json"


def half(rating, key="q_w"):
    low, high = rating.uncertainty.intervals[key]
    return np.log(high / low) / 2


def test_a_ua_measured_four_times_has_students_interval():
    measured = np.array([690.0, 700.0, 705.0, 712.0])
    q = np.array([duty(ua, INLETS, "counterflow") for ua in measured])
    table = INLETS | {"t_tube_out": 90 - q / 600, "t_annulus_out": 20 + q / 875}
    analysis = coilrig.analyze(rig('area = "2 m2"'), table)
    mean = np.mean(1 / measured)
    width = student.ppf(0.975, 3) * np.std(1 / measured, ddof=1) / 2 / mean
    ends = np.exp([-width, width])
    rating = coilrig.rate(None, INLETS, analysis)
    expected = [duty(end / mean, INLETS, "counterflow") for end in ends]
    assert rating.document["uncertainty"]["q_w"]["interval"] == pytest.approx(expected, rel=1e-6)
    assert "no limits of error" in rating.document["uncertainty_basis"]
    sized = coilrig.rate(None, INLETS, analysis, duty=rating["q_w"])
    assert sized.uncertainty.intervals["area_m2"] == pytest.approx(2 * ends, rel=1e-6)
    assert sized.uncertainty.intervals["ua_available_w_k"] == pytest.approx(ends / mean, rel=1e-6)
    assert "{:.0f} to {:.0f}".format(*expected) in "\n".join(rating_lines(rating))


@pytest.mark.parametrize("geometry", [BUNDLE + SHELL, BUNDLE, "tube_passes = 2"])
def test_a_thermometers_limit_moves_a_rating_as_a_biased_campaign_does(geometry):
    bench = rig(
        geometry, more='[channels.t_tube_out]\ncolumn = "x"\nunit = "degC"\nlimit = "0.5 K"'
    )
    table, standard = bundle_campaign(), 0.5 / sqrt(3)
    ratings = [
        coilrig.rate(
            None, AT, coilrig.analyze(bench, table | {"t_tube_out": table["t_tube_out"] + bias})
        )
        for bias in (0.0, -standard / 10, standard / 10)
    ]
    moved = 10 * np.log(ratings[1]["q_w"] / ratings[2]["q_w"])  # by two standard uncertainties
    scatter = half(coilrig.rate(None, AT, coilrig.analyze(rig(geometry), table)))
    assert half(ratings[0]) == pytest.approx(np.hypot(moved, scatter), rel=0.02)


@pytest.mark.extended
def test_a_joint_fits_interval_holds_the_truth_though_its_constants_are_loose():
    random, table, truth = np.random.default_rng(5), bundle_campaign(), duty(bundle_ua(AT), AT)
    held, widths = [], []
    for _ in range(100):
        noise = {key: table[key] + random.normal(0, 0.02, 12) for key in table if key[0] == "t"}
        analysis = coilrig.analyze(rig(BUNDLE), table | noise)
        rating = coilrig.rate(None, AT, analysis, fit="joint", force=True)
        low, high = rating.uncertainty.intervals["q_w"]
        held.append(low <= truth <= high)
        widths.append(
            half(rating)
            / np.log(analysis["joint"]["uncertainty"]["a"]["interval"][1] / analysis["joint"]["a"])
        )
    assert 88 <= sum(held) <= 99
    assert np.median(widths) < 0.05


def test_an_old_result_gives_what_its_band_gives_and_not_what_its_constants_do():
    result = json.loads(OLD.read_text())
    rating, fit = coilrig.rate(None, STEAM, result), result["correlation"]
    band = fit["band"]
    wider = np.interp(rating["re_tube"], band["re"], np.divide(band["high"], band["nu"])) ** 0.01
    law = {key: fit[key] for key in "abc"}
    ends = [
        coilrig.rate("helical-condenser", STEAM, law | {"a": law["a"] * x})["q_w"]
        for x in (1 / wider, wider)
    ]
    assert half(rating) == pytest.approx(100 * np.log(ends[1] / ends[0]) / 2, rel=0.02)
    assert fit["uncertainty"]["a"]["interval"][1] > 10 * fit["a"]

    without_points = coilrig.rate(None, STEAM, result | {"points": []})
    assert without_points.uncertainty.basis == "the fit's band"
    assert half(without_points) == pytest.approx(half(rating), rel=1e-3)


def test_the_annulus_laws_error_cancels_where_it_was_fitted():
    table = campaigns.liquid()
    plain, doubted = (
        coilrig.analyze(campaigns.edited_rig("double-pipe", *swap), table)
        for swap in ((), [("[method]", '[method]\nannulus_limit = "25 %"')])
    )
    assert (
        doubted["correlation"]["band"]["high"][10] > 1.05 * plain["correlation"]["band"]["high"][10]
    )
    at = {name: np.exp(np.log(table[name]).mean()) for name in NOMINAL["liquid"]}
    assert half(coilrig.rate(None, at, doubted)) == pytest.approx(
        half(coilrig.rate(None, at, plain)), 0.2
    )


def test_a_row_without_a_result_has_no_interval_and_constants_have_none():
    rating = coilrig.rate(None, STEAM | {"flow_annulus": [0.08, 0.0]}, OLD)
    first, second = rating.document["uncertainty"]["t_annulus_out"]["interval"]
    assert first[0] < rating["t_annulus_out"][0] < first[1]
    assert second == [None, None]
    typed = coilrig.rate(rig(), INLETS, "ua=700")
    assert typed.document["uncertainty"] == {}
    assert "No uncertainty: constants carry none" in "\n".join(rating_lines(typed))


@pytest.mark.parametrize("fit", ["energy-balance", "joint"])
def test_a_reconciled_fit_rates_with_the_errors_that_remain(fit):
    """The condensate is weighed to 1 %, unless the two duties cannot say which flow is wrong."""
    truth, bench = biased.weighed(pressures=(3.8, 5.7, 8.2)), biased.rig(biased.WEIGHED)
    at = {name: truth[name][8] for name in ("p_tube", "t_tube_out", "t_annulus_in", "flow_annulus")}
    for errors, most in (({"p_tube": 0.4, "flow_annulus": 0.005}, 0.02), ({"flow_tube": 0.5}, 9)):
        analysis = coilrig.analyze(bench, biased.read(truth, errors), reconcile=True)
        rating = coilrig.rate(None, at, analysis, fit=fit)
        low, high = rating.uncertainty.intervals["q_w"]
        assert low < truth["true_q"][8] < high
        assert half(rating) < most
