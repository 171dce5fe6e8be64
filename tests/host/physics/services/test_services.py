"""Each service from what a lab happens to measure, against hand balances on other libraries."""

from math import log, pi

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS97

import coilrig
from coilrig.rig.loader import parse_rig
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import CHECK_POINT, log_mean, water

PIPE = """[geometry]
tube_inner_diameter = "6.22 mm"
tube_outer_diameter = "9.52 mm"
length = "3.5 m"
wall_conductivity = "16.3 W/(m K)"
"""
AREA = pi * 9.52e-3 * 3.5


def rig(service, more=""):
    return parse_rig(f'id = "a"\nservice = "{service}"\n{more}')


def without(table, *names):
    return {key: value for key, value in table.items() if key not in names}


def test_steam_known_by_its_temperature_gives_the_check_point():
    table = without(CHECK_POINT, "p_tube") | {"t_tube_in": 41.979}
    point = coilrig.reduce("helical-condenser", table)
    assert (point["u_w_m2k"], point["p_sat_kpa"]) == pytest.approx((1262.9, 8.2), rel=1e-4)


def test_a_condenser_needs_no_condensate_thermometer():
    analysis = coilrig.analyze("helical-condenser", without(CHECK_POINT, "t_tube_out"))
    u = 2367.9 / AREA / log_mean(41.979 - 17.5, 41.979 - 24.3)
    assert analysis["points"][0]["u_w_m2k"] == pytest.approx(u, rel=1e-4)
    assert any("leave saturated" in entry["message"] for entry in analysis["warnings"])


def test_weighed_condensate_stands_in_for_the_coolants_flow():
    table = without(CHECK_POINT, "flow_annulus") | {"flow_tube": 9.6188e-4}
    point = coilrig.reduce("helical-condenser", table)
    found = point["inferred_flow_annulus"], point["alpha_tube_w_m2k"]
    assert np.ravel(found) == pytest.approx([0.083224, 4792.7], rel=2e-4)


def test_zones_that_cannot_be_parted_are_given_together():
    point = coilrig.reduce(rig("condenser", PIPE), CHECK_POINT)
    cooling = 9.6188e-4 * 4179.5 * (41.979 - 27.5)
    turn = 41.979 - 17.5 - 6.8 * cooling / 2367.9
    ua = (2367.9 - cooling) / 20.820 + cooling / log_mean(turn, 10.0)
    assert point["u_w_m2k"] == pytest.approx(ua / AREA, rel=2e-4)
    assert point["lmtd_k"] * point["ua_w_k"] == pytest.approx(point["q_w"])
    assert np.isnan(point["alpha_tube_w_m2k"])


@pytest.mark.parametrize("missing", ["flow_tube", "flow_annulus", "t_tube_out", "t_annulus_out"])
def test_any_one_flow_or_outlet_follows_from_the_others(missing):
    table = campaigns.liquid()
    points = coilrig.reduce("double-pipe", without(table, missing))
    assert points[f"inferred_{missing}"] == pytest.approx(table[missing], rel=1e-5)
    assert points["alpha_tube_w_m2k"] == pytest.approx(table["true_alpha"], rel=1e-4)


def test_a_coil_in_a_stirred_bath_has_a_u():
    table = {"t_tube_in": 20, "t_tube_out": 50, "flow_tube": 0.02}
    analysis = coilrig.analyze(
        rig("liquid", PIPE), table | {"t_annulus_in": 70, "t_annulus_out": 70}
    )
    (point,) = analysis["points"]
    assert point["ua_w_k"] == pytest.approx(0.02 * water(35).cp * 1e3 * log(50 / 20), rel=1e-5)
    assert (point["capacity_ratio"], point["effectiveness"]) == pytest.approx((0, 0.6))
    assert point["used"]


def fitted_and_true(joint, law):
    band = {key: np.array(values) for key, values in joint["band"].items()}
    return band, law[0] * band["re"] ** law[1] * band["pr"] ** law[2]


def test_with_no_shell_diameter_the_joint_fit_still_parts_the_films():
    table = campaigns.liquid(film=lambda flow, state: 3e4 * flow**0.6)
    joint = coilrig.analyze(rig("liquid", PIPE), table)["joint"]
    band, truth = fitted_and_true(joint, (0.023, 0.8, 0.3))
    assert band["nu"] == pytest.approx(truth, rel=1e-3)
    assert "annulus_factor" not in joint
    level = 3e4 * joint["annulus_flow_kg_s"] ** 0.6
    found = joint["annulus_level"], joint["annulus_exponent"]
    assert found == pytest.approx((level, 0.6), rel=1e-3)


