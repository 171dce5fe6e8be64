"""One MQTT connection, against a scripted broker and a clock that wraps."""

import pytest

from coilrig_fw import ticks
from coilrig_fw.links.mqtt import packets
from coilrig_fw.links.mqtt.session import MAX_UNANSWERED_BYTES, Session
from coilrig_fw.links.mqtt.tcp import Refused

CONNACK, SUBACK = b"\x20\x02\x00\x00", b"\x90\x03\x00\x01\x01"


class Bench:
    def __init__(self, *answers):
        self.incoming = self.sent = b""
        self.offers, self.room = [], 1 << 20
        self.now = ticks.MASK - 3000
        self.session = Session(self, b"", b"in", self.now)
        for answer in answers:
            self.turn(answer)

    def read(self, count):
        data, self.incoming = self.incoming[:count], self.incoming[count:]
        return data or None

    def write(self, data):
        self.offers.append(data)
        self.sent += data[: self.room]
        return min(len(data), self.room)

    def turn(self, incoming=b"", after_ms=0):
        """What the device sends in answer."""
        self.incoming, self.sent = self.incoming + incoming, b""
        self.now = ticks.add(self.now, after_ms)
        self.session.poll(self.now)
        self.session.poll(self.now)
        return self.sent


@pytest.fixture
def bench():
    return Bench(CONNACK, SUBACK)


def test_it_is_ready_only_once_subscribed():
    bench = Bench()
    assert bench.turn(CONNACK) == b"\x82\x07\x00\x01\x00\x02in\x01"
    assert not bench.session.has_room(1)
    bench.turn(SUBACK)
    assert bench.session.has_room(1)


@pytest.mark.parametrize(
    ("answers", "error", "reason"),
    [
        ([b"\x20\x02\x00\x05"], Refused, "user or password"),
        ([b"\x20\x02\x00\x63"], Refused, "refuses the connection"),
        ([CONNACK, b"\x90\x03\x00\x01\x80"], Refused, "access list"),
        ([b"\x15\x03\x03\x00\x02\x02\x32"], ValueError, "not MQTT"),  # a TLS alert
        ([CONNACK, CONNACK], ValueError, "unexpected"),
        ([CONNACK, b"\x34\x06\x00\x02in\x00\x01"], ValueError, "malformed"),  # QoS 2
    ],
)
def test_refusals(answers, error, reason):
    with pytest.raises(error, match=reason):
        Bench(*answers)


@pytest.mark.parametrize("answers", [(), (CONNACK,), (CONNACK, SUBACK)])
def test_silence_at_any_stage_ends_it(answers):
    bench = Bench(*answers)
    if bench.session.ready:
        bench.session.publish(b"out", b"x")
    bench.turn(after_ms=9999)
    with pytest.raises(ValueError, match="does not answer"):
        bench.turn(after_ms=2)


def test_it_subscribes_again_when_nothing_comes_and_pings_when_nothing_goes(bench):
    assert bench.turn(after_ms=10001) == packets.subscribe(2, b"in")
    bench.turn(b"\x90\x03\x00\x02\x01")
    empty = b"\x30\x04\x00\x02in"
    assert bench.turn(empty, after_ms=9000) == b""
    assert bench.turn(empty, after_ms=6001) == b"\xc0\x00"
    bench.turn(b"\xd0\x00")
    assert bench.turn(empty, after_ms=11000) == b""


def test_packet_ids_wrap_past_zero_and_past_one_still_in_use(bench):
    bench.session.publish(b"t", b"")  # id 2, never acknowledged
    bench.turn()
    seen = []
    for _ in range(65536):
        bench.session.publish(b"t", b"")
        seen.append(int.from_bytes(bench.turn()[-2:]))
        bench.turn(packets.puback(seen[-1]))
    assert seen == [*range(3, 65536), 1, 3, 4]


def test_a_broker_that_does_not_acknowledge_fills_a_bounded_room(bench):
    session = bench.session
    while session.has_room(150, urgent=False):
        session.publish(b"t", bytes(150))
    assert session.has_room(2048)  # the longest reply
    while session.has_room(150):
        session.publish(b"t", bytes(150))
    assert MAX_UNANSWERED_BYTES - 250 < len(bench.turn()) <= MAX_UNANSWERED_BYTES


def test_a_write_that_must_wait_is_offered_unchanged(bench):
    bench.room, bench.offers = 0, []
    bench.session.publish(b"t", b"one")
    bench.turn()
    bench.session.publish(b"t", b"two")
    bench.turn()
    assert set(bench.offers) == {packets.publish(2, b"t", b"one", False)}


def test_a_flood_is_left_unread_while_its_acknowledgements_cannot_leave(bench):
    bench.room = 0
    bench.incoming = packets.publish(9, b"in", b"", False) * 10000
    for _ in range(200):
        bench.turn()
    assert len(bench.incoming) > 60000


@pytest.mark.parametrize(
    ("topic", "size", "retain", "taken"),
    [
        (b"in", 250, False, True),
        (b"in", 251, False, False),
        (b"in", 900, False, False),
        (b"in", 9, True, False),
        (b"other", 9, False, False),
    ],
)
def test_every_message_is_acknowledged_and_only_a_fit_one_taken(bench, topic, size, retain, taken):
    assert bench.turn(packets.publish(258, topic, b"x" * size, retain)) == b"\x40\x02\x01\x02"
    assert (bench.session.lines, bench.session.rejected) == ([b"x" * size] * taken, not taken)
