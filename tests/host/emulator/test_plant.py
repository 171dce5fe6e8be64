"""The emulated plant against figures that were worked out without it."""

import numpy as np
import pytest
from ht import effectiveness_from_NTU
from iapws import IAPWS97

from coilrig import load_rig
from coilrig.emulator.forward import steady_state
from coilrig.emulator.plant import Plant
from coilrig.errors import CoilrigError
from coilrig.physics.films.laws import PowerLaw
from tests.shared.online_device import PARALLEL, rig_like


def cp(celsius):
    return IAPWS97(T=celsius + 273.15, P=0.101325).cp * 1e3


def test_the_mean_duties_of_the_2013_campaign():
    plant = Plant(load_rig("helical-condenser"))
    states = [plant.target(index) for index in range(30)]
    duties = [s["flow_annulus"] * cp(20) * (s["t_annulus_out"] - 17.5) for s in states]
    means = np.reshape(duties, (5, 6)).mean(axis=1)
    assert means == pytest.approx([813, 1636, 2006, 2400, 2573], rel=2e-3)


@pytest.mark.parametrize(("edits", "subtype"), [([], "counterflow"), ([PARALLEL], "parallel")])
def test_liquid_service_follows_effectiveness_and_ntu(edits, subtype):
    """Both films are made so good that only the wall is left, whose UA is known by hand."""
    perfect = 'annulus = "power-law"\nannulus_power_law = { a = 1e9, b = 0, c = 0 }'
    rig = rig_like("double-pipe", ('annulus = "gnielinski"', perfect), *edits)
    inlets = {"t_tube_in": 60.0, "t_annulus_in": 20.0, "flow_tube": 0.15, "flow_annulus": 0.3}
    state = steady_state(rig, PowerLaw(1e9, 0, 0), inlets | {"p_tube": 101.3, "p_annulus": 101.3})
    ua = 2 * np.pi * 16.3 * 3.5 / np.log(9.52 / 6.22)
    tube, annulus = 0.15 * cp(47), 0.3 * cp(26)
    expected = effectiveness_from_NTU(ua / tube, tube / annulus, subtype)
    assert (60 - state["t_tube_out"]) / 40 == pytest.approx(expected, rel=2e-4)


def test_a_step_is_followed_with_a_lag_and_the_last_point_is_kept():
    plant = Plant(load_rig("helical-condenser"))
    plant.visit([29])
    outlets = [plant.step()["t_annulus_out"] for _ in range(3 * plant.steps_a_point)]
    assert outlets[0] < outlets[5] < plant.target(29)["t_annulus_out"] - 0.1
    assert outlets[-1] == pytest.approx(plant.target(29)["t_annulus_out"])


def test_a_plan_that_cannot_work_names_the_cure():
    with pytest.raises(CoilrigError, match=r"campaign\.settings"):
        Plant(rig_like("helical-condenser", ('"3.8 kPa"', '"1.5 kPa"')))
