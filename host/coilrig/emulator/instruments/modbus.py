"""Emulated Modbus RTU meters on one RS-485 bus. Shares no code with the firmware's client."""

import struct
from collections.abc import Callable
from typing import Literal

from coilrig.rig.channels import ModbusValue

_FORMATS = {"float32": ">f", "int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I"}
_TABLES: dict[int, Literal["holding", "input"]] = {3: "holding", 4: "input"}
_REQUEST_BYTES = 8


def _sealed(body: bytes) -> bytes:
    crc = 0xFFFF
    for bit in (byte >> shift & 1 for byte in body for shift in range(8)):
        crc = crc >> 1 ^ (0xA001 if (crc ^ bit) & 1 else 0)
    return body + crc.to_bytes(2, "little")


class EmulatedModbusBus:
    """Bytes in, bytes out. `before_reply`, if given, is called ahead of each answer.

    Faults are attributes: `echo`, `stray_zeros`, `corrupt`, and the set of `silent` meters.
    """

    def __init__(self, before_reply: Callable[[], object] | None = None) -> None:
        self.meters: dict[int, dict[tuple[str, int], bytes]] = {}
        self.echo = False
        self.stray_zeros = False
        self.corrupt = False
        self.silent: set[int] = set()
        self._before_reply = before_reply
        self._input = b""

    def show(self, place: ModbusValue, value: float) -> None:
        """Put a number in a meter's registers, adding the meter to the bus if it is new."""
        data = struct.pack(_FORMATS[place.type], value if place.type == "float32" else round(value))
        words = [data[start : start + 2] for start in range(0, len(data), 2)]
        if place.order in ("CDAB", "DCBA"):
            words.reverse()
        if place.order in ("BADC", "DCBA"):
            words = [word[::-1] for word in words]
        registers = self.meters.setdefault(place.meter, {})
        registers |= {(place.table, place.address + n): word for n, word in enumerate(words)}

    def feed(self, data: bytes) -> bytes:
        self._input += data
        sent = data if self.echo else b""
        while len(self._input) >= _REQUEST_BYTES:
            frame = self._input[:_REQUEST_BYTES]
            whole = _sealed(frame[:-2]) == frame
            self._input = self._input[_REQUEST_BYTES if whole else 1 :]
            if whole and frame[0] in self.meters.keys() - self.silent:
                sent += self._on_the_line(_sealed(self._answer(frame)))
        return sent

    def _answer(self, frame: bytes) -> bytes:
        meter, function, address, count = struct.unpack(">BBHH", frame[:-2])
        if function not in _TABLES:
            return bytes((meter, function | 0x80, 1))
        if not 1 <= count <= 125:
            return bytes((meter, function | 0x80, 3))
        if self._before_reply:
            self._before_reply()
        keys = [(_TABLES[function], address + offset) for offset in range(count)]
        if not all(key in self.meters[meter] for key in keys):
            return bytes((meter, function | 0x80, 2))
        return bytes((meter, function, 2 * count)) + b"".join(self.meters[meter][k] for k in keys)

    def _on_the_line(self, reply: bytes) -> bytes:
        if self.corrupt:
            reply = reply[:3] + bytes((reply[3] ^ 0x01,)) + reply[4:]
        return b"\0" + reply + b"\0" if self.stray_zeros else reply
