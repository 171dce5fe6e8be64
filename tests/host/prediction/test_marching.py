"""The stored campaigns come from a model with pressure drop, written apart from the solver."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import coilrig
from coilrig import CoilrigError
from coilrig.device.results import read_fit
from tests.host.prediction.exchangers import COLBURN, INLETS, OUTSIDE, PIPE, SHELL, STATED, rig

CASES = Path(__file__).parents[2] / "cases" / "distributed"
STEAM = {"p_tube": 6.8, "t_tube_out": 26.0, "t_annulus_in": 17.5, "flow_annulus": 0.083}
FEED = {"p_tube": 40.0, "t_tube_in": 31.0, "t_annulus_in": 90.0, "flow_annulus": 0.1}
BOILING = {"a": 0.5, "b": 0.8, "c": 1 / 3}


@cache
def marched(name):
    with (CASES / name / "data.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    table = dict(zip((key.split()[0] for key in header), np.array(rows, float).T, strict=True))
    return coilrig.analyze(CASES / name / "rig.toml", table, method="marching"), table


def codes(found):
    return [entry["code"] for entry in found.warnings]


def test_a_marching_result_gives_back_its_duties_pressures_and_length():
    analysis, table = marched("wide-bore-two-taps")
    at = {name: table[name] for name in STEAM}
    rating = coilrig.rate(None, at, analysis)
    assert rating.document["correlation"]["method"] == "marching"
    assert rating["q_w"] == pytest.approx(
        analysis.points["q_w"], analysis["correlation"]["max_deviation"]
    )
    assert rating["pressure_drop_kpa"] == pytest.approx(table["p_tube"] - table["p_tube_out"], 0.05)
    assert not rating.warnings
    sized = coilrig.rate(None, at | {"t_annulus_out": rating["t_annulus_out"]}, analysis)
    assert sized["length_m"] == pytest.approx(3.5, rel=1e-3)

    # The same constants in the lumped model are far out, which is why it must say so.
    constants = {key: analysis["correlation"][key] for key in "abc"}
    lumped = coilrig.rate(analysis.rig, at, constants)
    assert np.abs(lumped["q_w"] / rating["q_w"] - 1).max() > 0.05
    assert "lumped-model" in codes(lumped)
    asked = coilrig.rate(analysis.rig, at, constants, method="marching")
    assert asked["q_w"] == pytest.approx(rating["q_w"], rel=1e-9)


def test_push_and_the_dynamics_take_the_consistent_fit_and_say_so(tmp_path):
    analysis, _ = marched("wide-bore-two-taps")
    lumped = analysis["consistent"]["correlation"]["a"]
    assert lumped != pytest.approx(analysis["correlation"]["a"], rel=0.01)
    (tmp_path / "result.json").write_text(json.dumps(analysis.document))
    coefficients, _, said = read_fit(tmp_path)
    assert coefficients.a == lumped
    assert "consistent fit" in said[-1]
    run = coilrig.simulate(None, STEAM, tmp_path, step={"p_tube": 7.0})
    rating = coilrig.rate(None, STEAM, tmp_path, method="consistent")
    assert run.correlation.a == rating.case.correlation.a == lumped
    assert "lumped-model" in set(codes(run)) & set(codes(rating))


@pytest.mark.extended
def test_the_models_own_error_cancels_in_a_rating_by_the_same_model():
    analysis, _ = marched("wide-bore-one-tap")
    rating = coilrig.rate(None, STEAM, analysis)
    low, high = rating.uncertainty.intervals["q_w"]
    by_band = coilrig.rate(None, STEAM, analysis.document | {"points": []})
    least, most = by_band.uncertainty.intervals["q_w"]
    assert low < rating["q_w"] < high
    assert 0.005 < high / low - 1 < (most / least - 1) / 3


def test_with_nothing_to_march_for_it_is_the_lumped_rating():
    # Stated fluids have no local properties, and a liquid does not feel its pressure drop.
    fouled = '[method]\nannulus = "gnielinski"\nfouling = "2e-4 m2 K/W"'
    steam = {"t_tube_in": 20.0, "flow_tube": 0.3, "t_steam": 120.0}
    for bench, at in (
        (rig(PIPE + 'shell_inner_diameter = "20 mm"', more=fouled), INLETS),
        (rig(PIPE, STATED.splitlines()[0], "condenser", OUTSIDE), steam),
    ):
        law = COLBURN | {"annulus_factor": 0.7}
        lumped, marching = (coilrig.rate(bench, at, law, method=way) for way in (None, "marching"))
        assert marching["q_w"] == pytest.approx(lumped["q_w"], rel=1e-3)
        assert marching["t_tube_out"] == pytest.approx(lumped["t_tube_out"], abs=0.02)


@pytest.mark.extended
@pytest.mark.parametrize("flow", [4e-4, 2e-3], ids=["superheated", "wet"])
def test_an_evaporator_that_loses_heat_is_sized_for_the_outlet_that_was_asked_for(flow):
    geometry = PIPE.replace("8 mm", "16 mm").replace("10 mm", "18 mm")
    geometry += 'shell_inner_diameter = "24 mm"\nheat_loss = "0.6 W/(m K)"'
    bench, at = rig(geometry, "", "evaporator"), FEED | {"flow_tube": flow}
    with pytest.raises(CoilrigError, match="t_ambient"):
        coilrig.rate(bench, at, BOILING, method="marching")
    at["t_ambient"] = 20.0
    rating = coilrig.rate(bench, at, BOILING, method="marching", length=4.0)
    assert ("wet-outlet" in rating["flags"]) == (flow > 1e-3) == (rating["superheat_k"] < 0.01)
    assert rating["t_annulus_out"] - 20 < rating["q_loss_w"] / (0.6 * 4) < 90 - 20
    given = 0.1 * 4200 * (90 - rating["t_annulus_out"])
    assert rating["q_w"] + rating["q_loss_w"] == pytest.approx(given, rel=2e-3)
    target = "t_annulus_out" if flow > 1e-3 else "t_tube_out"
    sized = coilrig.rate(bench, at | {target: rating[target]}, BOILING, method="marching")
    assert sized["length_m"] == pytest.approx(4.0, rel=0.01)


@pytest.mark.extended
def test_what_cannot_be_marched_says_why():
    analysis, _ = marched("wide-bore-two-taps")
    metered = {key: STEAM[key] for key in STEAM if key != "t_tube_out"} | {"flow_tube": 1e-3}
    with pytest.raises(CoilrigError, match="t_tube_out in place of flow_tube"):
        coilrig.rate(None, metered, analysis)
    with pytest.raises(CoilrigError, match="cannot pass the flow"):
        coilrig.rate(None, STEAM | {"flow_annulus": 2.0}, analysis, duty=30000)
    with pytest.raises(CoilrigError, match="does not hold in a march"):
        coilrig.rate(None, STEAM, analysis.document | {"method": "consistent"}, method="marching")
    with pytest.raises(CoilrigError, match="run along one line"):
        coilrig.rate(rig(PIPE + SHELL), INLETS, COLBURN, method="marching", arrangement="cross")
    rough = [point | {"friction_multiplier": 1.5} for point in analysis["points"]]
    assert codes(coilrig.rate(None, STEAM, analysis.document | {"points": rough})) == [
        "friction-multiplier"
    ]
