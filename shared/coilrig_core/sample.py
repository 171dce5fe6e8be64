"""The packed sample: what a sample frame carries in base64, and what the spool keeps.

It describes itself, so that it can be read long after the device was rewired or reset.
NaN or an infinity stands for a missing value here, and never leaves this module.
"""

import struct
from binascii import a2b_base64, b2a_base64

from coilrig_core import frames, quantities, status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

ONLINE = (
    "t_sat_c",
    "q_w",
    "lmtd_k",
    "u_w_m2k",
    "u_predicted_w_m2k",
    "alpha_annulus_w_m2k",
    "alpha_tube_w_m2k",
    "re_tube",
    "ua_w_k",  # a sample may end before this one
    "ua_predicted_w_k",
)

HEAD = "<IIIHIIHIBB"
HEAD_FIELDS = (
    "boot",
    "seq",
    "seconds",  # of uptime
    "milliseconds",
    "boot_time",  # Unix time at boot, or 0 while the device has no clock
    "bundle",
    "flags",
    "alarms",
    "online_count",
    "reading_count",
)
_HEAD_SIZE = struct.calcsize(HEAD)
_NAN = float("nan")
_LOWEST, _LARGEST = -3e38, 3e38


class Packer:
    """Packs the samples of one set of channels."""

    def __init__(self, channels: "Sequence[str]") -> None:
        self._fields: "list[Any]" = [0] * 10 + [len(channels)]  # the arguments of struct.pack
        for name in channels:
            self._fields += [quantities.NAMES.index(name), 0, 0]

    def pack(
        self, head: "Sequence[int]", online: "Sequence[float | None]", readings: "Sequence[Any]"
    ) -> bytes:
        """`head` is the first eight fields; each reading has a `status` and a `value`."""
        fields, at = self._fields, 11
        if fields[9] != len(online):  # at first, and when a push has changed the service
            layout = HEAD + "f" * len(online) + "BBf" * len(readings)
            fields[at : at + fields[9]] = online
            fields[0], fields[9] = layout, len(online)
        fields[1:9] = head
        for value in online:
            fields[at] = _NAN if value is None else value
            at += 1
        for reading in readings:
            fields[at + 1] = state = reading.status
            fields[at + 2] = _NAN if state else reading.value
            at += 3
        try:
            return struct.pack(*fields)
        except OverflowError:  # a PC's floats go further; checking each would slow a board
            for at in range(11, 11 + len(online)):
                if abs(fields[at]) > _LARGEST:
                    fields[at] = _NAN
            return struct.pack(*fields)


class Sample:
    """A packed sample, read. Raises ValueError if it is not one."""

    def __init__(self, record: bytes) -> None:
        if len(record) < _HEAD_SIZE:
            raise ValueError("sample too short")
        head = struct.unpack_from(HEAD, record)
        if len(record) != _HEAD_SIZE + 4 * head[8] + 6 * head[9]:
            raise ValueError("sample of the wrong length")
        self.record = record
        self.boot: int = head[0]
        self.seq: int = head[1]
        self.uptime_ms: int = head[2] * 1000 + head[3]
        self.boot_time: "int | None" = head[4] or None
        self.bundle: int = head[5]
        self.flags: int = head[6]
        self.alarms: int = head[7]
        rest = struct.unpack_from("<" + "f" * head[8] + "BBf" * head[9], record, _HEAD_SIZE)
        self.online: "dict[str, float | None]" = {
            name: _number(rest[index]) if index < head[8] else None
            for index, name in enumerate(ONLINE)
        }
        self.raw: "dict[str, float | None]" = {}
        self.status: "dict[str, int]" = {}
        for at in range(head[8], len(rest), 3):
            if rest[at] < len(quantities.NAMES):  # a later firmware may know more of them
                name, state, value = quantities.NAMES[rest[at]], rest[at + 1], _number(rest[at + 2])
                self.raw[name] = None if state else value
                self.status[name] = state or (status.GARBLED if value is None else status.OK)


def _number(value: float) -> "float | None":
    return value if _LOWEST < value < _LARGEST else None


def identify(record: bytes) -> "tuple[int, int]":
    """A packed sample's boot and sequence number."""
    boot, seq = struct.unpack_from("<II", record)
    return boot, seq


def channels(record: bytes) -> "list[str]":
    """The quantities that this firmware's own sample has readings of."""
    first = _HEAD_SIZE + 4 * record[_HEAD_SIZE - 2]
    return [quantities.NAMES[record[at]] for at in range(first, len(record), 6)]


def to_frame(record: bytes) -> bytes:
    boot, seq = identify(record)
    return frames.encode(frames.SAMPLE, boot, seq, b2a_base64(record, newline=False))


def from_body(body: bytes) -> Sample:
    return Sample(a2b_base64(body))
