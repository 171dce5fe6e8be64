import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from coilrig.logs import limits
from tests.host.logs.examples import VALUES, channels, codes, values

START = np.datetime64("2024-05-14T10:00:00", "us")


@pytest.fixture
def tdms(tmp_path):
    def tdms(*segments):
        with TdmsWriter(tmp_path / "log.tdms") as writer:
            for segment in segments:
                writer.write_segment([ChannelObject(*channel) for channel in segment])
        return tmp_path / "log.tdms"

    return tdms


def wave(group, name, readings, step=10.0, start=START, unit="Deg F"):
    about = {"wf_start_time": start, "wf_increment": step, "wf_start_offset": 0.0}
    return group, name, np.array(readings), about | {"unit_string": unit}


def test_waveforms_in_several_segments_groups_and_rates(inspect, tdms):
    later = START + np.timedelta64(100, "s")
    summary = inspect(
        tdms(
            [wave("T", "in", [70.0, 71.0]), wave("p", "tube", [1.5, 2.5], 20.0, unit="bar")],
            [wave("T", "in", [72.0, 73.0])],
            [wave("T 1", "in", [74.0, np.nan], start=later)],
        )
    )
    assert (summary.format, summary.start) == ("LabVIEW TDMS", "2024-05-14T10:00:00+00:00")
    assert (summary.rows, summary.duration_s, codes(summary)) == (6, 110, [])
    assert channels(summary) == [("in [Deg F]", "degF", 72, 1), ("tube [bar]", "bar", 2, 4)]


@pytest.mark.parametrize(
    "times", [START + np.arange(3) * np.timedelta64(5, "s"), 3798525600.0 + 5 * np.arange(3)]
)
def test_a_channel_of_times(inspect, tdms, times):
    summary = inspect(tdms([("g", "Time", times), ("g", "T (C)", np.array([1, 2, 6], np.int16))]))
    assert (summary.start, summary.interval_s) == ("2024-05-14T10:00:00+00:00", 5)
    assert channels(summary) == [("T (C)", "degC", 3, 0)]


def test_the_default_step_is_doubted(inspect, tdms):
    path = tdms([wave("g", "in", [70.0, 71.0], 1.0, np.datetime64("1904-01-01", "us"))])
    assert (inspect(path).start, codes(inspect(path))) == (None, ["assumed-time"])


def test_groups_without_times_are_chosen_between(read, refusal, tdms):
    points = [("data", name, np.array(row)) for name, row in VALUES.items()]
    path = tdms([("set-up", "gain", np.ones(9)), *points, ("data", "offset", np.ones(1))])
    assert (values(read(path)), codes(read(path))) == (VALUES, ["skipped-columns", "no-time"])
    assert "'gain'" in refusal(path, sheet="set-up")


def test_a_cut_damaged_empty_or_large_file(inspect, refusal, tdms, monkeypatch):
    assert "no scans" in refusal(tdms([wave("g", "in", [])]))
    whole = tdms([wave("g", "in", [70.0, 71.0])], [wave("g", "in", [72.0, 73.0])]).read_bytes()
    assert codes(inspect(whole[:-4])) == ["cut-short"]
    assert "not a whole TDMS" in refusal(whole[:28] + b"\xff" * 400)
    monkeypatch.setattr(limits, "CELLS", 3)
    assert "more than 3 cells" in refusal(whole)
