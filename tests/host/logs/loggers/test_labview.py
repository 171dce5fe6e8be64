import pytest

from coilrig.logs import ReadOptions
from coilrig.logs.opening import read_table
from coilrig.logs.time.timeline import read_timeline
from tests.host.logs.examples import channels, codes
from tests.host.logs.loggers.shapes import SHAPES, lvm, segment

FIRST = segment("0|20.5|30.5\n10|21.5|31.5")
MEANS = [("a [Deg C]", "degC", 22, 0), ("b [Deg C]", "degC", 32, 0)]


@pytest.fixture
def seconds(save):
    options = ReadOptions()
    return lambda text: read_timeline(read_table(save(text), options), options).seconds.tolist()


@pytest.mark.parametrize(
    ("second", "times"),
    [
        (segment("0|22.5|32.5\n10|23.5|33.5", "10:01:00.5000000000000000001"), [60.5, 70.5]),
        (segment("20|22.5|32.5\n30|23.5|33.5", x0=20), [20, 30]),
        (segment("60|22.5|32.5\n70|23.5|33.5", "10:01:00", x0=60), [60, 70]),
        (segment("0|22.5|32.5\n10|23.5|33.5", date="2024/05/15"), [86400, 86410]),
        (segment("0|72.5|90.5\n10|74.3|92.3", "10:01:00", unit="Deg F"), [60, 70]),
        ("***Start_Special***\nPacket_Notes\n1|2|3\n***End_Special***\n", None),
    ],
)
def test_segments(inspect, seconds, second, times):
    text = lvm(FIRST, second + "20|22.5|32.5|a note\n30|23.5|33.5|5\n" * (times is None))
    assert seconds(text) == [0, 10, *(times or [20, 30])]
    assert channels(inspect(text)) == MEANS


def test_segments_without_x(seconds):
    parts = segment("|20.5|30.5\n|NaN|NaN\n|21.5|31.5"), segment("|22.5|32.5", "10:05:00")
    assert seconds(lvm(*parts, x="No")) == [0, 10, 20, 300]


def test_a_header_for_each_of_many_single_values(inspect):
    times = [f"10:{n // 60:02}:{n % 60:02}" for n in range(0, 1200, 2)]
    summary = inspect(lvm(*(segment("0|22|32", t, step=1, samples=1) for t in times)))
    assert (summary.rows, summary.interval_s, codes(summary)) == (600, 2, [])
    assert channels(summary) == MEANS


def test_an_x_column_for_each_channel_at_two_rates(save):
    _, fast, slow = read_table(save(SHAPES["lvm many x"]), ReadOptions()).columns
    assert fast.values.tolist() == [20.5, 21.5, 22.5, 23.5]
    assert str(slow.values.tolist()) == "[1.5, nan, 2.5, nan]"


def test_one_x_column_for_two_rates_is_doubted(inspect):
    text = lvm(FIRST.replace("Delta_X|10|10", "Delta_X|10|20"))
    assert "'b [Deg C]' has another Delta_X" in inspect(text).warnings[0].message


@pytest.mark.parametrize("x", ["", "0.000000"])
def test_the_default_step_is_doubted_and_yields_to_a_channel_of_times(inspect, x):
    text = lvm(segment(f"{x}|0|30.5\n{x}|5|31.5\n{x}|10|32.5", step=1, samples=1, unit=""))
    assert (inspect(text).interval_s, codes(inspect(text))) == (1, ["assumed-time"])
    timed = inspect(text.replace("\ta\t", "\tTime\t"))
    assert (timed.interval_s, codes(timed)) == (5, [])


def test_times_from_1904(inspect):
    absolute = inspect(lvm(segment("3798525600|20.5|30.5\n3798525610|21.5|31.5")))
    assert absolute.start == "2024-05-14T10:00:00+00:00"
    undated = inspect(lvm(segment("0|20.5|30.5\n10|21.5|31.5", "19:00:00", date="1903/12/31")))
    assert undated.start == "2024-05-14T09:59:00.197051"


def test_a_spectrum_is_no_log(inspect):
    assert inspect(lvm(FIRST.replace("|Time|Time", "|Frequency|Frequency"))).kind == "points"


def test_a_unit_in_the_name_against_the_unit_line_is_not_chosen_between(inspect):
    text = lvm(FIRST.replace("|a|b|", "|a (K)|b\\2C wall|"))
    assert [c[:2] for c in channels(inspect(text))] == [
        ("a (K)", "K or Deg C"),
        ("b, wall [Deg C]", "degC"),
    ]


def test_a_file_without_headers(inspect):
    summary = inspect("\t20.5\t30.5\n\t21.5\t31.5\n")
    assert channels(summary) == [("1", None, 21, 0), ("2", None, 31, 0)]


def test_x_that_starts_again_with_each_write(inspect, seconds):
    text = lvm(segment("0|20.5|30.5\n10|21.5|31.5\n" * 3))
    assert (seconds(text), codes(inspect(text))) == ([0, 10, 20, 30, 40, 50], ["assumed-time"])


def test_comments_can_name_the_series(save):
    text = lvm(segment("0|20.5|30.5|low\n10|21.5|31.5|high"))
    assert read_table(save(text), ReadOptions()).find("Comment").values.tolist() == ["low", "high"]
