"""What each logger's header, time base and codes mean, beyond the files in cases/."""

import pytest

from coilrig.logs import ReadOptions
from coilrig.logs.opening import read_table
from tests.host.logs.examples import channels, codes
from tests.host.logs.loggers.shapes import SHAPES

START = "2024-05-14T10:00:00"
FAULT = "missing-readings"
# Format, start, duration, channels and warnings.
EXPECTED = {
    "yokogawa display": (
        "Yokogawa text",
        START,
        240,
        [
            ("0001 <inlet> [°C] Min", "degC", 22, 0),
            ("0001 <inlet> [°C] Max", "degC", 23, 0),
            ("0102 [°C] Min", "degC", 30, 0),
            ("0102 [°C] Max", "degC", 32, 1),
        ],
        ["min-max", FAULT],
    ),
    "yokogawa manual": (
        "Yokogawa text",
        START,
        10,
        [("CH01 [V]", "V", 1.5, 1), ("CH02 [mV]", "mV", 600, 0)],
        [FAULT],
    ),
    "yokogawa viewer": (
        "Yokogawa text",
        START,
        1,
        [("CH001 <inlet> [°C]", "degC", 21.5, 0), ("CH002 [L/min]", "L/min", 3.5, 1)],
        [FAULT],
    ),
    "hoboware": (
        "HOBO text",
        "2024-05-14T13:00:00+02:00",
        120,
        [
            ("Temp 7 [°C]", "degC", 21.125, 0),
            ("Temp 8 [°C]", "degC", 31, 1),
            ("RH [%]", "%", 41.5, 0),
        ],
        [FAULT],
    ),
    "hoboconnect": (
        "HOBO text",
        START,
        60,
        [("Ch: 1 - Temperature [°C]", "degC", 21, 0), ("Ch: 2 - Light [lux]", "lux", 150, 0)],
        [],
    ),
    "keithley": (
        "Keithley text",
        "2024-05-02T10:00:00.500000",
        29.9,
        [("101 <inlet> [Celsius]", "degC", 21, 2), ("102 [Volt]", "V", 0.25, 1)],
        [FAULT],
    ),
    "graphtec": (
        "Graphtec text",
        START,
        1,
        [("CH3 [degF]", "degF", 71, 1), ("CH4 <flow> [V]", "V", -2.5, 0)],
        ["cut-short", FAULT],
    ),
    "picolog": (
        "PicoLog text",
        None,
        1,
        [
            ("Channel 1 Last (C)", "degC", 20.75, 0),
            ("Channel 1 Ave. (C)", "degC", 21, 0),
            ("Outlet (wall) Last (F)", "degF", 70.5, 1),
        ],
        [],
    ),
    "toa5": (
        "Campbell TOA5 text",
        "2024-05-14T23:59:00",
        120,
        [
            ("T_Avg(1) [Deg C]", "degC", 21, 1),
            ("T_Avg(2) [Deg C]", "degC", 31, 1),
            ("Count(1)", None, 2, 0),
        ],
        [FAULT],
    ),
    "labelled": (
        "Arduino text",
        None,
        2,
        [("Humidity [%]", "%", 42, 0), ("Temp [*C]", "degC", 22.5, 0), ("flow", None, 2.5, 0)],
        ["skipped-lines"],
    ),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_loggers_layout(inspect, name):
    summary = inspect(SHAPES[name])
    found = summary.format, summary.start, summary.duration_s, channels(summary), codes(summary)
    assert found == EXPECTED[name]


@pytest.mark.parametrize(
    ("shape", "name", "first"),
    [
        ("yokogawa display", "inlet", 20.5),
        ("yokogawa display", "102", 31),
        ("yokogawa display", "inlet max", 21),
        ("picolog", "Channel 1", 20.5),
        ("picolog", "Outlet (wall)", 70.5),
        ("toa5", "T(1)", 20.5),
        ("hoboware", "Temp, °C (LGR S/N: 1, SEN S/N: 8)", 30.5),
    ],
)
def test_what_a_channel_is_called(save, shape, name, first):
    assert read_table(save(SHAPES[shape]), ReadOptions()).find(name).values[0] == first


def test_a_keithley_at_its_front_terminals(inspect):
    text = "Style,Standard\nIndex,Reading,Unit,Seconds,Fractional Seconds,Channel,CH Label\n"
    summary = inspect(
        text + "1,1.5,Amp DC,1715680800,.25,None,\n2,2.5,Amp DC,1715680800,.75,None,\n"
    )
    assert (summary.start, summary.duration_s) == ("2024-05-14T10:00:00.250000+00:00", 0.5)
    assert channels(summary) == [("Reading [Amp]", "A", 2, 0)]


def monitor(lines):
    return "".join(f"10:00:{n:02}.120 -> {line}\n" for n, line in enumerate(lines))


@pytest.mark.parametrize("form", ["{},{}", "{}, {},", "{}\t{}", "{} {}", "{};{}", "{} C,{} C"])
@pytest.mark.parametrize("decimal", ".,")
def test_a_serial_monitor_with_a_banner_a_cut_line_and_a_reset(inspect, form, decimal):
    form = form.replace(",", ";") if decimal == "," else form
    names = form.replace(" C", "").format("in", "out")
    rows = [form.format(f"2{n}{decimal}5", f"3{n}{decimal}5") for n in range(4)]
    summary = inspect(monitor(["Ready", names, *rows[:2], "2", "Ready", names, *rows[2:]]))
    assert [(c.name, c.mean) for c in summary.channels] == [("in", 22), ("out", 32)]
    assert ["line 5:" in warning.message for warning in summary.warnings] == [True]


def test_a_serial_monitor_with_one_reading_a_line(inspect):
    assert channels(inspect(monitor(["20.5", "-127.00", "21.5"]))) == [("1", None, 21, 1)]


@pytest.mark.parametrize(
    "line", ["millis:{t},in:{x},out:30", "millis = {t} in = {x} out = 30", "millis,in,out"]
)
def test_a_sketchs_own_clock_without_time_stamps(inspect, line):
    form = line if "{" in line else "{t},{x},30"
    rows = [form.format(t=1000 + 2000 * n, x=20.5 + 2 * n) for n in range(3)]
    summary = inspect("\n".join([line] * ("{" not in line) + rows) + "\n")
    assert (summary.interval_s, codes(summary)) == (2, [])
    assert [(c.name, c.mean) for c in summary.channels] == [("in", 22.5), ("out", 30)]


def test_bare_numbers_whose_first_column_may_be_a_clock(inspect):
    text = "".join(f"{1003 * n + 7} 20.5 30.5\n" for n in range(30))
    assert codes(inspect(text)) == ["no-header", "no-time"]
    assert inspect(text, columns={"time": "1"}, units={"time": "ms"}).interval_s == 1.003


def test_a_serial_monitor_with_words_before_its_readings(inspect):
    summary = inspect(monitor(["T1 20.5 C T2 30.5 C", "T1 21.5 C T2 31.5 C"]))
    assert channels(summary) == [("T1 [C]", "degC", 21, 0), ("T2 [C]", "degC", 31, 0)]


def test_a_serial_monitor_without_any_time_says_so(inspect):
    summary = inspect("Temperature: 20.50°C 68.90°F  Humidity: 40%\n" * 3)
    assert ([c.mean for c in summary.channels], codes(summary)) == ([20.5, 40], ["no-time"])


def test_keithley_readings_side_by_side(inspect):
    names = ",".join(["Reading,Unit,Channel,Relative Time"] * 2)
    rows = (f"2{n}.5,Celsius,101,{5 * n},1.5,Volt DC,102,{5 * n}.1\n" for n in range(2))
    summary = inspect(f"Style,Standard\nCount,4\n{names}\n{''.join(rows)}")
    assert (summary.interval_s, codes(summary)) == (5, [])
    assert channels(summary) == [("101 [Celsius]", "degC", 21, 0), ("102 [Volt]", "V", 1.5, 0)]


def test_a_yokogawa_message_is_no_scan(inspect):
    assert inspect(SHAPES["yokogawa display"] + "2024/05/14 10:01:00\tStart\ta\tb\tc\n").rows == 3


@pytest.mark.parametrize(
    "top",
    ["#,Date Time,a,b", "Reading,Relative Time,a,b", "Gain: 1\nOffset: 0\n" * 9 + "n,time,a,b"],
)
def test_a_table_that_only_resembles_a_loggers_is_the_general_readers(inspect, top):
    summary = inspect(top + "".join(f"\n{n},10:00:0{n},1.5,2.5" for n in range(8)))
    assert (summary.format, [channel.name for channel in summary.channels]) == ("CSV", ["a", "b"])
