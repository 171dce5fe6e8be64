"""The device's sums against the published check point, iapws and the host's reduction."""

import random
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from iapws import IAPWS97

from coilrig import reduce
from coilrig.bundle.building import build_bundle
from coilrig.emulator.forward import steady_state
from coilrig.emulator.plant import TRUTH
from coilrig.rig.identity import wired_signals
from coilrig_core import sample
from coilrig_core.bundle import Bundle, BundleError
from coilrig_core.monitor import Monitor
from coilrig_core.online.zones import lmtd
from tests.shared.online_device import CHECK_POINT, PARALLEL, Device, rig_like


@pytest.fixture(scope="module")
def condenser():
    return Device(rig_like("helical-condenser"))


def test_the_check_point(condenser):
    expected = {
        "t_sat_c": 41.979,
        "q_w": 2367.9,
        "lmtd_k": 20.820,
        "u_w_m2k": 1262.9,
        "alpha_annulus_w_m2k": 2872.1,
        "alpha_tube_w_m2k": 4792.7,
        "re_tube": 19210,
    }
    found = condenser.show(CHECK_POINT)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    # By hand: Nu = 1.684 x 19210^0.6897 x 1.0092^1.5398 = 1537.8, so alpha_tube = 4859.6.
    by_hand = 1 / (1 / 2872.1 + 1.243e-4 + 9.52 / 6.22 / 4859.6)
    assert found["u_predicted_w_m2k"] == pytest.approx(by_hand, rel=1e-3)


def test_tsat_against_iapws():
    device = Device(rig_like("helical-condenser", ("-101.35, 103.42", "-101.35, 1500")))
    for kpa in np.geomspace(0.7, 1500, 150):
        found = device.show(CHECK_POINT | {"p_tube": kpa})["t_sat_c"]
        assert found == pytest.approx(IAPWS97(P=kpa / 1000, x=0).T - 273.15, abs=0.005)


def inlets(service, draw):
    common = {"p_ambient": 85.4, "p_annulus": 101.325}
    if service == "condenser":
        chosen = {"p_tube": draw(5, 100), "t_annulus_in": draw(3, 25)}
        return common | chosen | {"flow_annulus": draw(0.06, 0.2), "t_tube_in": draw(30, 130)}
    if service == "evaporator":
        chosen = {"p_tube": draw(10, 30), "t_annulus_in": draw(80, 95), "t_tube_in": draw(15, 40)}
        return common | chosen | {"flow_annulus": draw(0.02, 0.1), "flow_tube": draw(2e-4, 9e-4)}
    ends = [draw(5, 30), draw(45, 90)][:: 1 if draw(0, 1) > 0.5 else -1]
    chosen = {"t_tube_in": ends[0], "t_annulus_in": ends[1], "p_tube": 101.325}
    return common | chosen | {"flow_annulus": draw(0.09, 0.24), "flow_tube": draw(0.02, 0.09)}


@pytest.mark.parametrize(
    ("preset", "edits"),
    [
        ("helical-condenser", []),
        ("helical-condenser", [("superheated_inlet = false", "superheated_inlet = true")]),
        ("helical-condenser", [('annulus = "manlapaz-churchill"', 'annulus = "xin-ebadian"')]),
        ("helical-evaporator", []),
        ("helical-evaporator", [PARALLEL]),
        ("double-pipe", []),
        ("double-pipe", [PARALLEL, ('annulus = "gnielinski"', 'annulus = "dittus-boelter"')]),
    ],
)
def test_u_against_the_host(preset, edits):
    rig, draw = rig_like(preset, *edits), random.Random(1).uniform
    law = TRUTH[rig.service]
    if rig.service == "evaporator":
        law = type(law)(0.25, law.b, law.c)  # so that some outlets are wet and some dry
    device = Device(rig, law)
    states = [steady_state(rig, law, inlets(rig.service, draw)) for _ in range(25)]
    host = reduce(rig, {name: [state[name] for state in states] for name in wired_signals(rig)})
    if rig.service == "evaporator":
        assert 3 < sum("wet-outlet" in each for each in host["flags"]) < 22
    for index, state in enumerate(states):
        found = device.show(state)
        for key in ("q_w", "lmtd_k", "u_w_m2k", "alpha_annulus_w_m2k", "re_tube"):
            assert found[key] == pytest.approx(host[key][index], rel=0.002), (key, state)