@pytest.mark.parametrize(
    "shell", ["", '\nshell_inner_diameter = "15.75 mm"\n[method]\nannulus = "fit"']
)
@pytest.mark.parametrize(
    ("made", "law"),
    [(campaigns.condenser, campaigns.FLORES), (campaigns.liquid, (0.023, 0.8, 0.3))],
)
def test_the_band_holds_the_truth_though_the_annulus_film_is_no_plain_power(made, law, shell):
    """Manlapaz and Churchill's, and Gnielinski's, put the fitted tube film 4 to 13 % low."""
    joint = coilrig.analyze(rig(made.__name__, PIPE + shell), made())["joint"]
    band, truth = fitted_and_true(joint, law)
    assert (band["low"] < truth).all()
    assert (truth < band["high"]).all()
    assert (band["high"] / band["nu"] < (truth / band["nu"]) ** 3).all()  # nor needlessly wide


def test_a_shell_sides_power_law_is_fitted():
    def film(flow, state):
        re = flow * campaigns.D_H / campaigns.FLOW_AREA / state.mu
        return 0.3 * re**0.55 * state.Prandt ** (1 / 3) * state.k / campaigns.D_H

    unknown = campaigns.edited_rig("double-pipe", ('annulus = "gnielinski"', 'annulus = "fit"'))
    law = coilrig.analyze(unknown, campaigns.liquid(film=film), monte_carlo=100)[
        "annulus_correlation"
    ]
    assert (law["a"], law["b"]) == pytest.approx((0.3, 0.55), rel=1e-3)
    assert law["basis"] == "fitted"


def test_a_refrigerant_boils_outside_the_tube():
    chiller = rig("evaporator", f'phase_change = "shell"\n[fluids]\nshell = "R134a"\n{PIPE}')
    table = {"t_tube_in": 20, "t_tube_out": 14, "flow_tube": 0.05, "p_shell": 350}
    point = coilrig.reduce(chiller, table)
    t_sat, duty = PropsSI("T", "P", 3.5e5, "Q", 0, "R134a") - 273.15, 0.3 * water(17).cp * 1e3
    assert point["u_w_m2k"] == pytest.approx(
        duty / AREA / log_mean(20 - t_sat, 14 - t_sat), rel=1e-5
    )
    reduced = 350 / 4059.3
    cooper = (
        55 * reduced**0.12 * (-np.log10(reduced)) ** -0.55 * 102.03**-0.5 * (duty / AREA) ** 0.67
    )
    assert point["alpha_annulus_w_m2k"] == pytest.approx(cooper, rel=1e-3)


@pytest.mark.parametrize("service", ["condenser", "evaporator"])
def test_a_refrigerant_changes_phase_in_the_tube(service):
    cold, hot = (30.0, 50.0) if service == "condenser" else (0.0, 12.0)
    kpa, t_in, sign = (1000, 20.0, 1) if service == "condenser" else (350, 25.0, -1)
    rise = np.diff(PropsSI("H", "T", np.add([cold, hot], 273.15), "P", kpa * 1e3, "R134a"))[0]
    ends = dict(zip(("t_tube_out", "t_tube_in")[::sign], (cold, hot), strict=True))
    t_out = t_in + sign * 0.004 * rise / (0.1 * water(t_in + sign).cp * 1e3)
    table = {"p_tube": kpa, **ends, "flow_tube": 0.004, "flow_annulus": 0.1}
    text = f'[method]\nsuperheated_inlet = true\n[fluids]\ntube = "R134a"\n{PIPE}'
    point = coilrig.reduce(
        rig(service, text), table | {"t_annulus_in": t_in, "t_annulus_out": t_out}
    )
    assert point["heat_balance"] == pytest.approx(1, abs=1e-4)
    assert point.usable.all()


def test_two_steam_thermometers_that_disagree_are_doubted():
    heater = rig("condenser", 'phase_change = "annulus"')
    table = {"t_tube_in": 20, "t_tube_out": 40, "flow_tube": 0.1, "t_annulus_in": 101.0}
    points = coilrig.reduce(heater, table | {"t_annulus_out": [100.6, 80.0]})
    assert points["t_sat_c"] == pytest.approx([100.8, 101.0])
    assert points["flags"] == [[], ["saturation-doubt"]]


def test_weighed_condensate_checks_a_steam_heaters_duty():
    table = {"t_tube_in": 20, "t_tube_out": 40, "flow_tube": 0.1, "p_annulus": 200}
    heat = 1e3 * (IAPWS97(P=0.2, x=1).h - water(90, 200).h)
    table |= {"t_annulus_out": 90, "flow_annulus": 0.004}
    point = coilrig.reduce(rig("condenser", 'phase_change = "annulus"'), table)
    assert point["q_annulus_w"] == pytest.approx(0.004 * heat, rel=1e-5)


def test_a_fluid_that_would_boil_is_named_with_its_key():
    table = {"t_tube_in": 90, "t_tube_out": 60, "flow_tube": 0.1}
    table |= {"t_annulus_in": 20, "t_annulus_out": 30}
    analysis = coilrig.analyze(rig("liquid", '[fluids]\ntube = "ethanol"'), table)
    (warning,) = (each for each in analysis["warnings"] if each["points"])
    assert warning["code"] == "property-range"
    assert all(words in warning["message"] for words in ("boil", "fluids.tube", "state p_tube"))
