from datetime import datetime

import numpy as np
import pytest

import coilrig
from coilrig.analysis.points.operating import operating_points
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.tables import as_measurements
from coilrig.rig.measurements import Window
from coilrig.rig.units import parse_amount
from tests.host.analysis import campaigns

RIG = coilrig.load_rig("helical-condenser")


@pytest.fixture
def random():
    return np.random.default_rng(7)


def found(log, **options):
    return operating_points(RIG, RIG.model, as_measurements(RIG, log), Options(**options))


def plateau(random, seconds):
    return campaigns.logged(campaigns.condenser((8.2,), (5.0,)), random, seconds)


def assert_the_campaign(points, dwell):
    truth = campaigns.condenser()
    assert len(points) == 30
    for index, window in enumerate(points.windows):
        # In the first second of a step the valve has moved no more than the meter's noise.
        assert index * dwell <= window.start < window.end <= (index + 1) * dwell + 1
    assert points.means["flow_annulus"] == pytest.approx(truth["flow_annulus"], rel=0.005)
    assert points.means["t_annulus_out"] == pytest.approx(truth["t_annulus_out"], abs=0.04)
    assert not points.unsteady


@pytest.mark.parametrize(
    ("dwell", "interval", "lag"),
    [(900, 10, 40), (600, 10, 1), (900, 1, 40), (1200, 10, 150), (900, 60, 40), (330, 10, 1)],
)
def test_each_step_of_the_campaign_is_one_window(random, dwell, interval, lag):
    log = campaigns.logged(campaigns.condenser(), random, dwell, interval, lag)
    assert_the_campaign(found(log), dwell)


def test_flow_steps_are_not_merged_when_nothing_else_moves(random):
    table = campaigns.condenser((8.2,), (5.0,) * 6)
    table["flow_annulus"] = np.array(campaigns.LITRES) / 60
    assert len(found(campaigns.logged(table, random))) == 6


def test_lost_rows_and_missing_readings_cost_no_window(random):
    log = campaigns.logged(campaigns.condenser(), random)
    log["t_tube_out"][random.random(2700) < 0.1] = np.nan
    log["p_tube"][random.random(2700) < 0.1] = np.nan
    kept = random.random(2700) > 0.1
    assert_the_campaign(found({key: values[kept] for key, values in log.items()}), 900)


def test_one_noisy_plateau_is_one_window_through_a_spike_and_a_gap(random):
    log = plateau(random, 86400.0)
    log |= campaigns.noisy(log, random, kelvin=0.08, share=0.015, kpa=0.05)
    log["t_annulus_out"][4000] = 900.0
    points = found({key: np.delete(values, range(2000, 2020)) for key, values in log.items()})
    assert len(points) == 1
    assert points.samples[0] > 8500
    truth = campaigns.condenser_point(8.2, 5.0)["t_annulus_out"]
    assert points.means["t_annulus_out"] == pytest.approx([truth], abs=0.004)
    assert [notice.code for notice in points.notices] == ["spikes"]


def test_the_same_state_on_another_day_is_another_point(random):
    log = plateau(random, 1800.0)
    log["time"][90:] += 86400
    assert len(found(log)) == 2


def test_a_creep_within_the_drift_limit_is_flagged(random):
    log = plateau(random, 14400.0)
    log["t_annulus_out"] += 0.01 * log["time"] / 60
    assert found(log).unsteady == {0: ["t_annulus_out"]}


def test_a_dead_sensor_flags_its_point_and_is_never_a_number(random):
    log = campaigns.logged(campaigns.condenser((8.2,)), random)
    log["t_tube_out"][180:271] = np.nan
    points = coilrig.analyze(RIG, log)["points"]
    assert [point["used"] for point in points] == [True, True, False, True, True, True]
    assert points[2]["t_tube_out"] is None
    assert "missing-input" in points[2]["flags"]


def test_without_a_steady_stretch_the_error_names_the_culprit(random):
    log = plateau(random, 3000.0)
    log["t_annulus_in"] += 0.1 * log["time"] / 60
    with pytest.raises(
        coilrig.CoilrigError, match=r"t_annulus_in, which typically drifts 0.(1|099) K"
    ):
        found(log)
    with pytest.raises(coilrig.CoilrigError, match="--hold"):
        found(plateau(random, 200.0))
    assert len(found(plateau(random, 200.0), hold=120)) == 1


