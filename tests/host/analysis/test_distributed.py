"""The stored campaigns of a distributed model, each with its right outcome."""

import re

import numpy as np
import pytest

import coilrig
from coilrig.analysis.result.tables import result_tables
from tests.host.analysis.distributed import (
    CAUSES,
    FILM,
    analysed,
    errors,
    inside,
    stored,
    warned,
    with_method,
)


def test_a_narrow_bore_has_only_an_apparent_film():
    result, truth = analysed("narrow-bore")
    assert errors(result, truth).max() < -0.8
    assert "Measure p_tube_out" in warned(result)["pressure-drop"]["message"]
    assert result["correlation"]["apparent"]
    assert result["joint"]["apparent"]
    assert "pressure-drop" in result["correlation"]["apparent_because"]


@pytest.mark.extended
def test_marching_cannot_save_a_narrow_bore():
    result, _ = analysed("narrow-bore", "marching")
    assert {"pressure-drop", "choked"} <= warned(result).keys()
    assert result["correlation"]["apparent"]


def test_a_coils_subcooling_film_is_a_gap_in_the_lumped_model():
    result, truth = analysed("wide-bore-one-tap")
    assert warned(result).keys() & CAUSES == {"model-gap"}
    worst = int(re.search(r"to \+(\d+) %", warned(result)["model-gap"]["message"])[1])
    assert worst == pytest.approx(100 * errors(result, truth).max(), abs=5)
    assert result["correlation"]["apparent"]


@pytest.mark.parametrize("name", ["wide-bore-one-tap", "wide-bore-two-taps", "wide-range"])
def test_marching_finds_a_condensing_film(name):
    result, truth = analysed(name, "marching")
    assert np.abs(errors(result, truth)).max() < 0.05
    assert inside(result, truth).all()
    assert not warned(result).keys() & CAUSES
    assert not result["correlation"]["apparent"]
    shah = next(entry for entry in result["comparisons"] if entry["name"] == "Shah (1979)")
    assert shah["mean_ratio"] == pytest.approx(1, abs=0.04)


def test_an_equivalent_re_fits_across_pressures_where_the_vapours_cannot():
    result, _ = analysed("wide-range", "marching")
    forms = {form["name"]: form for form in result["forms"]}
    assert forms["power-law"]["left_out_rms_deviation"] > 0.05
    assert forms["equivalent-re"]["left_out_rms_deviation"] < 0.02
    assert forms["dean"]["rank"] == forms["equivalent-re"]["rank"] < forms["power-law"]["rank"]
    assert forms["reduced-pressure"]["ranges"]["p_r"] == pytest.approx([20 / 22064, 150 / 22064])
    assert "better-form" in [each["code"] for each in result["warnings"]]
    assert result_tables(result.document)["forms"]["name"] == list(forms)


def test_a_marching_result_holds_the_lumped_fits():
    result, _ = analysed("wide-bore-two-taps", "marching")
    lumped, _ = analysed("wide-bore-two-taps", "consistent")
    for key in ("correlation", "joint", "annulus_correlation", "solutions"):
        assert result["consistent"][key] == lumped[key]
    assert lumped["correlation"]["apparent"]
    assert lumped["consistent"] is lumped["profiles"] is None


def test_the_profiles_run_between_the_readings():
    result, truth = analysed("wide-bore-two-taps", "marching")
    point, along = result["points"][-1], result["profiles"][-1]
    assert along["number"] == point["number"]
    assert [zone["name"] for zone in along["zones"]] == ["condensing", "subcooling"]
    for key, ends in {
        "position_m": (0, 3.5),
        "quality": (1, 0),
        "p_tube_kpa": (point["p_tube"], point["p_tube_out"]),
        "t_tube_c": (point["t_sat_c"], point["t_tube_out"]),
        "t_annulus_c": (point["t_annulus_out"], point["t_annulus_in"]),
    }.items():
        assert (along[key][0], along[key][-1]) == pytest.approx(ends, abs=1e-6)
    assert max(along[FILM]) > 2 * truth[-1] > 2 * along[FILM][-1]


def test_a_bare_shell_is_told_the_loss_that_closes_its_balance():
    result, _ = analysed("bare-evaporator")
    loss = re.search(r'heat_loss = "([\d.]+) W/\(m K\)"', warned(result)["heat-loss"]["message"])
    assert float(loss[1]) == pytest.approx(0.6, abs=0.02)
    assert result["correlation"]["apparent"]


@pytest.mark.extended
def test_an_evaporators_intervals_hold_its_film():
    result, truth = analysed("evaporator-two-taps")
    assert inside(result, truth).all()
    assert abs(errors(result, truth)[-1]) < 0.2  # it leaves at nearly the speed of sound
    assert result.points["heat_balance"] == pytest.approx(1, abs=0.01)
    assert "vapor_zone_film" in warned(result)["model-error"]["message"]


