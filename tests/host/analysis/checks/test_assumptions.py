"""No false alarms, and the causes that the stored campaigns do not show."""

from pathlib import Path

import numpy as np
import pytest

import coilrig
from coilrig.emulator.distributed.effects import Effects
from tests.host.analysis import campaigns
from tests.host.analysis.distributed import CAUSES, campaign, pipe, stored, warned

EXCHANGERS = sorted((Path(__file__).parents[3] / "cases" / "exchangers").iterdir())
WATER = {"flow_tube": [0.06, 0.09, 0.13], "flow_annulus": [0.08, 0.12, 0.17, 0.24]}
WATER |= {"t_tube_in": 25, "t_annulus_in": 60, "t_ambient": 22}


@pytest.fixture(scope="module")
def clean():
    rig = pipe("liquid", 8.0)
    return rig, campaign(rig, Effects(pressure_drop=True), **WATER)[0]


def noisy(table, seed):
    return campaigns.noisy(table, np.random.default_rng(seed), kelvin=0.02, share=0.003)


@pytest.mark.parametrize("case", EXCHANGERS, ids=lambda case: case.name)
def test_other_exchangers_raise_no_alarm(case):
    files = sorted(case.glob("*.csv"))
    result = coilrig.analyze(case / "rig.toml", files, each_file=len(files) > 1)
    assert not {each["code"] for each in result["warnings"]} & CAUSES


def test_a_clean_exchanger_raises_none_through_noise(clean):
    rig, table = clean
    for seed in range(6):
        result = coilrig.analyze(rig, noisy(table, seed))
        assert not warned(result).keys() & CAUSES
        assert not result["correlation"]["apparent"]


def test_fouling_shows_through_noise():
    rig, table, _ = stored("fouled")
    for seed in range(3):
        assert "fouling" in warned(coilrig.analyze(rig, noisy(table, seed)))


def test_a_flow_meters_error_is_not_called_a_loss(clean):
    rig, table = clean
    found = warned(coilrig.analyze(rig, table | {"flow_annulus": 1.08 * table["flow_annulus"]}))
    assert "heat-balance" in found
    assert "heat-loss" not in found


@pytest.mark.extended
def test_a_fouled_condenser_is_found():
    rig = pipe("condenser", 20.0, coil=True, method='name = "marching"', read=["p_tube_out"])
    settings = {"p_tube": [10, 16, 25], "flow_annulus": [0.05, 0.07, 0.1], "t_annulus_in": 18}
    table, _ = campaign(rig, Effects(pressure_drop=True, fouling=2e-4), **settings)
    assert "fouling" in coilrig.analyze(rig, table)["correlation"]["apparent_because"]


def test_the_wall_and_the_taps_check_the_march():
    rig = pipe("liquid", 8.0, method='name = "marching"', read=["p_tube", "p_tube_out", "t_wall"])
    table, truth = campaign(rig, Effects(True, friction_factor=1.2), p_tube=300, **WATER)
    result = coilrig.analyze(rig, table)
    assert result.points["alpha_wall_w_m2k"] == pytest.approx(truth, rel=0.01)
    assert result.points["friction_multiplier"] == pytest.approx(1.2, rel=0.03)
    blasius = 1.2 * 0.3164 * result.points["re_tube"] ** -0.25
    assert result.points["friction_factor"] == pytest.approx(blasius, rel=0.04)
    assert result["friction"]["b"] == pytest.approx(-0.25, abs=0.03)
    assert not warned(result)

    spoilt = {"t_wall": table["t_wall"] + 5, "p_tube_out": 3 * table["p_tube_out"] - 600}
    assert {"wall-temperature", "friction"} <= warned(coilrig.analyze(rig, table | spoilt)).keys()


def test_reconciled_readings_reach_the_lumped_fits_of_a_march(clean):
    rig, table = clean
    biased = table | {"t_annulus_out": table["t_annulus_out"] + 0.04}
    marched = coilrig.analyze(rig, biased, method="marching", reconcile=True)["consistent"]
    lumped = coilrig.analyze(rig, biased, reconcile=True)["correlation"]
    assert marched["correlation"] == lumped != coilrig.analyze(rig, biased)["correlation"]
