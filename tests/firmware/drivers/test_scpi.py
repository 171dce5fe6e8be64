import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coilrig_fw.drivers import scpi

CHANNELS = [(b"101", b"C"), (b"105", b"V"), (b"121", b"A")]
SCAN = b"+2.61950000E+01 C,101,-4.27150000E-03 VDC,105,+1.32130000E-02 ADC,121"
VALUES = [26.195, -0.0042715, 0.013213]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (SCAN, VALUES),
        (SCAN.replace(b"+2", b"2").replace(b"+1", b" 1"), VALUES),
        (b"2.620E+01  C,101,4.589E-02 VDC,105,1.000E-02 ADC,121", [26.2, 0.04589, 0.01]),
        (SCAN.replace(b"+2.61950000E+01 C", b"-9.9E+37 OVLD"), [-9.9e37, *VALUES[1:]]),
    ],
)
def test_the_ways_that_instruments_write_a_scan(line, expected):
    assert scpi.parse_scan(line, CHANNELS) == expected


def test_no_lost_or_doubled_character_changes_a_value():
    for at in range(len(SCAN)):
        for line in (SCAN[:at] + SCAN[at + 1 :], SCAN[: at + 1] + SCAN[at:], SCAN[:at], SCAN[at:]):
            try:
                values = scpi.parse_scan(line, CHANNELS)
            except ValueError:
                continue
            assert values == VALUES, line


@given(st.lists(st.floats(-1e6, 1e6).map(lambda value: round(value, 12)), min_size=3, max_size=3))
def test_any_scan_is_read_back(values):
    line = b"%+.8E C,101,%+.8E VDC,105,%+.8E ADC,121" % tuple(values)
    assert scpi.parse_scan(line, CHANNELS) == pytest.approx(values, rel=1e-8)


@given(
    st.integers(0, len(SCAN)),
    st.integers(0, 20),
    st.binary(max_size=8) | st.sampled_from([b"nan", b"inf", b"1_0", b",", b" "]),
)
def test_a_damaged_scan_gives_finite_numbers_or_a_value_error(at, cut, noise):
    try:
        values = scpi.parse_scan(SCAN[:at] + noise + SCAN[at + cut :], CHANNELS)
    except ValueError:
        return
    assert [math.isfinite(value) for value in values] == [True] * 3


@pytest.mark.parametrize(
    ("line", "code"),
    [(b'+0,"No error"', 0), (b'-113,"Undefined header"', -113), (b'+113,"Empty, list"', 113)],
)
def test_error_reports(line, code):
    assert scpi.parse_error(line) == code


@given(st.binary(max_size=12), st.sampled_from([b"", b',"No error"']))
def test_only_a_zero_means_no_error(start, end):
    try:
        code = scpi.parse_error(start + end)
    except ValueError:
        return
    assert code == int((start + end).split(b",")[0])


class Trickle:
    def __init__(self, chunks):
        self.chunks = [io.BytesIO(chunk) for chunk in chunks]

    def read(self, count):
        while self.chunks:
            if data := self.chunks[0].read(count):
                return data
            self.chunks.pop(0)
        return None


@given(
    st.lists(st.tuples(st.integers(1, 30), st.sampled_from([b"", b"\x11", b"\x13", b"\x13\x11"])))
)
def test_lines_survive_any_splitting_and_flow_control(cuts):
    rest, chunks = SCAN + b"\r\n" + SCAN + b"\n", []
    for size, control in cuts:
        chunks.append(rest[:size] + control)
        rest = rest[size:]
    lines = scpi.Lines(Trickle([*chunks, rest]))
    assert [line for _ in range(len(cuts) + 3) if (line := lines.poll())] == [SCAN, SCAN]


@given(st.binary(min_size=1, max_size=40), st.integers(1, 400))
def test_noise_is_held_in_bounded_memory(noise, repeats):
    stream = Trickle([noise * repeats])
    lines = scpi.Lines(stream)
    while stream.chunks:
        lines.poll()
        assert len(lines.partial) <= scpi.MAX_LINE + 256