@pytest.mark.parametrize(
    ("change", "flag", "missing", "kept"),
    [
        ({"p_tube": 0.3}, "out-of-table", "t_sat_c", "q_w"),
        ({"p_tube": -2.0}, "out-of-table", "t_sat_c", "q_w"),
        ({"t_annulus_in": 99.0, "t_annulus_out": 104.0}, "out-of-table", "q_w", "t_sat_c"),
        ({"t_annulus_out": 43.0}, "temperature-cross", "u_w_m2k", "q_w"),
        ({"t_annulus_out": 17.0}, "no-duty", "u_w_m2k", "t_sat_c"),
        ({"flow_annulus": -0.001}, "no-duty", "q_w", "t_sat_c"),
        ({"t_annulus_out": 31.0}, "non-physical-film", "alpha_tube_w_m2k", "u_w_m2k"),
        ({"t_annulus_out": 40.0, "t_tube_out": 17.51}, "zone-too-long", "u_w_m2k", "lmtd_k"),
    ],
)
def test_what_cannot_be_known_is_missing_and_flagged(condenser, change, flag, missing, kept):
    condenser.show(CHECK_POINT)
    found = condenser.show(CHECK_POINT | change)
    assert flag in condenser.flags
    assert found[missing] is None
    assert found[kept] is not None


def test_a_dead_barometer_costs_tsat_but_not_the_duty(condenser):
    found = condenser.show(CHECK_POINT, dead="p_ambient")
    assert condenser.flags == ["missing-input"]
    assert (found["t_sat_c"], found["u_w_m2k"]) == (None, None)
    assert found["q_w"] == pytest.approx(2367.9, rel=1e-3)


def test_a_prediction_outside_the_fitted_range_is_flagged(condenser):
    condenser.show(CHECK_POINT)
    assert condenser.flags == []
    condenser.show(CHECK_POINT | {"t_annulus_out": 19.0})
    assert condenser.flags == ["out-of-range"]


@pytest.mark.parametrize("preset", ["helical-condenser", "helical-evaporator", "double-pipe"])
def test_no_reading_crashes_it_or_leaves_u_missing_without_a_flag(preset):
    device, draw = Device(rig_like(preset)), random.Random(2)
    for _ in range(3000):
        for reading in device.readings:
            usual = draw.uniform(0, 100 if reading.quantity[0] == "t" else 6)
            reading.set(draw.choice([0.0, 4.0, 20.0, 1e30, -1e30, *[usual] * 20]))
        device.monitor.update(10.0, device.readings)
        if device.monitor.online[sample.ONLINE.index("u_w_m2k")] is None:
            assert set(device.flags) - {"steady", "out-of-range", "saturated-outlet"}


@given(st.floats(0.01, 200), st.floats(1e-7, 3))
def test_lmtd_in_32_bit_floats(first, spread):
    a, b = np.float32(first), np.float32(first * (1 + spread))
    x, y = Decimal(float(a)), Decimal(float(b))
    exact = x if x == y else (x - y) / (x / y).ln()
    assert lmtd(a, b) == pytest.approx(float(exact), rel=2e-6)


def test_a_bundle_for_other_wiring_is_refused():
    rig = rig_like("helical-condenser")
    with pytest.raises(BundleError, match="p_tube"):
        Monitor(Bundle(build_bundle(rig)), wired_signals(rig) | {"p_tube": "current"})
