"""The device's general services against the host's reduction, and against sums by hand."""

import random
from dataclasses import replace
from functools import cache
from math import isnan

import numpy as np
import pytest
from ht import F_LMTD_Fakheri

from coilrig.acquire.status import About
from coilrig.bundle.building import build_bundle, is_general
from coilrig.bundle.laws import Coefficients, OverallCoefficients
from coilrig.rig.identity import wired_signals
from coilrig_core import flags, sample, status
from coilrig_core.bundle import Bundle
from coilrig_core.monitor import Monitor
from coilrig_core.online.general.single_phase import one_shell
from coilrig_fw.drivers.base import Reading
from tests.shared.any_rigs import CASES, LIQUID, PIPE, WATERS, Case, fluids, without

TUBE_LAW = Coefficients(0.023, 0.8, 0.4)


class Device:
    def __init__(self, case, law=TUBE_LAW):
        self.bundle, self.usual = Bundle(build_bundle(case.rig, law)), case.usual
        self.monitor = Monitor(self.bundle, wired_signals(case.rig))

    def show(self, **changes):
        readings = []
        for name, value in (self.usual | changes).items():
            readings.append(reading := Reading({"quantity": name}))
            reading.fail(status.OPEN) if value is None else reading.set(value)
        self.monitor.update(100.0, readings)
        return dict(zip(sample.ONLINE, self.monitor.online, strict=False))

    @property
    def flags(self):
        return flags.names(self.monitor.flags, flags.FLAG_NAMES)


@cache
def device_for(name):
    return Device(CASES[name])


EVERY_CASE = pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.extended] * x.coolprop) for name, x in CASES.items()],
)


@EVERY_CASE
def test_it_gives_what_the_host_gives(name):
    rows, device = CASES[name].rows(20), device_for(name)
    host = CASES[name].by_host(rows)
    assert is_general(device.bundle.meta)
    assert np.isfinite(host[host.overall_key]).sum() >= 15
    for index, row in enumerate(rows):
        found = device.show(**row)
        if isnan(host[host.overall_key][index]):
            assert found[host.overall_key] is None
            continue
        for key in ("q_w", "lmtd_k", "u_w_m2k", "ua_w_k", "alpha_annulus_w_m2k", "re_tube"):
            tolerance = 0.005 if key.startswith(("alpha", "re")) else 0.002
            expected = pytest.approx(host[key][index], rel=tolerance, nan_ok=True)
            assert (found[key] or np.nan) == expected, (key, row, device.flags)
        if "t_sat_c" in host.results:
            assert found["t_sat_c"] == pytest.approx(host["t_sat_c"][index], abs=0.01)


@EVERY_CASE
def test_no_reading_crashes_it_or_leaves_ua_missing_without_a_flag(name):
    device, draw = device_for(name), random.Random(2)
    for _ in range(300):
        odd = (None, 0.0, -1.0, 1e30, -1e30, 1e-30, 20.0)
        row = {key: draw.choice([*odd, *[x] * 20]) for key, x in device.usual.items()}
        found = device.show(**row)
        assert all(x is None or isinstance(x, float | int) for x in found.values())
        if found["ua_w_k"] is None:
            assert set(device.flags) - {"steady", "out-of-range", "saturated-outlet"}, row


def test_ua_by_hand():
    # 0.05 kg/s x 4183 x 18 K = 3765 W, 0.1 x 4185 x 9 = 3767 W, and 9 / ln(46 / 37) = 41.34 K.
    found = device_for("no geometry").show()
    assert found["ua_w_k"] == pytest.approx(3766 / 41.34, rel=1e-3)
    assert found["u_w_m2k"] is None


@pytest.mark.parametrize("ends", [(130, 110, 15, 85), (100, 60, 20, 59.99), (100, 99, 20, 70)])
def test_f_against_a_second_form(ends):
    hot_in, hot_out, cold_in, cold_out = ends
    changes, gaps = (hot_in - hot_out, cold_out - cold_in), (hot_in - cold_out, hot_out - cold_in)
    ntu = max(changes) * np.log(gaps[0] / gaps[1]) / (gaps[0] - gaps[1])
    found = one_shell(ntu, min(changes) / max(changes))
    assert found == pytest.approx(F_LMTD_Fakheri(*ends), rel=1e-5)


def test_outlets_that_no_such_shell_can_give_have_no_u():
    device = device_for("two passes")
    assert device.show(t_tube_out=25, t_annulus_out=60)["u_w_m2k"] is None
    assert device.flags == ["temperature-cross"]


