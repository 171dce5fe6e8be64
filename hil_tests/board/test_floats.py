"""The online balance in the RP2040's 32-bit floats."""

import pytest

from coilrig.bundle.laws import Coefficients
from coilrig.emulator.forward import steady_state
from coilrig.emulator.plant import Plant
from coilrig.rig.loader import load_rig
from coilrig_core import flags
from tests.shared.any_rigs import CASES
from tools.pico.replay import errors, replay, replay_readings

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]


@pytest.mark.parametrize("preset", ["helical-condenser", "helical-evaporator", "double-pipe"])
def test_the_device_agrees_with_the_host_over_a_campaign(image, preset):
    rig = load_rig(preset)
    plant = Plant(rig)
    states = [plant.target(index) for index in range(len(plant.points))]
    if rig.service == "evaporator":  # with less water than the campaign's, it superheats
        low_flows = [plant.points[0] | {"flow_tube": flow} for flow in (10e-5, 12e-5, 14e-5)]
        states += [steady_state(rig, plant.truth, inlets) for inlets in low_flows]
    samples = replay(rig, states).samples
    assert len(samples) == len(states)
    t_sat_error, u_error = errors(rig, samples)
    assert t_sat_error < 0.005
    assert u_error < 0.002
    if rig.service == "evaporator":
        outlets = {sample.flags & flags.SATURATED_OUTLET for sample in samples}
        assert len(outlets) == 2, "both a wet and a superheated outlet should be covered"


@pytest.mark.parametrize(
    "name",
    [
        "two shells",
        "crossflow",
        "oil by a stopwatch",
        "steam outside, by two thermometers and its condensate",
        "air by its volume and gauge pressure",
        "carbon dioxide against glycol",
        "R134a condensing",
        "R134a boiling against glycol",
    ],
)
def test_the_general_services_agree_with_the_host(image, name):
    case = CASES[name]
    rows = case.rows(6)
    found, host = replay_readings(case.rig, rows, Coefficients(0.023, 0.8, 0.4)), case.by_host(rows)
    for key in ("q_w", "lmtd_k", "u_w_m2k", "ua_w_k"):
        online = [sample.online[key] for sample in found.samples]
        assert online == pytest.approx(list(host[key]), rel=0.002), key
