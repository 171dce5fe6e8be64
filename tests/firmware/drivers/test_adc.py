import math

import pytest

LOOP = """
    [sources]
    onchip = { driver = "adc" }
    [channels.p_tube]
    source = "onchip"
    pin = 26
    signal = "current"
    shunt_ohm = 150
    unit = "kPa"
    span = { signal = [4, 20], value = [0, 25] }
"""


def test_averages_a_loop_current_across_mains_hum(bench):
    bench.volts[26] = lambda seconds: 1.8 + 0.15 * math.sin(2 * math.pi * 50 * seconds)
    bench.wire(LOOP)
    for phase_s in (2.0, 2.003, 2.007):
        assert bench.read(phase_s)["p_tube"] == pytest.approx(12.0, abs=0.25)  # of 1 mA of hum


def test_one_clipped_conversion_spoils_the_average(bench):
    readings = iter([3.3])
    bench.volts[26] = lambda _: next(readings, 3.0)
    bench.wire(LOOP)
    assert bench.read() == {"p_tube": "overload"}
    assert bench.read()["p_tube"] == pytest.approx(20.0)


@pytest.mark.parametrize(
    ("board", "volts", "expected"),
    [
        ("Generic ESP32 module with ESP32", 0.142, "under-range"),  # what it gives for 0 V
        ("Generic ESP32 module with ESP32", 2.4, 16.0),
        ("Generic ESP32 module with ESP32", 2.7, "overload"),
        ("ESP32C3 module with ESP32C3", 2.7, "overload"),
        ("Generic ESP32S3 module with ESP32-S3", 2.7, 18.0),
        ("Raspberry Pi Pico with RP2040", 2.7, 18.0),
    ],
)
def test_each_converter_is_believed_only_where_it_is_true(bench, board, volts, expected):
    bench.board, bench.volts[26] = board, lambda _: volts
    bench.wire(LOOP)
    assert bench.read() == pytest.approx({"p_tube": expected})
