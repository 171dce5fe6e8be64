import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from coilrig_fw.drivers import rtu

ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
places = st.fixed_dictionaries(
    {
        "meter": st.integers(1, 247),
        "address": st.integers(0, 0xFFFE),
        "table": st.sampled_from(["holding", "input"]),
        "type": st.sampled_from(["float32", "int16", "uint16", "int32", "uint32"]),
        "order": st.sampled_from(ORDERS),
    }
)
REQUEST = bytes.fromhex("01 03 00 00 00 02 C4 0B")
REPLY = bytes.fromhex("01 03 04 41 48 00 00 6E 19")


def sealed(body):
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def test_crc_check_value():
    assert rtu.crc(b"123456789") == 0x4B37


@pytest.mark.parametrize(
    ("table", "address", "kind", "frame"),
    [
        ("input", 6, "int16", "01 04 00 06 00 01 D1 CB"),
        ("holding", 0x131, "uint16", "01 03 01 31 00 01 D4 39"),
        ("holding", 0, "float32", "01 03 00 00 00 02 C4 0B"),
    ],
)
def test_requests(table, address, kind, frame):
    place = {"meter": 1, "table": table, "address": address, "type": kind}
    assert rtu.request(place) == bytes.fromhex(frame)


@given(places, st.data(), st.booleans(), st.integers(0, 3))
def test_finds_the_reply_whenever_it_is_complete_and_never_before(place, data, echo, zeros):
    sent = rtu.request(place)
    assert sent == sealed(sent[:-2])
    size = 2 * rtu.register_count(place)
    body = sent[:2] + bytes([size]) + data.draw(st.binary(min_size=size, max_size=size))
    if sealed(body)[:7] == sent[:7]:
        return  # cannot be told from an echo, so it is given up
    line = sent * echo + bytes(zeros) + sealed(body)
    assert not any(rtu.find_reply(sent, line[:end]) for end in range(len(line)))
    assert rtu.find_reply(sent, line + bytes(zeros)) == body


@pytest.mark.parametrize(("address", "kind"), [(0x0400, "float32"), (0x0200, "int16")])
def test_an_echo_with_a_stray_zero_is_never_a_reply(address, kind):
    for meter in range(1, 248):
        for low in range(0, 256, 15):
            place = {"meter": meter, "table": "holding", "address": address + low, "type": kind}
            sent = rtu.request(place)
            line = sent + bytes(2)
            assert not any(rtu.find_reply(sent, line[:end]) for end in range(6, 11))


def test_no_error_of_one_or_two_bits_passes():
    assert rtu.find_reply(REQUEST, REPLY) == REPLY[:-2]
    for high in range(8 * len(REPLY)):
        for low in range(high + 1):
            damaged = int.from_bytes(REPLY) ^ (1 << high | 1 << low)
            assert rtu.find_reply(REQUEST, damaged.to_bytes(len(REPLY))) is None


@given(
    st.lists(st.sampled_from([REQUEST, REPLY[:3], REPLY[3:], b"\x01\x83"]) | st.binary(max_size=9))
)
def test_whatever_is_found_in_noise_has_a_good_crc(pieces):
    noise = b"".join(pieces)
    found = rtu.find_reply(REQUEST, noise)
    assert found is None or sealed(found) in noise.replace(REQUEST, b"", 1)


@given(places, st.binary(min_size=4, max_size=4))
def test_any_registers_give_a_finite_number_or_a_value_error(place, data):
    try:
        value = rtu.decode(data[: 2 * rtu.register_count(place)], place)
    except ValueError:
        assert place["type"] == "float32"
    else:
        assert math.isfinite(value)
