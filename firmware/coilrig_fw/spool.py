"""Unacknowledged samples in flash.

A segment is one file of at most one erase block. It is written once and deleted whole, so
the flash sees one erase for thirty samples, and none while a host keeps up. Its name is a
serial number followed by two digits that count its samples; its content is each sample behind
a length byte, then a CRC-32.
"""

import struct
from binascii import crc32

from coilrig_fw import files

SEGMENT_SAMPLES = 30
SEGMENT_BYTES = 4000
MAX_SEGMENTS = 128
RESERVE_BYTES = 64 * 1024  # a full spool must stop neither a push nor a flash
_BLOCK = 4096


class Spool:
    """A segment is known by its file's name as a number, which takes no heap."""

    def __init__(self, folder: str, max_segments: int = MAX_SEGMENTS) -> None:
        self._folder = folder
        self._max_segments = max_segments
        self.segments = [int(name) for name in files.numbered(folder) if len(name) == 10]
        self.samples = sum(map(count, self.segments))
        self.has_room()

    def has_room(self) -> bool:
        """Also updates `capacity`, the segments that this board's flash can hold."""
        free, most = files.free_bytes(self._folder), self._max_segments
        if free is not None:
            most = min(most, max(0, len(self.segments) + (free - RESERVE_BYTES) // _BLOCK))
        self.capacity = most
        return len(self.segments) < most

    def append(self, records: "list[bytes]") -> int:
        """Store a segment, or raise OSError."""
        segment = (self.segments[-1] // 100 + 1 if self.segments else 0) * 100 + len(records)
        pieces, crc = [], 0
        for record in records:
            length = bytes((len(record),))
            pieces += [length, record]
            crc = crc32(record, crc32(length, crc))
        pieces.append(struct.pack("<I", crc))
        files.write(self._path(segment), *pieces)
        self.segments.append(segment)
        self.samples += len(records)
        return segment

    def read(self, segment: int) -> "list[bytes] | None":
        """A segment's samples, or None if it is damaged."""
        records, crc = [], 0
        try:
            with open(self._path(segment), "rb") as file:
                for _ in range(count(segment)):
                    length = file.read(1)
                    records.append(file.read(length[0]))
                    crc = crc32(records[-1], crc32(length, crc))
                return records if file.read(5) == struct.pack("<I", crc) else None
        except (OSError, IndexError):
            return None

    def remove(self, segment: int) -> None:
        files.remove(self._path(segment))
        self.segments.remove(segment)
        self.samples -= count(segment)

    def _path(self, segment: int) -> str:
        return "%s/%010d" % (self._folder, segment)


def count(segment: int) -> int:
    return segment % 100


def samples_a_segment(record: bytes) -> int:
    return min(SEGMENT_SAMPLES, SEGMENT_BYTES // (len(record) + 1))