def test_the_error_of_a_mean_is_that_of_independent_readings(random):
    points = found(plateau(random, 36000.0))
    assert points.errors["t_annulus_in"] == pytest.approx([0.03 / 60], rel=0.08)


def test_windows_by_hand_by_elapsed_or_clock_time(random):
    measurements = as_measurements(RIG, campaigns.logged(campaigns.condenser((8.2,)), random))
    measurements.start = datetime(2024, 3, 1, 23, 50)
    typed = ["300..890", "20 min..29 min,series=B", "00:25..00:34", "2024-03-02 00:30..00:40"]
    result = coilrig.analyze(RIG, measurements, windows=typed)
    spans = [(window.start, window.end) for window in result.windows]
    assert spans == [(300, 890), (1200, 1740), (2100, 2640), (2400, 3000)]
    assert result["selection"]["windows"] == typed
    assert result["selection"]["basis"] == "manual"
    assert result["points"][1]["series"] == "B"
    assert ["unsteady" in point["flags"] for point in result["points"]] == [0, 0, 0, 1]
    assert "overlapping-windows" in [warning["code"] for warning in result["warnings"]]


def test_a_campaigns_own_windows_stand_unless_detection_is_asked_for(random):
    measurements = as_measurements(RIG, campaigns.logged(campaigns.condenser((8.2,)), random))
    measurements.windows = [Window(300, 800, "first")]
    assert operating_points(RIG, RIG.model, measurements, Options()).windows == measurements.windows
    assert len(operating_points(RIG, RIG.model, measurements, Options(detect=True))) == 6


def test_a_flow_that_was_not_logged_is_given_for_each_window(random):
    truth = campaigns.condenser((8.2,), (4.0, 5.0, 6.5))
    log = campaigns.logged(truth, random)
    del log["flow_annulus"]
    points = found(log, per_window="flow_annulus=4,5,6.5 L/min")
    assert points.means["flow_annulus"] == pytest.approx(truth["flow_annulus"], rel=1e-5)
    with pytest.raises(coilrig.CoilrigError, match="2 values of flow_annulus for 3 points"):
        found(log, per_window="flow_annulus=4,5 L/min")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"windows": "100"}, "START..END"),
        ({"windows": "200..100"}, "does not end after"),
        ({"windows": "1 h..2 h"}, "holds no samples"),
        ({"windows": "10:00..11:00"}, "only elapsed time"),
        ({"per_window": "flow_annulus=5"}, "unit"),
        ({"per_window": "flow=5 L/min"}, "not a quantity"),
        ({"hold": 0}, "more than zero"),
    ],
)
def test_a_bad_choice_of_windows_gets_advice(random, options, words):
    with pytest.raises(coilrig.CoilrigError, match=words):
        found(plateau(random, 900.0), **options)


@pytest.mark.parametrize("text", ["5..14 min", "5,0..14min", "300..840", "300 s..14 min"])
def test_a_unit_after_a_window_serves_both_ends(text):
    assert Options(windows=text).hand_windows[0].on(None) == Window(300, 840)


def test_a_value_by_hand_warns_only_where_it_replaces_readings(random):
    log = plateau(random, 1200)
    log["flow_annulus"][log["time"] > 600] = np.nan
    (notice,) = found(
        log, windows=["0..500", "700..1100"], per_window="flow_annulus=5 L/min"
    ).notices
    assert notice.code == "replaced-readings"
    assert "flow_annulus at point 1." in notice.message
    assert not found(log, windows=["0..500", "700..1100,flow_annulus=5 L/min"]).notices


def test_a_rig_files_constant_is_not_a_reading():
    rig = RIG.model_copy(update={"constants": {"p_ambient": parse_amount("86 kPa")}})
    measurements = as_measurements(rig, campaigns.CHECK_POINT)
    assert not operating_points(
        rig, rig.model, measurements, Options(per_window="p_ambient=85 kPa")
    ).notices
