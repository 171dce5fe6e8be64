import re
from datetime import UTC, datetime, timedelta

import pytest

from tests.host.logs.examples import POINTS, benchlink, codes, log

START = datetime(2024, 3, 19, 23, 59, 50)
MOMENTS = [START + timedelta(seconds=10 * n) for n in range(3)]


def seconds(measurements):
    return measurements.columns["time"].tolist()


def rows(measurements):
    return [round(10 * (value - 20)) for value in measurements.columns["t_tube_out"]]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y-%m-%d %H:%M:%S,000",
        "%Y/%m/%d %H:%M:%S",
        "%Y%m%dT%H%M%S",
        "%Y年%m月%d日 %H:%M:%S",
        "%d/%m/%Y %H:%M:%S:000",
        "%d.%m.%y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%Y %H:%M:%S",
        "%d mars %Y %H:%M:%S",
        "%a %B %d, %Y %H:%M:%S",
        "%H:%M:%S %d/%m/%Y",
    ],
)
def test_dates_in_their_usual_spellings(read, form):
    # A field at a time, since Windows cannot pass the other characters through strftime.
    dates = [re.sub("%.", lambda field, at=at: at.strftime(field[0]), form) for at in MOMENTS]
    measurements = read(log(dates, "Quand", ";"))
    assert (measurements.start, seconds(measurements), codes(measurements)) == (
        START,
        [0, 10, 20],
        [],
    )


@pytest.mark.parametrize(
    "cells",
    [
        [f"{moment:%d/%m/%Y,%H:%M:%S}" for moment in MOMENTS],
        ["19/03/2024,23:59:50", ",0:00:00", ",0:00:10"],
        ["45370,23:59:50", "45371,0:00:00", "45371,0:00:10"],
    ],
)
def test_date_and_time_in_two_columns(read, cells):
    measurements = read(log(cells, "Datum,Uhr"))
    assert (measurements.start, seconds(measurements)) == (START, [0, 10, 20])


@pytest.mark.parametrize("name", ["time", "Scan Sweep Time (Sec)", "Horodatage"])
def test_excel_days(read, name):
    # Excel shows day 45371 as 20 March 2024.
    measurements = read(log([45370.99988426, 45371, 45371.00011574], name))
    assert (measurements.start, seconds(measurements)) == (START, [0, 10, 20])


@pytest.mark.parametrize("scale", [1, 1000])
def test_unix_time(read, scale):
    measurements = read(log([scale * (1_700_000_000 + 10 * n) for n in range(3)]))
    assert measurements.start == datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)
    assert seconds(measurements) == [0, 10, 20]


@pytest.mark.parametrize(
    ("name", "times", "expected"),
    [
        ("Time (sec)", [45000.5, 45001.5, 45002.5], [45000.5, 45001.5, 45002.5]),
        ("t [min]", [0, 0.5, 1], [0, 30, 60]),
        ("time_ms", [0, 500, 1000], [0, 0.5, 1]),
        ("Zeit", [0, 5, 10], [0, 5, 10]),
        ("time", [86390, 0, 10], [86390, 86400, 86410]),
        ("time", ["23:59:50", "0:00:00", "0:00:10"], [86390, 86400, 86410]),
        ("time", ["12:59:50", "1:00:00", "1:00:10"], [46790, 46800, 46810]),
        ("time", ["59:42.5", "59:52.5", "00:02.5"], [3582.5, 3592.5, 3602.5]),
        ("time", ["58:30", "59:30", "00:30"], [3510, 3570, 3630]),
        ("time", ["23:59:50", "24:00:00", "124:00:00"], [86390, 86400, 446400]),
    ],
)
def test_elapsed_time_and_clocks_that_wrap(read, name, times, expected):
    measurements = read(log(times, name))
    assert (measurements.start, seconds(measurements), codes(measurements)) == (None, expected, [])


def test_two_fields_are_hours_and_minutes_unless_stated(read):
    text = log(["10:05", "10:15", "10:25"])
    assert seconds(read(text)) == [36300, 36900, 37500]
    assert "--unit time=s" in read(text).notices[0].message
    assert seconds(read(text, units={"time": "s"})) == [605, 615, 625]


def test_parts_of_a_day_need_their_unit(read, refusal):
    text = log([0.5, 0.501, 0.502])
    assert "--unit time=d" in refusal(text)
    assert seconds(read(text, units={"time": "d"})) == pytest.approx([43200, 43286.4, 43372.8])


@pytest.mark.parametrize(
    ("text", "date"),
    [
        (log(["03/06/2023 23:59:55", "04/06/2023 00:00:05"]), "2023-06-03"),
        (log(["03/06/2023 23:59:55", "03/07/2023 00:00:05"]), "2023-03-06"),
        (log(["03/06/2023 12:00:00", "03/14/2023 12:00:00"]), "2023-03-06"),
        (log(["03.06.2023 12:00:00", "03.06.2023 12:00:10"]), "2023-06-03"),
        (log(["3/06/2023 12:00:00", "3/06/2023 12:00:10"]), "2023-06-03"),
        (benchlink(date="06/03/2023", named="3/6/2023"), "2023-03-06"),
        (benchlink(date="6/3/2023", named="6/3/2023"), "2023-06-03"),
        (benchlink(date="02/04/2025", named="").replace(",", ";").replace(".", ","), "2025-04-02"),
        ("Sweep #,Time,Chan 101 (C)\n1,02/04/2025 12:00:00:402,+2.1E+01\n", "2025-02-04"),
    ],
    ids=range(9),
)
def test_day_and_month_are_settled_by_evidence(inspect, text, date):
    summary = inspect(text)
    assert (summary.start[:10], codes(summary)) == (date, [])


