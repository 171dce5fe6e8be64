"""The packets of MQTT 3.1.1 that a QoS 1 client needs."""

import struct

CONNACK = 2
PUBLISH = 3
PUBACK = 4
SUBACK = 9
PINGRESP = 13

PINGREQ = b"\xc0\x00"

MAX_KEPT = 512  # of an incoming packet; the rest is passed over


def connect(
    client_id: bytes,
    keep_alive_s: int,
    will: "tuple[bytes, bytes]",
    user: "bytes | None",
    password: "bytes | None",
) -> bytes:
    flags = 0x2E  # a clean session, and a retained will at QoS 1
    fields = [client_id, will[0], will[1]]
    if user is not None:
        flags |= 0x80
        fields.append(user)
        if password is not None:
            flags |= 0x40
            fields.append(password)
    head = _string(b"MQTT") + struct.pack(">BBH", 4, flags, keep_alive_s)
    return _packet(0x10, head + b"".join(_string(field) for field in fields))


def subscribe(packet_id: int, topic: bytes) -> bytes:
    return _packet(0x82, struct.pack(">H", packet_id) + _string(topic) + b"\x01")


def publish(packet_id: int, topic: bytes, payload: bytes, retain: bool) -> bytes:
    return _packet(
        0x33 if retain else 0x32, _string(topic) + struct.pack(">H", packet_id) + payload
    )


def puback(packet_id: int) -> bytes:
    return struct.pack(">BBH", 0x40, 2, packet_id)


def number(body: bytes, at: int = 0) -> int:
    if len(body) < at + 2:
        raise ValueError("the broker sent a short packet")
    return body[at] << 8 | body[at + 1]


def open_publish(first: int, body: bytes) -> "tuple[bytes, int | None, bytes]":
    """The topic, the packet id (None at QoS 0) and the payload."""
    end = 2 + number(body)
    if first & 4 or end > len(body):  # QoS 2 was never asked for
        raise ValueError("the broker sent a malformed message")
    if first & 2:
        return body[2:end], number(body, end), body[end + 2 :]
    return body[2:end], None, body[end:]


def _string(data: bytes) -> bytes:
    return struct.pack(">H", len(data)) + data


def _packet(first: int, body: bytes) -> bytes:
    head, length = [first], len(body)
    while length > 0x7F:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    head.append(length)
    return bytes(head) + body


class Parser:
    """Cuts a byte stream into packets in bounded memory. Raises ValueError if it is not MQTT."""

    def __init__(self) -> None:
        self._first: "int | None" = None
        self._shift: "int | None" = 0  # of the next byte of the length; None once that is read
        self._length = self._seen = 0
        self._body = b""

    def feed(self, data: bytes) -> "list[tuple[int, bytes, bool]]":
        """Each finished packet's first byte, its body, and whether that body is whole."""
        packets, at = [], 0
        while at < len(data):
            if self._first is None:
                self._first = data[at]
                at += 1
                continue
            if self._shift is None:
                count = min(self._length - self._seen, len(data) - at)
                self._body += data[at : at + min(count, MAX_KEPT - len(self._body))]
                self._seen += count
                at += count
            else:
                self._length |= (data[at] & 0x7F) << self._shift
                self._shift = self._shift + 7 if data[at] & 0x80 else None
                at += 1
                if self._shift == 28:
                    raise ValueError("the broker sent a malformed length")
            if self._shift is None and self._seen == self._length:
                packets.append((self._first, self._body, self._length <= MAX_KEPT))
                self._first, self._shift, self._body = None, 0, b""
                self._length = self._seen = 0
        return packets
