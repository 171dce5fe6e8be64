"""Looking up the broker's name without waiting.

A board's `getaddrinfo` blocks for longer than the watchdog allows when the name server is away.
A `.local` name is asked of the whole network instead, in the same words (RFC 6762, 5.1).
"""

import os
import socket
import struct

from coilrig_fw import ticks
from coilrig_fw.links.mqtt.packets import number
from coilrig_fw.links.mqtt.tcp import would_block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PORT = 53
_MULTICAST = ("224.0.0.251", 5353)
_RETRY_MS = 1500
_TRIES = 4
_ADDRESS_RECORD = b"\x00\x01"


class Lookup:
    def __init__(self, host: str, server: str, now: int) -> None:
        self._host = host
        where = _MULTICAST if host.endswith(".local") else (server, PORT)
        self._server = socket.getaddrinfo(where[0], where[1])[0][-1]  # digits need no server
        name = b"".join(bytes((len(label),)) + label for label in host.encode().split(b"."))
        self._query = os.urandom(2) + struct.pack(">5H", 0x100, 1, 0, 0, 0) + name + b"\0\0\1\0\1"
        self._tries, self._due = 0, now
        self._socket: "Any" = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def poll(self, now: int) -> "str | None":
        """The address, once it has come. Raises OSError or ValueError if there is none."""
        try:
            if ticks.diff(now, self._due) >= 0:
                if self._tries == _TRIES:
                    raise ValueError("no answer to a look-up of " + self._host)
                self._tries, self._due = self._tries + 1, ticks.add(now, _RETRY_MS)
                self._socket.sendto(self._query, self._server)
            reply = self._socket.recv(512)
        except OSError as error:
            if would_block(error):
                return None
            raise
        if reply[:2] != self._query[:2]:
            return None
        address = first_address(reply)
        if address is None:
            raise ValueError("the name server does not know " + self._host)
        return address

    def close(self) -> None:
        self._socket.close()


def first_address(reply: bytes) -> "str | None":
    """The first IPv4 address among a reply's answers, which aliases may precede."""
    try:
        at = 12
        for _ in range(number(reply, 4)):
            at = _after_name(reply, at) + 4
        for _ in range(number(reply, 6)):
            at = _after_name(reply, at) + 10
            length = number(reply, at - 2)
            if reply[at - 10 : at - 8] == _ADDRESS_RECORD and length == 4 <= len(reply) - at:
                return "%d.%d.%d.%d" % tuple(reply[at : at + 4])
            at += length
    except (IndexError, ValueError):
        pass
    return None


def _after_name(reply: bytes, at: int) -> int:
    while 0 < reply[at] < 0xC0:
        at += 1 + reply[at]
    return at + (2 if reply[at] else 1)  # a pointer to an earlier name, or the closing zero
