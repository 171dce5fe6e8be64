"""What the live view makes of the points, and what `analyze` is then given."""

import numpy as np
import pytest

import coilrig
from coilrig.acquire.runfile.taken import is_guided
from coilrig.acquire.runs import read_run
from coilrig.live.trends import BUCKETS, SPANS, Trend
from coilrig.text import to_json
from tests.host.live.bench import STAY


def notices(bench):
    return {notice.code: notice.message for notice in read_run(bench.path).notices}


def test_analyze_uses_the_points_taken_with_their_notes(guided):
    guided.act("note", text="vented <air>")
    guided.run(1)
    guided.act("note", text="valve stuck")
    guided.act("skip")
    guided.run(2)
    guided.run(3)
    guided.act("redo", point=1)
    guided.run(1)
    result = coilrig.analyze(None, guided.path)
    assert result["selection"]["basis"] == "campaign"
    windows = [point["window"] for point in result["points"]]
    assert [(each["start"], each["end"]) for each in windows] == [
        (10 * guided.taken[number].first, 10 * guided.taken[number].last) for number in (3, 1)
    ]
    assert [(each["note"], each["samples"]) for each in windows] == [("", 60), ("vented <air>", 60)]
    assert notices(guided)["operator-note"].endswith("5.5 L/min, p_tube=5.7 kPa: valve stuck")


def test_without_guiding_nothing_is_stored_and_the_plot_still_grows(bench):
    counts = []
    for point in (1, 2, 3):
        for _ in range(4 if point < 3 else 12):
            bench.run(point, STAY // 4)
        counts.append(bench.follower.new_analysis()().count)
    assert counts == [1, 2, 3]
    assert bench.file.events("campaign") == []
    assert not is_guided(bench.path)
    result = coilrig.analyze(None, bench.path)
    assert (result["selection"]["basis"], len(result["points"])) == ("detected", 3)


def test_ending_the_guide_gives_the_run_back_to_detection(bench):
    bench.run(1)
    bench.act("start")
    bench.run(2)
    assert is_guided(bench.path)
    assert len(read_run(bench.path).windows) == 1
    assert "16 min were recorded before" in notices(bench)["outside-campaign"]
    bench.act("stop")
    assert (read_run(bench.path).windows, notices(bench)) == ([], {})
    bench.act("start")
    assert len(read_run(bench.path).windows) == 1


def test_the_constants_so_far_are_those_that_analyze_finds(guided):
    guided.run(1)
    first = guided.follower.new_analysis()()
    assert first.constants == []
    assert first.best["number"] == 6  # the far corner of the plan
    assert first.wilson["series"][0]["line"] is None
    for point in (2, 3, 4, 5):
        guided.run(point)
    found = guided.follower.new_analysis()()
    assert guided.follower.new_analysis() is None
    result = coilrig.analyze(None, guided.path)
    b = {each["name"]: each for each in found.constants}["b"]
    assert float(b["text"]) == pytest.approx(result["correlation"]["b"], abs=6e-4)
    assert float(b["text"]) == pytest.approx(0.6897, abs=0.03)
    interval = [float(end) for end in b["interval"].split(" to ")]
    assert interval == pytest.approx(result["correlation"]["uncertainty"]["b"]["interval"], 0.01)
    whole, short = found.wilson["series"]
    assert whole["x"] + whole["y"] == pytest.approx(
        result["wilson"][0]["x"] + result["wilson"][0]["y"]
    )
    assert (short["points"], short["line"]) == ([4, 5], None)


@pytest.mark.parametrize("span", SPANS)
def test_a_trend_stays_small_through_a_day_at_ten_samples_a_second(span):
    trend = Trend(SPANS[span], 0.1)
    for start in range(0, 86400, 400):
        time = start + np.arange(4000) / 10
        trend.add(time, {"ramp": 2 * time})
    document = trend.document()
    assert BUCKETS / 2 <= len(document["time"]) <= BUCKETS
    assert len(to_json(document, indent=None)) < 10_000
    assert document["time"][0] == pytest.approx(86400 - (SPANS[span] or 86400), abs=240)
    assert document["columns"]["ramp"] == pytest.approx(2 * np.array(document["time"]), 1e-4)


def test_a_trend_shows_missing_readings_and_gaps_as_breaks():
    trend = Trend(1800.0, 10.0)
    trend.add(np.array([0.0, 10, 20, 500]), {"u": np.array([1.0, np.nan, 3, 4])})
    assert trend.document() == {
        "time": [0, 10, 20, None, 500],
        "columns": {"u": [1, None, 3, None, 4]},
    }


def test_only_the_latest_samples_are_kept(bench):
    for _ in range(10):
        bench.run(1, 100)
    assert len(bench.follower.recent) < 250
