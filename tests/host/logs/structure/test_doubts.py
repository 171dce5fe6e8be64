"""The general reader says what it doubts, and keeps quiet about ordinary tables."""

import pytest

from tests.host.logs.examples import channels, codes


def table(name, cells):
    return "\n".join([f"{name},T (C),p (bar)", *(f"{cell},20.5,1.5" for cell in cells), ""])


@pytest.mark.parametrize(
    "code", ["99999", "-999999999", "9999.9", "-9999", "-999", "32767", "-127"]
)
def test_a_loggers_code_is_not_averaged(inspect, code):
    summary = inspect(table("a", [20.5, code, 21.5]))
    assert channels(summary)[0] == ("a", None, 21, 1)
    assert code in summary.warnings[0].message


@pytest.mark.parametrize(
    ("name", "cells"),
    [("p (Pa)", [100010, 99999, 99980]), ("rho", [998.2, 999.9, 997]), ("adc", [-20, -127, 90])],
)
def test_the_same_number_among_its_like_is_a_reading(inspect, name, cells):
    summary = inspect(table(name, cells))
    assert (summary.channels[0].missing, codes(summary)) == (0, [])


def test_a_word_in_brackets_is_not_a_unit(inspect):
    summary = inspect("T (inlet),level (ft)\n20.5,1.5\n")
    assert [c.unit for c in summary.channels] == [None, "ft"]
    assert codes(summary) == ["unknown-unit"]


def test_readings_in_a_column_of_text_are_reported(inspect):
    text = "a,b,c\n" + "[12] 20.5,30.5,1.5\n" * 3
    assert (codes(inspect(text)), inspect(text).other_columns) == (["unread-column"], ["a"])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("t", range(0, 60, 10)),
        ("uptime", range(500, 9000, 1000)),
        ("minutes", range(8)),
        ("Scan", range(1, 25)),
        ("dakika", range(0, 720, 30)),
        ("at", [f"10h{n:02}m00" for n in range(6)]),
    ],
)
def test_evenly_rising_times_are_not_points_in_silence(inspect, name, cells):
    assert codes(inspect(table(name, cells))) == ["no-time"]
    assert codes(inspect(table(name, cells), columns={"time": "none"})) == []


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("run", range(1, 200)),
        ("", range(40)),
        ("flow", range(10, 400, 10)),
        ("water (L/min)", range(1, 40)),
        ("collection time (s)", [120, 70, 40, 30, 25, 20]),
    ],
)
def test_run_numbers_and_even_steps_raise_no_alarm(inspect, name, cells):
    assert codes(inspect(table(name, cells))) == []


def test_a_stopwatch_reading_stays_a_channel(inspect):
    summary = inspect(table("Time (s)", [10, 20, 30, 40, 50]), columns={"time": "none"})
    assert (channels(summary)[0], codes(summary)) == (("Time (s)", "s", 30, 0), [])


def test_rows_that_hardly_differ_are_not_points_in_silence(inspect):
    assert codes(inspect(table("a", [34.99, 35.01] * 12))) == ["no-time"]
