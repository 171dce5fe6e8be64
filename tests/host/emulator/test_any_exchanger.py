"""The emulator builds any rig file's exchanger, and the analysis finds what it built."""

from pathlib import Path

import numpy as np
import pytest

from coilrig import analyze, load_rig
from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.plant import Plant
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig

CASES = Path(__file__).parents[2] / "cases" / "exchangers"
PIPE = """
tube_inner_diameter = "8 mm"
tube_outer_diameter = "10 mm"
shell_inner_diameter = "16 mm"
length = "2 m"
wall_conductivity = "380 W/(m K)"
"""
ENDS = "t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out", "flow_tube", "flow_annulus"
OUTSIDE = 'phase_change = "annulus"'


def rig_of(service, geometry, top=""):
    return parse_rig(f'id = "any"\nservice = "{service}"\n{top}\n[geometry]\n{geometry}')


def analysed(plant, names):
    states = [plant.target(index) for index in range(len(plant.points))]
    table = {name: np.array([state[name] for state in states]) for name in names}
    return analyze(plant.rig, table).document


@pytest.mark.parametrize("case", sorted(each.name for each in CASES.iterdir()))
def test_each_kind_of_rig_has_a_plant_whose_duty_is_found(case):
    plant = Plant(load_rig(CASES / case / "rig.toml"))
    point = analysed(plant, plant.rig.required)["points"][0]
    assert point["q_w"] == pytest.approx(plant.steady(0).duty, rel=1e-4)
    if plant.rig.model.service.changing != "tube":
        assert point["ua_w_k"] == pytest.approx(plant.steady(0).ua, rel=1e-4)


@pytest.mark.parametrize(
    "geometry",
    [
        "tubes = 8\ntube_passes = 2",
        "tubes = 8\ntube_passes = 4\nshell_passes = 2",
        'arrangement = "cross"',
        'area = "0.3 m2"\nlength = "1 m"\ntubes = 7',
        'shell_inner_diameter = "9 mm"',
    ],
)
def test_passes_and_part_of_the_dimensions(geometry):
    plant = Plant(rig_of("liquid", geometry, 'hot = "annulus"'))
    (point,) = analysed(plant, ENDS)["points"]
    assert point["t_annulus_in"] > point["t_tube_out"] > point["t_tube_in"] + 1
    assert point["ua_w_k"] == pytest.approx(plant.steady(0).ua, rel=1e-3)


@pytest.mark.parametrize("effects", [None, Effects()], ids=["lumped", "distributed"])
@pytest.mark.parametrize(
    ("service", "top"),
    [
        ("condenser", 'fluids = { tube = "R134a" }'),
        ("evaporator", 'fluids = { tube = "ethanol" }'),
        ("condenser", OUTSIDE + '\nfluids = { tube = "INCOMP::MEG-30%" }'),
        ("evaporator", OUTSIDE + '\nfluids = { annulus = "R134a" }'),
        ("liquid", 'fluids = { tube = "air" }'),
    ],
)
def test_other_fluids_on_either_side(service, top, effects):
    plant = Plant(rig_of(service, PIPE, top), effects=effects)
    (point,) = analysed(plant, plant.rig.required)["points"]
    assert point["q_w"] == pytest.approx(plant.steady(0).duty, rel=2e-3)
    if effects is None and service != "evaporator":
        assert point["alpha_tube_w_m2k"] == pytest.approx(plant.steady(0).film, rel=2e-3)


@pytest.mark.parametrize("preset", ["helical-condenser", "helical-evaporator", "double-pipe"])
def test_given_the_same_physics_the_two_plants_agree(preset):
    rig = load_rig(preset).model_copy(update={"campaign": None})
    lumped = Plant(rig)
    distributed = Plant(rig, effects=Effects(film=lumped.truth, zone_film="laminar"))
    assert distributed.steady(0).duty == pytest.approx(lumped.steady(0).duty, rel=0.005)
    assert distributed.target(0)["t_wall"] == pytest.approx(lumped.target(0)["t_wall"], abs=0.3)


@pytest.mark.parametrize("preset", ["steam-heater", "air-heater", "unknown-bench"])
def test_a_presets_campaign_gives_no_warning(preset):
    plant = Plant(load_rig(preset))
    result = analysed(plant, plant.rig.channels)
    assert [each["code"] for each in result["warnings"] if each["level"] == "warning"] == []
    assert result["overall"]["physical"]
    assert all(point.get("re_tube") is None or point["re_tube"] > 1e4 for point in result["points"])


@pytest.mark.parametrize("effects", [None, Effects()], ids=["lumped", "distributed"])
def test_water_that_would_boil_is_refused(effects):
    constants = 'constants = { p_annulus = "900 kPa", flow_tube = "3 g/s" }'
    with pytest.raises(CoilrigError, match="range of its"):
        Plant(rig_of("condenser", PIPE, f"{OUTSIDE}\n{constants}"), effects=effects)


def test_crossflow_has_no_distributed_plant():
    with pytest.raises(CoilrigError, match="use the lumped plant"):
        Plant(rig_of("liquid", 'arrangement = "cross"'), effects=Effects())