def test_fouling_is_found_unasked():
    result, _ = analysed("fouled")
    found = re.search(r"About (\S+) m2 K/W", warned(result)["fouling"]["message"])
    assert float(found[1]) == pytest.approx(1.53e-4, rel=0.1)
    assert result["correlation"]["apparent"]
    assert result["joint"]["apparent"]


@pytest.mark.parametrize("method", ["consistent", "marching"])
def test_fouling_is_measured_on_request(method):
    rig, table, _ = stored("fouled", with_method('fouling = "fit"'))
    result = coilrig.analyze(rig, table, method=method)
    assert result["joint"]["fouling_m2k_w"] == pytest.approx(1.53e-4, rel=0.1)
    assert result["correlation"]["apparent"]
    assert not result["joint"]["apparent"]


@pytest.mark.parametrize(
    ("name", "method", "cause"),
    [
        ("fouled-condenser", "marching", "fouling"),
        ("fouled-one-flow", "consistent", "fouling"),
        ("laminar-coil", "consistent", "model-gap"),
        ("strong-film", "consistent", "model-gap"),
        ("slight-loss", "marching", "heat-loss"),
    ],
)
def test_a_film_that_is_just_outside_its_interval_is_apparent(name, method, cause):
    result, truth = analysed(name, method)
    assert (~inside(result, truth) & (np.abs(errors(result, truth)) > 0.05)).any()
    assert result["correlation"]["apparent_because"] == [cause]


def test_fouling_cannot_be_fitted_in_a_boiling_tube():
    rig, table, _ = stored("bare-evaporator", with_method('fouling = "fit"'))
    assert "fouling" in coilrig.analyze(rig, table)["correlation"]["apparent_because"]


@pytest.mark.parametrize("name", ["wide-bore-one-tap", "wide-range"])
def test_a_condensing_films_form_is_not_blamed_on_the_annulus(name):
    result, _ = analysed(name, "marching")  # its annulus obeys the rig file's law
    low, high = result["joint"]["uncertainty"]["annulus_factor"]["interval"]
    assert low < 1 < high
    assert result["annulus_correlation"]["basis"] == "assumed"
    said = {each["code"]: each["message"] for each in result["warnings"]}
    assert "joint-form" in said
    assert "annulus-factor" not in said
    assert "joint" not in said["wilson-assumption"]


def test_stated_fouling_gives_the_true_film():
    rig, table, truth = stored("fouled", with_method('fouling = "1.53e-4 m2 K/W"'))
    result = coilrig.analyze(rig, table, method="marching")
    assert np.abs(errors(result, truth)).max() < 0.02
    assert not warned(result)


def test_points_that_span_regimes_say_so():
    result, truth = analysed("transition")
    assert warned(result)["mixed-regimes"]["points"] == [1, 7, 13, 19]
    assert warned(result).keys() & CAUSES == {"model-gap"}
    assert errors(result, truth)[np.array(warned(result)["model-gap"]["points"]) - 1].max() < -0.05
    rig, table, _ = stored("transition")
    beyond_laminar = coilrig.analyze(rig, table, exclude="1,7,13,19")
    assert warned(beyond_laminar)["mixed-regimes"]["points"] == [2, 8, 14, 20]


def test_each_solution_is_judged_by_its_own_points():
    rig, fouled, _ = stored("fouled")
    _, clean, _ = stored("transition")
    fast = clean["flow_tube"] > 0.015
    table = {name: np.append(fouled[name], clean[name][fast]) for name in fouled}
    result = coilrig.analyze(rig, table | {"solution": ["old"] * 20 + ["new"] * fast.sum()})
    because = [each["correlation"]["apparent_because"] for each in result["solutions"]]
    assert because == [["fouling"], ["model-gap"]]
    assert result["correlation"]["apparent"]


def test_a_large_set_is_checked_by_a_sample():
    rig, table, _ = stored("wide-bore-one-tap")
    result = coilrig.analyze(rig, {name: np.tile(values, 10) for name, values in table.items()})
    assert "of 40 sampled" in warned(result)["model-gap"]["message"]


@pytest.mark.extended
def test_monte_carlo_draws_the_models_error_too():
    rig, table, _ = stored("wide-bore-two-taps")
    result = coilrig.analyze(rig, table, monte_carlo=300)
    for point in result["points"][::6]:
        found = point["uncertainty"][FILM]
        assert found["budget"]["film_uniform"] > 0.03 * point[FILM]
        assert found["monte_carlo"]["standard"] == pytest.approx(found["standard"], rel=0.25)
