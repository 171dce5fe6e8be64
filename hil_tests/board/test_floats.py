"""The online balance in the RP2040's 32-bit floats."""

import pytest

from coilrig.emulator.forward import steady_state
from coilrig.emulator.plant import Plant
from coilrig.rig.loader import load_rig
from coilrig_core import flags
from tools.pico.replay import errors, replay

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
