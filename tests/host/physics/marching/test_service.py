"""Reduction by marching, against the lumped balance and against the distributed plant."""

from dataclasses import replace

import numpy as np
import pytest

import coilrig
from coilrig.analysis.points.reduction import evaluate
from coilrig.analysis.points.tables import numeric_columns
from coilrig.emulator.distributed.effects import Effects
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.marching import solver
from coilrig.physics.marching.model import LUMPED, Model
from coilrig.physics.marching.service import marching
from tests.host.analysis import campaigns
from tests.host.analysis.distributed import CASES, FILM, campaign, pipe, stored

STEAM = {"p_tube": [15, 40], "t_annulus_in": 18, "flow_annulus": 0.1, "t_ambient": 22}
FEED = {"p_tube": 45, "t_tube_in": 60, "t_annulus_in": 95, "flow_annulus": 0.08, "t_ambient": 22}
WATER = {"flow_tube": [0.12, 0.2], "t_tube_in": 20, "t_ambient": 22}
OUTSIDE = ("t_tube_in", "t_tube_out", "flow_tube", "p_annulus", "t_ambient")
LOSS = 'heat_loss = "0.8 W/(m K)"'
REAL = Effects(pressure_drop=True, heat_loss=0.8)
UNIFORM = replace(REAL, film=PowerLaw(3.0, 0.5, 0.3))


def by(model, rig, table):
    return evaluate(rig, marching(rig.model, model), numeric_columns(rig, table))


@pytest.mark.parametrize(
    ("preset", "table"),
    [
        ("helical-condenser", campaigns.condenser),
        ("helical-evaporator", campaigns.evaporator),
        ("double-pipe", campaigns.liquid),
    ],
)
def test_with_every_effect_off_it_is_the_lumped_balance(preset, table):
    rig = coilrig.load_rig(preset)
    lumped, marched = coilrig.reduce(rig, table()), by(LUMPED, rig, table())
    for key in (FILM, "u_w_m2k", "q_w", "re_tube", "ntu"):
        assert marched[key] == pytest.approx(lumped[key], rel=0.005), key


@pytest.mark.parametrize(
    "arrangement", ["counter", pytest.param("parallel", marks=pytest.mark.extended)]
)
@pytest.mark.parametrize(
    ("service", "keys", "effects", "settings"),
    [
        ("condenser", {"read": ["p_tube_out"]}, REAL, STEAM),
        ("condenser", {"method": 'pressure_tap = "outlet"'}, REAL, STEAM),
        ("evaporator", {"bore": 12.0}, UNIFORM, FEED | {"flow_tube": [0.002, 0.003]}),
        ("liquid", {"bore": 10.0}, REAL, WATER | {"t_annulus_in": 80, "flow_annulus": 0.1}),
    ],
)
def test_the_plants_film_comes_back(arrangement, service, keys, effects, settings):
    # In a straight tube the two take a zone's thermal entry differently, which the intervals hold.
    coil = service != "liquid"
    rig = pipe(service, coil=coil, geometry=f'{LOSS}\narrangement = "{arrangement}"', **keys)
    table, truth = campaign(rig, effects, **settings)
    found = coilrig.reduce(rig, table, "marching")
    assert found[FILM] == pytest.approx(truth, rel=0.03)
    assert not {"vapor-temperature", "heat-balance"} & set(np.concatenate(found.flags))


@pytest.mark.parametrize(("service", "inlet"), [("condenser", 20), ("evaporator", 95)])
def test_so_it_does_with_the_phase_change_outside(service, inlet):
    rig = pipe(service, 10.0, top='phase_change = "annulus"')
    settings = WATER | {"t_tube_in": inlet, "p_annulus": 50}
    table, truth = campaign(rig, Effects(), OUTSIDE, **settings)
    assert coilrig.reduce(rig, table, "marching")[FILM] == pytest.approx(truth, rel=0.02)


@pytest.mark.extended
def test_and_with_a_refrigerant():
    rig = pipe("condenser", 8.0, coil=True, top='fluids = { tube = "R134a" }', read=["p_tube_out"])
    table, truth = campaign(rig, Effects(True), **STEAM | {"p_tube": [800, 1000]})
    assert coilrig.reduce(rig, table, "marching")[FILM] == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize("name", ["wide-range", "evaporator-two-taps", "transition"])
def test_twice_the_cells_change_nothing(name):
    rig, table, truth = stored(name)
    table["t_ambient"] = np.full(len(truth), 25.0)
    fine, usual = (by(Model(cells=cells), rig, table)[FILM] for cells in (64, 32))
    assert usual == pytest.approx(fine, rel=0.002)


def test_a_bad_point_is_flagged_and_leaves_the_others_alone():
    rig, table, _ = stored("wide-bore-two-taps")
    before = coilrig.reduce(rig, table)[FILM]
    table["flow_annulus"][0] *= 12
    table["t_tube_out"][1] = 10.0
    table["p_tube"][2] = np.nan
    table["flow_annulus"][3] = 0.0
    table["p_tube_out"][4] = np.nan  # it makes do with the other tap
    after = coilrig.reduce(rig, table)
    for flags, code in zip(
        after.flags, ("choked", "temperature-cross", "missing-input", "no-duty"), strict=False
    ):
        assert code in flags
    assert np.isnan(after[FILM][:4]).all()
    assert after[FILM][4] == pytest.approx(before[4], rel=0.05)
    assert after[FILM][5:] == pytest.approx(before[5:], rel=1e-9)


def test_a_march_that_does_not_settle_gives_no_film(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_SWEEPS", 2)
    found = coilrig.reduce(*stored("wide-range")[:2])
    assert all(flags == ["not-converged"] for flags in found.flags)
    assert np.isnan(found[FILM]).all()


def test_either_flow_may_be_missing():
    rig, table, _ = stored("transition")
    whole = coilrig.reduce(rig, table, "marching")[FILM]
    for lacking in ("flow_tube", "flow_annulus", "t_tube_out", "t_annulus_out"):
        rest = {name: values for name, values in table.items() if name != lacking}
        assert coilrig.reduce(rig, rest, "marching")[FILM] == pytest.approx(whole, rel=0.02)


@pytest.mark.parametrize(
    ("case", "why"),
    [
        ("area-only", "tube_inner_diameter"),
        ("tube-bundle", "outside the tube"),
        ("oil-and-stopwatch", "viscosity"),
    ],
)
def test_where_it_cannot_apply_it_says_why(case, why):
    with pytest.raises(coilrig.CoilrigError, match=f"marching method needs .*{why}"):
        coilrig.reduce(CASES.parent / "exchangers" / case / "rig.toml", {}, "marching")


def test_a_loss_needs_the_rooms_temperature():
    rig, table, _ = stored("wide-bore-two-taps", ('t_ambient = "25.0 degC"', ""))
    with pytest.raises(coilrig.CoilrigError, match="t_ambient not found"):
        coilrig.reduce(rig, table)
