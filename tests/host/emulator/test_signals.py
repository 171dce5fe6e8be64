"""What the emulated sensors show, against readings worked out by hand."""

import pytest

from coilrig import load_rig
from coilrig.emulator.signals import Sensors
from coilrig.rig.loader import parse_rig

STATE = {"flow_tube": 0.01, "t_tube_in": 60.0, "t_tube_out": 20.0, "p_tube": 200.0}


def meter(keys, fluid="water"):
    return parse_rig(f"""
        id = "meter"
        service = "liquid"
        fluids = {{ tube = "{fluid}" }}
        sources.dial = {{ driver = "manual" }}
        [channels.flow_tube]
        source = "dial"
        {keys}
    """)


@pytest.mark.parametrize(
    ("keys", "fluid", "reading"),
    [
        ('unit = "L/min"', "water", 600 / 983.25),
        ('unit = "L/min"\nmeter_at = "outlet"', "water", 600 / 998.25),
        ('unit = "kPa"\norifice = { flow = "0.02 kg/s", at = "8 kPa" }', "water", 2.0),
        ('unit = "s"\ncollected = "500 g"', "water", 50.0),
        ('unit = "SLPM"', "air", 600 / 1.2931),
        ('unit = "L/min"', "air", 600 / (2e5 / 287.05 / 333.15)),
    ],
)
def test_a_flow_is_shown_as_its_meter_shows_it(keys, fluid, reading):
    raw = Sensors(meter(keys, fluid), noise=0).read(STATE)
    assert raw["flow_tube"] == pytest.approx(reading, rel=3e-4)


def test_biases_fill_their_limits_and_follow_the_seed():
    rig = load_rig("steam-condenser")
    state = dict.fromkeys(rig.channels, 30.0) | {"flow_tube": 0.004, "flow_annulus": 0.2}
    true = Sensors(rig, noise=0).read(state)
    biased = [Sensors(rig, seed, noise=0, biased=True).read(state) for seed in range(60)]
    # In kelvin, in volts at 12.5 kPa a volt, and in mA at 2 mA for each g/s.
    for name, limit in (("t_tube_in", 0.2), ("p_tube", 0.125 / 12.5), ("flow_tube", 0.04 * 2)):
        errors = [each[name] - true[name] for each in biased]
        assert -limit <= min(errors) < -0.8 * limit
        assert 0.8 * limit < max(errors) <= limit
    assert biased[3] == Sensors(rig, 3, noise=0, biased=True).read(state)
