import numpy as np
import pytest

from coilrig.views.figures.chart import Trace
from coilrig.views.figures.style import SERIES
from coilrig.views.figures.thinning import outline, uncovered


@pytest.fixture
def week():
    time = np.arange(7 * 86400.0)
    return time, 20 + 0.01 * np.random.default_rng(0).standard_normal(len(time))


def test_a_week_keeps_its_one_second_spikes(week):
    time, values = week
    values[[123_457, 400_001]] = 90.0, -5.0
    line = outline(time, values)
    assert len(line.time) < 2500
    assert {(123_457, 90), (400_001, -5)} <= set(zip(line.time, line.values, strict=True))
    assert not len(line.gaps)
    assert np.isfinite(line.values).all()


def test_a_gap_too_short_to_see_is_still_marked(week):
    time, values = week
    values[200_000] = np.nan
    kept = (time < 300_000) | (time > 300_010)
    assert outline(time[kept], values[kept]).gaps.tolist() == [200_000, 300_005]


def test_no_line_crosses_a_long_gap(week):
    time, values = week
    values[100_000:150_000] = np.nan
    line = outline(time, values)
    (broken,) = np.flatnonzero(np.isnan(line.values))
    assert line.time[[broken - 1, broken + 1]].tolist() == [99_999, 150_000]


def test_a_short_log_is_drawn_whole_and_a_lone_reading_as_a_dot():
    values = np.array([1, 2, 3, np.nan, 9, np.nan, 4, 5, 6])
    line = outline(np.arange(9.0), values)
    np.testing.assert_array_equal(line.values, [1, 1, 2, 3, np.nan, 9, 9, np.nan, 4, 4, 5, 6])


def test_a_channel_read_less_often_than_the_others_has_no_gaps():
    values = np.where(np.arange(100) % 10, np.nan, 1.0)
    assert not len(outline(np.arange(100.0), values).gaps)


def test_a_dead_channel_draws_nothing():
    assert not len(outline(np.arange(5.0), np.full(5, np.nan)).time)


def test_a_crowd_is_thinned_and_its_stray_kept():
    x, y = 100 + np.random.default_rng(0).standard_normal((2, 50_000))
    x[777], y[777] = 30.0, 300.0
    thinned = uncovered(Trace(x, y, SERIES[0]), False, False).x
    assert len(thinned) < 400
    assert 30.0 in thinned