def test_a_dead_sensor_costs_only_what_needs_it():
    device = device_for("the tube's duty")
    whole = device.show()
    found = device.show(flow_annulus=None)
    assert (found["u_w_m2k"], found["alpha_annulus_w_m2k"]) == (whole["u_w_m2k"], None)
    device = device_for("steam outside")
    whole = device.show()
    assert (device.show(p_annulus=None)["q_w"], device.flags) == (whole["q_w"], ["missing-input"])
    assert device.show(flow_tube=None)["t_sat_c"] == whole["t_sat_c"]


@pytest.mark.extended
def test_a_stream_that_would_change_phase_has_no_duty():
    rest = fluids(tube="R134a") + '[constants]\np_tube = "1000 kPa"'  # it boils at 39.4 degC
    device = Device(Case(LIQUID, PIPE, WATERS, rest))
    assert device.show()["q_w"] is not None
    assert device.show(t_tube_in=34, t_tube_out=30)["q_w"] is not None
    assert (device.show(t_tube_out=30)["q_w"], device.flags) == (None, ["out-of-table"])


def test_a_rig_that_lacks_a_reading_says_so_and_still_has_tsat():
    case = CASES["steam outside"]
    device = Device(replace(case, readings=without(case.readings, "flow_tube")))
    assert "nothing reads flow_tube" in About.of_bundle(device.bundle.meta).shortfall
    found = device.show()
    assert (found["q_w"], device.flags) == (None, ["missing-input"])
    assert found["t_sat_c"] == pytest.approx(111.35, abs=0.01)  # steam tables, at 150 kPa


def test_a_tube_law_predicts_the_u_that_has_its_film():
    for name in ("one flow", "steam outside", "condensate by a coil's law"):
        host = CASES[name].by_host([CASES[name].usual])
        a = host["nu_tube"][0] / (host["re_tube"][0] ** 0.8 * host["pr_tube"][0] ** 0.4)
        found = Device(CASES[name], Coefficients(float(a), 0.8, 0.4)).show()
        assert found["u_predicted_w_m2k"] == pytest.approx(host["u_w_m2k"][0], rel=0.002)
        assert found["ua_predicted_w_k"] == pytest.approx(host["ua_w_k"][0], rel=0.002)


@pytest.mark.parametrize(
    ("case", "annulus", "alpha"),
    [
        (CASES["two passes"], (0.2, 0.6, 1 / 3), None),
        (Case(LIQUID, PIPE.replace("shell_inner", "# "), WATERS), (2e4, 0.5, 0), 2e4 * 0.1**0.5),
        (replace(CASES["steam outside"], rest='[method]\nannulus = "fit"'), (9e3, 0, 0), 9e3),
    ],
)
def test_a_fitted_annulus_law_and_fouling(case, annulus, alpha):
    host = {key: values[0] for key, values in case.by_host([case.usual]).results.items()}
    found = Device(case, replace(TUBE_LAW, annulus=annulus, fouling=2e-4)).show()
    if alpha is None:
        # Water at 25.5 degC conducts 0.607 W/(m K), and d_h = (90^2 - 16 x 12^2) / 282 mm.
        alpha = 0.2 * host["re_annulus"] ** 0.6 * host["pr_annulus"] ** (1 / 3) * 0.607 / 0.020553
    conductivity = {59.5: 0.6505, 61: 0.652, 37.5: 0.6252}[
        (case.usual["t_tube_in"] + case.usual["t_tube_out"]) / 2
    ]
    tube = 0.023 * host["re_tube"] ** 0.8 * host["pr_tube"] ** 0.4 * conductivity / 9e-3
    wall = 6e-3 * np.log(12 / 9) / 16
    by_hand = 1 / (1 / alpha + wall + 2e-4 + 12 / 9 / tube)
    assert found["u_predicted_w_m2k"] == pytest.approx(by_hand, rel=0.003)


def test_an_overall_law_predicts_ua_and_raises_the_alarm():
    ranges = {"flow_tube": (0.02, 0.06), "flow_annulus": (0.1, 0.1), "t_tube_in": (69.0, 71.0)}
    device = Device(CASES["no geometry"], OverallCoefficients(4e-3, 1e-3, 8e-4, 0.5, ranges))
    by_hand = 1 / (4e-3 + 1e-3 / 0.05**0.5 + 8e-4 / 0.1**0.5)  # 90.9 W/K, and 91.1 is measured
    for _ in range(5):
        assert device.show()["ua_predicted_w_k"] == pytest.approx(by_hand)
    assert (device.flags, device.monitor.alarms) == ([], 0)
    for _ in range(5):
        device.show(t_tube_out=58, t_annulus_out=21)
    assert device.monitor.alarms == flags.U_LOW
    device.show(flow_tube=0.07)
    assert device.flags == ["out-of-range"]


