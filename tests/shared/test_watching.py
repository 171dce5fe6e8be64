"""Steadiness and alarms."""

import random

import pytest

from coilrig_core import flags
from coilrig_core.alarms import Alarms
from coilrig_core.steady import Steadiness

STEADY = {"hold_s": 300.0, "limits": [["t", 0.04 / 60, 0.15]]}
ALARMS = {"u_deviation": 0.15, "u_clear": 0.10, "u_delay_s": 30.0, "limits": []}


def verdicts(values):
    steadiness = Steadiness(STEADY)
    return [steadiness.update(10.0, {"t": value}) for value in values]


def test_steady_takes_the_whole_hold_time():
    assert verdicts([20.0] * 40).index(True) == 30


@pytest.mark.parametrize(("k_per_min", "steady"), [(0.039, True), (0.041, False), (-0.041, False)])
def test_drift(k_per_min, steady):
    assert verdicts([80 + k_per_min * n / 6 for n in range(60)])[-1] is steady


@pytest.mark.parametrize(("size", "steady"), [(0.14, True), (0.16, False)])
def test_scatter(size, steady):
    assert verdicts([80 + size * (-1) ** n for n in range(60)])[-1] is steady


def test_a_missing_reading_starts_the_hold_again():
    found = verdicts([20.0] * 40 + [None] + [20.0] * 40)
    assert found[39:72] == [True] + [False] * 31 + [True]


def test_a_step_ends_steadiness_at_once():
    noise = random.Random(0)
    found = verdicts([level + noise.gauss(0, 0.02) for level in [20.0] * 42 + [22.0] * 3])
    assert found[41:] == [True, False, False, False]


def u_alarms(ratios):
    alarms = Alarms(ALARMS)
    return [alarms.update(10.0, {}, ratio and 1000 * ratio, 1000.0) for ratio in ratios]


def test_u_must_stay_away_for_the_delay_and_come_well_back():
    low = flags.U_LOW
    assert u_alarms([0.8, 0.8, 0.8, 0.8, 0.88, None, 0.92]) == [0, 0, 0, low, low, low, 0]
    assert u_alarms([1.2] * 4)[-1] == flags.U_HIGH


def test_a_passing_dip_raises_nothing():
    assert not any(u_alarms([0.8, 0.8, 0.8, 1.0] * 5))


def test_limits_have_hysteresis_and_hold_while_the_value_is_missing():
    limits = [["p_tube", "p_tube", 1, 10.0, 9.0], ["p_tube", "p_tube", -1, 2.0, 3.0]]
    alarms = Alarms(ALARMS | {"limits": limits})
    values = [9.9, 10.1, 9.5, None, 8.9, 2.1, 1.9, 2.9, 3.1]
    raised = [alarms.update(10.0, {"p_tube": value}, None, None) for value in values]
    assert [bool(bits) for bits in raised] == [0, 1, 1, 1, 0, 0, 1, 1, 0]
    assert flags.names(raised[1], flags.ALARM_NAMES) == ["limit:p_tube"]
