"""One MQTT connection, from CONNECT until anything goes wrong.

The session is clean and nothing is sent twice: samples wait in the outbox until a recorder has
committed them, which a broker's acknowledgement does not prove.
"""

from coilrig_core import frames
from coilrig_fw import ticks
from coilrig_fw.links.backlog import Backlog
from coilrig_fw.links.mqtt import packets
from coilrig_fw.links.mqtt.tcp import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_fw.links.mqtt.tcp import Connection

KEEP_ALIVE_S = 30
ANSWER_MS = 10000
RESUBSCRIBE_MS = 10000
# Less than lwIP can buffer: when it runs out, even a non-blocking write waits for seconds.
MAX_UNANSWERED_BYTES = 4800

_READ_BYTES = 1024
_ENVELOPE_BYTES = 100  # the header, the longest topic and a seal
_MAX_QUEUED = MAX_UNANSWERED_BYTES + 256
_CONNECT, _PING = 0, -1  # stand in for the packet ids that these two lack
_REFUSALS = {
    1: "the broker does not speak MQTT 3.1.1",
    2: "the broker refuses the client id",
    3: "the broker is not available",
    4: "the broker refuses the user or password",
    5: "the broker refuses the user or password",
}


class Session:
    """`poll` raises OSError or ValueError when the connection is of no more use."""

    def __init__(self, connection: "Connection", hello: bytes, topic: bytes, now: int) -> None:
        self._connection = connection
        self._topic = topic
        self._parser = packets.Parser()
        self._unanswered: "dict[int, tuple[int, int]]" = {}  # when it was sent, and its size
        self._unanswered_bytes = 0
        self._queued = Backlog()
        self._last_id = 0
        self._accepted = False
        self._now = self._sent_at = self._subscribed_at = now
        self.ready = False
        self.moving = False
        self.lines: "list[bytes]" = []
        self.rejected = 0
        self._request(_CONNECT, hello)

    def has_room(self, size: int, urgent: bool = True) -> bool:
        """For a payload of this size. Half of the room is kept for what is `urgent`."""
        room = MAX_UNANSWERED_BYTES if urgent else MAX_UNANSWERED_BYTES // 2
        return self.ready and self._unanswered_bytes + size + _ENVELOPE_BYTES <= room

    def publish(self, topic: bytes, payload: bytes, retain: bool = False) -> None:
        packet_id = self._next_id()
        self._request(packet_id, packets.publish(packet_id, topic, payload, retain))

    def poll(self, now: int) -> None:
        self._now = now
        self.moving = self._queued.size > 0 and self._queued.flush(self._connection.write)
        # Left unread, a flood waits in the broker and not in this heap.
        if not self.lines and self._queued.size < _MAX_QUEUED:
            data = self._connection.read(_READ_BYTES)
            if data:
                self.moving = True
                for first, body, whole in self._parser.feed(data):
                    self._take(first, body, whole)
        for sent, _ in self._unanswered.values():
            if ticks.diff(now, sent) > ANSWER_MS:
                raise ValueError("the broker does not answer")
        if not self.ready:
            return
        # A broker can lose a subscription and keep the connection; only silence shows it.
        if ticks.diff(now, self._subscribed_at) > RESUBSCRIBE_MS:
            self._subscribe()
        if ticks.diff(now, self._sent_at) > KEEP_ALIVE_S * 500:
            self._request(_PING, packets.PINGREQ)

    def _take(self, first: int, body: bytes, whole: bool) -> None:
        kind = first >> 4
        if not self._accepted:
            if kind != packets.CONNACK or len(body) != 2:
                raise ValueError("the answer is not MQTT; check the port, and mqtt or mqtts")
            if body[1]:
                raise Refused(_REFUSALS.get(body[1], "the broker refuses the connection"))
            self._accepted = True
            self._answered(_CONNECT)
            self._subscribe()
        elif kind == packets.PUBLISH:
            self._receive(first, body, whole)
        elif kind == packets.PUBACK:
            self._answered(packets.number(body))
        elif kind == packets.SUBACK:
            if body[2:] not in (b"\x00", b"\x01"):
                raise Refused("the broker refuses the subscription; check its access list")
            self._answered(packets.number(body))
            self.ready = True
        elif kind == packets.PINGRESP:
            self._answered(_PING)
        else:
            raise ValueError("the broker sent an unexpected packet")

    def _receive(self, first: int, body: bytes, whole: bool) -> None:
        topic, packet_id, payload = packets.open_publish(first, body)
        if packet_id is not None:
            self._queued.add(packets.puback(packet_id))  # of rubbish too, or the broker would wait
        self._subscribed_at = self._now
        retained = first & 1  # left on the broker at some other time, so nobody means it now
        if retained or not whole or topic != self._topic or len(payload) > frames.MAX_COMMAND:
            self.rejected += 1
        elif payload:  # an empty message only clears a retained one
            self.lines.append(payload)

    def _subscribe(self) -> None:
        self._subscribed_at = self._now
        packet_id = self._next_id()
        self._request(packet_id, packets.subscribe(packet_id, self._topic))

    def _next_id(self) -> int:
        while True:
            self._last_id = self._last_id % 0xFFFF + 1
            if self._last_id not in self._unanswered:
                return self._last_id

    def _request(self, packet_id: int, packet: bytes) -> None:
        self._unanswered[packet_id] = self._now, len(packet)
        self._unanswered_bytes += len(packet)
        self._queued.add(packet)
        self._sent_at, self.moving = self._now, True

    def _answered(self, packet_id: int) -> None:
        self._unanswered_bytes -= self._unanswered.pop(packet_id, (0, 0))[1]
