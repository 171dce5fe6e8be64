"""Modbus RTU frames for reading registers, and the numbers that registers hold."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

EXCEPTION = 0x80
FUNCTIONS = {"holding": 3, "input": 4}

_FORMATS = {"float32": ">f", "int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I"}


def crc(data: bytes) -> int:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value


def register_count(place: "dict[str, Any]") -> int:
    return struct.calcsize(_FORMATS[place["type"]]) // 2


def request(place: "dict[str, Any]") -> bytes:
    """The frame that asks for a channel's `modbus` entry."""
    function = FUNCTIONS[place["table"]]
    body = struct.pack(">BBHH", place["meter"], function, place["address"], register_count(place))
    return body + struct.pack("<H", crc(body))


def find_reply(sent: bytes, received: bytes) -> "bytes | None":
    """The reply to `sent` without its CRC, from among an adapter's echo and stray bytes.

    The echo goes first: followed by a stray zero it can pass for a reply, CRC and all.
    """
    received = received.replace(sent, b"", 1)
    good = sent[:2] + bytes((2 * sent[5],))
    refusal = bytes((sent[0], sent[1] | EXCEPTION))
    for head, size in ((good, 5 + good[2]), (refusal, 5)):
        start = received.find(head)
        while 0 <= start <= len(received) - size:
            frame = received[start : start + size]
            if not crc(frame) and not sent.startswith(frame):
                return frame[:-2]
            start = received.find(head, start + 1)
    return None


def decode(data: bytes, place: "dict[str, Any]") -> float:
    """The number in a reply's data. Raises ValueError for a float that no meter would show."""
    order = place["order"]
    if len(data) == 2:
        order = "AB" if order in ("ABCD", "CDAB") else "BA"
    ordered = bytes([data[order.index(letter)] for letter in sorted(order)])
    value = float(struct.unpack(_FORMATS[place["type"]], ordered)[0])
    if value and not 1e-15 < abs(value) < 1e15:
        shown = "".join("%02X" % byte for byte in data)
        raise ValueError("0x%s as %s is %g" % (shown, order, value))
    return value