def test_a_limit_by_volume_holds_for_a_flow_read_by_a_stopwatch():
    limit = '[alarms.limits]\nflow_annulus = { low = "6 L/min", hysteresis = "1 kg/h" }\n'
    case = CASES["oil by a stopwatch"]
    device = Device(replace(case, rest=case.rest + limit))
    for seconds, alarms in ((4.99, 0), (5.01, flags.limit_alarm("flow_annulus"))):  # for 500 mL
        device.show(flow_annulus=seconds)
        assert device.monitor.alarms == alarms


def test_quantities_that_the_balance_does_not_use_are_calibrated_all_the_same():
    more = {"p_tube_out": (20, "kPa gauge"), "p_ambient": 85, "t_ambient": 21, "t_wall": 40}
    device = Device(Case(LIQUID, PIPE, WATERS | more))
    assert device.show()["u_w_m2k"] > 0
    assert [device.monitor.values[name] for name in more] == [105, 85, 21, 40]


def gas_anywhere(draw):
    t_in = draw(-20, 250)
    ends = {"t_tube_in": t_in, "t_tube_out": t_in - draw(0.2, 60), "p_tube": 10 ** draw(1.3, 3.39)}
    return ends | {"t_annulus_in": -200, "t_annulus_out": -199}


def vapor_in_range(draw):
    t_out = draw(40, 90)
    ends = {"t_tube_in": t_out + draw(0.2, 50), "t_tube_out": t_out, "p_tube": draw(200, 600)}
    return gas_anywhere(draw) | ends


def near_the_critical_point(draw):
    t_in = draw(20, 140)
    ends = {"t_tube_in": t_in, "t_tube_out": t_in - draw(0.2, 40), "p_tube": draw(4e3, 12e3)}
    return ends | {"t_annulus_in": -200, "t_annulus_out": -199}


@pytest.mark.extended
@pytest.mark.parametrize(
    ("fluid", "pressure", "state", "least"),
    [
        ("air", (100, "kPa"), gas_anywhere, 190),
        ("R134a", (100, "kPa"), gas_anywhere, 20),  # its line crosses the table, and leaves gaps
        ("R134a", (300, "kPa", "valid = [200, 600]"), vapor_in_range, 190),
        ("CO2", (100, "kPa", "valid = [4000, 12000]"), near_the_critical_point, 5),
    ],
)
def test_far_and_wide_a_duty_is_right_or_missing(fluid, pressure, state, least):
    readings = WATERS | {"flow_tube": (5, "m3/h"), "p_tube": pressure}
    brine = '{ heat_capacity = "3 kJ/(kg K)" }'
    rest = fluids(tube=fluid, annulus=brine) + '[method]\nduty = "tube"'
    case, draw = Case(LIQUID, "", readings, rest), random.Random(3).uniform
    rows, device = [case.usual | state(draw) for _ in range(200)], Device(case)
    found = np.array([device.show(**row)["q_w"] for row in rows], dtype=float)
    given = np.isfinite(found)
    assert given.sum() >= least
    assert found[given] == pytest.approx(case.by_host(rows)["q_w"][given], rel=0.005)


@pytest.mark.extended
def test_a_refrigerant_condenses_right_all_along_its_line():
    case, draw = CASES["R134a condensing"], random.Random(4).uniform
    rows = []
    for _ in range(100):
        kpa = draw(500, 2400)
        t_sat = float(case.rig.model.volatile.saturation(kpa * 1e3).temperature) - 273.15
        ends = {"t_tube_in": t_sat + draw(0, 50), "t_tube_out": t_sat - draw(0, 3)}
        rows.append(case.usual | ends | {"p_tube": kpa, "t_annulus_in": 2, "t_annulus_out": 6})
    device, host = device_for("R134a condensing"), case.by_host(rows)
    found = np.array([device.show(**row)["u_w_m2k"] for row in rows], dtype=float)
    given = np.isfinite(found)
    assert given.sum() >= 85
    assert found[given] == pytest.approx(host["u_w_m2k"][given], rel=0.005)
