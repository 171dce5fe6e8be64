import numpy as np
import pytest
from iapws import IAPWS97
from scipy.integrate import solve_ivp

import coilrig
from coilrig.physics.solve import profile
from tests.host.analysis import campaigns


def reduced(preset, row):
    rig = coilrig.load_rig(preset)
    inputs = {key: [value] for key, value in row.items() if not key.startswith("true_")}
    point = {key: values[0] for key, values in coilrig.reduce(rig, inputs).items()}
    return rig.model, point


@pytest.mark.parametrize("counterflow", [True, False])
@pytest.mark.parametrize("annulus_rate", [100.0, 250.0])  # the first is balanced
def test_one_zone_follows_the_integrated_heat_balance(counterflow, annulus_rate):
    def slopes(_, t):
        flux = 40.0 * (t[0] - t[1])
        return [-flux / 100.0, (-1 if counterflow else 1) * flux / annulus_rate]

    true = solve_ivp(slopes, (0, 3), [70.0, 40.0], dense_output=True, rtol=1e-11, atol=1e-11).sol
    (tube_in, first), (tube_out, last) = true(0), true(3)
    point = {"t_tube_in": tube_in, "t_tube_out": tube_out}
    ends = (last, first) if counterflow else (first, last)
    point |= dict(zip(("t_annulus_in", "t_annulus_out"), ends, strict=True))
    exchanger, point["counterflow"] = coilrig.load_rig("double-pipe").model, counterflow
    along = profile.profile(exchanger, point)
    assert np.array([along.tube, along.annulus]) == pytest.approx(
        true(3 * along.position), abs=1e-7
    )


def test_the_condenser_turns_where_a_hand_calculation_does():
    exchanger, point = reduced("helical-condenser", campaigns.CHECK_POINT)
    along = profile.profile(exchanger, point)
    # 9.6188e-4 kg/s of condensate cools from 41.979 to 27.5 degC, out of 2367.9 W in all.
    turn = 17.5 + 6.8 * 9.6188e-4 * 4179.5 * (41.979 - 27.5) / 2367.9
    places = [0.0, 3.5 - 0.56286, 3.5]
    at = [np.interp(places, 3.5 * along.position, t) for t in (along.tube, along.annulus)]
    assert at[0] == pytest.approx([41.979, 41.979, 27.5], abs=5e-3)
    assert at[1] == pytest.approx([24.3, turn, 17.5], abs=1e-3)


def test_saturated_condensate_leaves_one_zone():
    exchanger, point = reduced("helical-condenser", campaigns.CHECK_POINT | {"t_tube_out": 42.1})
    along = profile.profile(exchanger, point)
    assert [zone.name for zone in along.zones] == ["condensing"]
    assert (along.position[-1], along.annulus[-1]) == pytest.approx((1, 17.5))


def test_a_superheating_evaporator_shares_its_duty_by_enthalpy():
    row = {"p_tube": 21.5, "t_tube_in": 31.0, "t_tube_out": 68.0, "flow_tube": 2.5e-4}
    row |= {"t_annulus_in": 79.5, "t_annulus_out": 76.5, "flow_annulus": 0.052}
    exchanger, point = reduced("helical-evaporator", row)
    saturated = (IAPWS97(P=0.0215, x=x) for x in (0, 1))
    states = [campaigns.water(31.0, 21.5), *saturated, campaigns.water(68.0, 21.5)]
    rises = np.diff([state.h for state in states])
    along = profile.profile(exchanger, point)
    assert [zone.duty for zone in along.zones] == pytest.approx(rises / rises.sum(), rel=1e-4)
    assert (along.position[-1], along.tube[-1], along.annulus[-1]) == pytest.approx((1, 68, 79.5))


def test_a_wet_evaporator_ends_boiling():
    row = campaigns.evaporator_point(0.5, 1.9, (0.5, 0.8, 1 / 3), 1.0)
    exchanger, point = reduced("helical-evaporator", row)
    along = profile.profile(exchanger, point)
    assert [zone.name for zone in along.zones] == ["preheating", "boiling"]
    preheat = 5e-4 * 1e3 * (IAPWS97(P=0.0215, x=0).h - campaigns.water(31.0, 21.5).h)
    assert along.zones[0].duty == pytest.approx(preheat / row["true_q"], rel=1e-3)