def test_an_ambiguous_date_names_the_option_that_settles_it(read):
    text = log(["03/06/2023 12:00:00", "04/06/2023 12:00:00"])
    assert "6 March 2023 (--date-order mdy)" in read(text).notices[0].message
    stated = read(text, date_order="mdy")
    assert (seconds(stated), codes(stated)) == ([0, 31 * 86400], [])


def test_one_file_settles_the_dates_of_another(read):
    both = read(log(["03/06/2023 12:00:00"]), log(["03/14/2023 12:00:00"]))
    assert (both.start, seconds(both), codes(both)) == (
        datetime(2023, 3, 6, 12),
        [0, 8 * 86400],
        [],
    )


def test_a_date_that_contradicts_the_stated_order_is_refused(refusal):
    assert "line 2: 19/3/2024" in refusal(log(["19/03/2024 12:00:00"]), date_order="mdy")


def test_offsets_from_utc_carry_a_log_over_a_clock_change(read):
    measurements = read(log(["2024-10-27T02:59:50+02:00", "2024-10-27T02:00:00+01:00"]))
    assert measurements.start.isoformat() == "2024-10-27T02:59:50+02:00"
    assert seconds(measurements) == [0, 10]


def test_the_end_of_summer_time_does_not_fold_the_log(read):
    times = [f"2024-10-27 02:{clock}" for clock in ("59:40", "59:50", "00:00", "00:10")]
    measurements = read(log(times))
    assert (seconds(measurements), codes(measurements)) == ([0, 10, 20, 30], ["clock-change"])


def test_a_log_with_its_newest_row_first(read):
    assert rows(read(log(MOMENTS[::-1]))) == [2, 1, 0]


def test_parts_joined_in_the_wrong_order_are_sorted(read):
    measurements = read(log([*MOMENTS, *(moment - timedelta(days=1) for moment in MOMENTS)]))
    assert (rows(measurements), codes(measurements)) == ([3, 4, 5, 0, 1, 2], ["time-order"])


def test_parts_whose_time_starts_again_are_never_interleaved(read):
    measurements = read(log([0, 10, 20, 0, 10, 20]))
    assert (rows(measurements), codes(measurements)) == (list(range(6)), ["end-to-end"])
    assert seconds(measurements) == [0, 10, 20, 7200, 7210, 7220]


def test_rows_pasted_twice_count_once(read):
    measurements = read(log(MOMENTS) * 2)
    assert (rows(measurements), codes(measurements)) == ([0, 1, 2], ["repeated-rows"])


def test_seconds_that_a_spreadsheet_dropped_are_spread_over_the_minute(read):
    measurements = read(log([f"3/19/2024 12:0{minute}" for minute in "0111222333"]))
    assert measurements.start == datetime(2024, 3, 19, 12, 0, 40)
    assert (seconds(measurements), codes(measurements)) == (
        list(range(0, 200, 20)),
        ["coarse-time"],
    )


def test_a_row_without_a_time_is_reported(read):
    measurements = read(log([MOMENTS[0], "", MOMENTS[2]]))
    assert rows(measurements) == [0, 2]
    assert "line 3" in measurements.notices[0].message


@pytest.mark.parametrize(
    "text",
    [
        log(["2024-03-19", "2024-03-20"], "date"),
        log([f"{MOMENTS[0]},{MOMENTS[1]}"] * 2, "start,end"),
        log([60, 120, 180], "collection time [s]"),
    ],
)
def test_not_every_mention_of_time_makes_a_log(read, text):
    assert "time" not in read(text).columns


def test_an_unreadable_time_column_does_not_turn_a_log_into_points(read, refusal):
    text = log(["morning", "noon"])
    assert "--column time=none" in refusal(text)
    assert "time" not in read(text, columns={"time": "none"}).columns


def test_two_different_clocks_are_not_chosen_between(read, refusal):
    text = log([f"{moment},{START + 2 * (moment - START)}" for moment in MOMENTS], "PC,Logger")
    assert "'PC' (#1) or 'Logger' (#2)" in refusal(text)
    assert seconds(read(text, columns={"time": "logger"})) == [0, 20, 40]


def test_dated_files_fall_where_their_dates_put_them(read):
    both = read(benchlink(minute=9), benchlink(minute=5))
    assert both.start == datetime(2024, 4, 19, 12, 5, 0, 42000)
    assert (seconds(both), codes(both)) == ([0, 10, 20, 30, 240, 250, 260, 270], [])
    assert [origin.name for origin in both.origins] == ["log1.csv", "log2.csv"]


def test_an_earlier_export_of_the_same_log_adds_nothing(read):
    both = read(benchlink(scans=3), benchlink(scans=5))
    assert (seconds(both), codes(both)) == ([0, 10, 20, 30, 40], ["repeated-rows"])


def test_files_without_dates_follow_one_another(read):
    both = read(log([0, 10]), log([0, 5, 10]).replace("5.7", "6.8"))
    assert seconds(both) == [0, 10, 7200, 7205, 7210]
    assert "log2.csv from 7200 s" in both.notices[0].message


def test_files_that_cannot_go_together(refusal):
    assert "count twice" in refusal(POINTS, POINTS)
    assert "table of points" in refusal(POINTS, log([0, 1]))
