"""Signed bodies: `<HMAC-SHA-256, first 128 bits in hex> <text>`, or `- <text>` without a key.

The signature covers the rig id and the frame's kind, boot and sequence number, so a body
cannot be moved to another rig, boot or place in the conversation.
"""

from binascii import hexlify
from hashlib import sha256

from coilrig_core import frames

SEAL_BYTES = 33


class Signer:
    def __init__(self, rig_id: str, key: "bytes | None") -> None:
        self._rig_id = rig_id.encode()
        self.has_key = bool(key)
        self._pads = _pads(key or b"")

    def encode(self, kind: bytes, boot: int, sequence: int, text: bytes) -> bytes:
        """A whole frame, signed if there is a key."""
        signature = self._signature(kind, boot, sequence, text) if self.has_key else b"-"
        return frames.encode(kind, boot, sequence, signature + b" " + text)

    def open(self, kind: bytes, boot: int, sequence: int, body: bytes) -> "tuple[bytes, bool]":
        """A body's text, and whether the holder of the key signed it."""
        parts = body.split(b" ", 1)
        text = parts[1] if len(parts) == 2 else b""
        if not self.has_key or len(parts[0]) != 32:
            return text, False
        difference = 0  # every byte is compared, so timing tells nothing
        for given, expected in zip(parts[0], self._signature(kind, boot, sequence, text)):
            difference |= given ^ expected
        return text, difference == 0

    def seal(self, frame: bytes) -> bytes:
        """A device's frame behind a signature of all of it, for a link that anyone can write to."""
        return self._signature(b"*", 0, 0, frame) + b" " + frame

    def _signature(self, kind: bytes, boot: int, sequence: int, text: bytes) -> bytes:
        message = self._rig_id + b"," + kind + b",%08x,%d," % (boot, sequence) + text
        inner, outer = self._pads
        return hexlify(sha256(outer + sha256(inner + message).digest()).digest()[:16])


def _pads(key: bytes) -> "tuple[bytes, bytes]":
    """HMAC's inner and outer keys (RFC 2104); MicroPython has no hmac module."""
    if len(key) > 64:
        key = sha256(key).digest()
    key += bytes(64 - len(key))
    return bytes(byte ^ 0x36 for byte in key), bytes(byte ^ 0x5C for byte in key)
