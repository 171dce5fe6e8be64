import hashlib
import hmac
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coilrig_core import frames, sample, status
from coilrig_core.auth import Signer
from coilrig_fw.drivers.base import Reading

u32 = st.integers(0, 0xFFFFFFFF)
bodies = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=200).map(
    frames.json_body
)


def packed(value=24.25, online=(1.5,) * 8):
    reading, dead = Reading({"quantity": "t_tube_out"}), Reading({"quantity": "p_tube"})
    reading.set(value)
    dead.fail(status.OPEN)
    head = (7, 9, 86400, 250, 0, 0xABCD, 0, 0)
    return sample.Packer(["t_tube_out", "p_tube"]).pack(head, list(online), [reading, dead])


def test_a_frame_is_a_printable_line_with_zlibs_crc():
    text = b"$CR1,H,000000ff,12,{}"
    assert frames.encode(b"H", 255, 12, b"{}") == text + b"*%08x\n" % zlib.crc32(text)


@given(u32, u32, bodies, st.binary(max_size=40))
def test_a_frame_survives_whatever_came_before_it(boot, seq, body, noise):
    assert frames.decode(noise + frames.encode(b"S", boot, seq, body)) == (b"S", boot, seq, body)


def test_every_single_bit_error_is_caught():
    line = sample.to_frame(packed()).rstrip()
    for bit in range(8 * len(line)):
        damaged = bytearray(line)
        damaged[bit // 8] ^= 1 << bit % 8
        assert frames.decode(bytes(damaged)) is None


@given(st.binary(max_size=60))
def test_nonsense_under_a_good_crc_is_a_frame_or_nothing(inside):
    text = frames.PREFIX + inside
    frame = frames.decode(text + b"*%08x" % zlib.crc32(text))
    assert frame is None or (len(frame[0]) == 1 and frame[1] >= 0 and frame[2] >= 0)


def test_a_frame_past_the_limit_is_dropped():
    assert frames.decode(frames.encode(b"H", 1, 1, b"x" * frames.MAX_FRAME)) is None


@given(st.lists(st.integers(1, 30), max_size=20), st.integers(1, 17))
def test_lines_are_split_alike_however_they_arrive(lengths, piece):
    stream = b"".join(b"x" * length + b"\n" for length in lengths)
    splitter, lines = frames.LineSplitter(10), []
    for start in range(0, len(stream), piece):
        lines += splitter.feed(stream[start : start + piece])
    assert [len(line) for line in lines] == [length for length in lengths if length <= 10]
    assert splitter.dropped == sum(length > 10 for length in lengths)


def test_an_endless_line_is_one_drop_in_bounded_memory():
    splitter = frames.LineSplitter(100)
    for _ in range(1000):
        assert splitter.feed(b"x" * 64) == []
        assert len(splitter._partial) <= 100
    assert splitter.feed(b"x\nnext\n") == [b"next"]
    assert splitter.dropped == 1


@given(st.binary(min_size=1, max_size=100))
def test_the_signature_is_hmac_sha256(key):
    body = frames.decode(Signer("rig", key).encode(b"C", 1, 2, b"commit"))[3]
    expected = hmac.new(key, b"rig,C,00000001,2,commit", hashlib.sha256).hexdigest()[:32]
    assert body == expected.encode() + b" commit"


def test_a_signed_body_cannot_be_moved():
    signer = Signer("rig", b"key")
    body = frames.decode(signer.encode(b"C", 1, 2, b"commit"))[3]
    assert signer.open(b"C", 1, 2, body) == (b"commit", True)
    assert not any(
        signer.open(*place, body)[1] for place in [(b"A", 1, 2), (b"C", 2, 2), (b"C", 1, 3)]
    )
    for other in (Signer("rig2", b"key"), Signer("rig", b"kez"), Signer("rig", None)):
        assert not other.open(b"C", 1, 2, body)[1]


def test_a_sample_keeps_its_numbers_and_its_gaps():
    online = (41.5, None, float("inf"), 1e39, 0.0, -2.0, 3.0, float("nan"))
    read = sample.from_body(frames.decode(sample.to_frame(packed(online=online)))[3])
    assert (read.boot, read.seq, read.uptime_ms, read.boot_time) == (7, 9, 86400250, None)
    assert list(read.online.values()) == [41.5, None, None, None, 0.0, -2.0, 3.0, *[None] * 3]
    assert read.raw == {"t_tube_out": 24.25, "p_tube": None}
    assert read.status == {"t_tube_out": status.OK, "p_tube": status.OPEN}


@pytest.mark.parametrize("length", [0, 10, 31, 40, -1])
def test_a_cut_sample_is_refused(length):
    with pytest.raises(ValueError, match="sample"):
        sample.Sample(packed()[:length])
