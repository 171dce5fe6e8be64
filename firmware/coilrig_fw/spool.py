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
_RESERVE_BYTES = 48 * 1024  # a full spool must not stop a push


class Spool:
    def __init__(self, folder: str, max_segments: int = MAX_SEGMENTS) -> None:
        self._folder = folder
        self._max_segments = max_segments
        self._names = files.numbered(folder)
        self.samples = sum(int(name[-2:]) for name in self._names)

    def has_room(self) -> bool:
        if len(self._names) >= self._max_segments:
            return False
        free = files.free_bytes(self._folder)
        return free is None or free >= _RESERVE_BYTES

    def append(self, records: "list[bytes]") -> None:
        """Store a segment, or raise OSError."""
        serial = int(self._names[-1][:-2]) + 1 if self._names else 0
        name = "%08d%02d" % (serial, len(records))
        pieces, crc = [], 0
        for record in records:
            length = bytes((len(record),))
            pieces += [length, record]
            crc = crc32(record, crc32(length, crc))
        pieces.append(struct.pack("<I", crc))
        files.write(self._folder + "/" + name, *pieces)
        self._names.append(name)
        self.samples += len(records)

    def oldest(self) -> "list[bytes] | None":
        """The oldest segment's samples, or None if it is damaged."""
        records, crc = [], 0
        try:
            with open(self._folder + "/" + self._names[0], "rb") as file:
                for _ in range(self.oldest_count()):
                    length = file.read(1)
                    records.append(file.read(length[0]))
                    crc = crc32(records[-1], crc32(length, crc))
                return records if file.read(5) == struct.pack("<I", crc) else None
        except (OSError, IndexError):
            return None

    def oldest_count(self) -> int:
        return int(self._names[0][-2:])

    def remove_oldest(self) -> None:
        self.samples -= self.oldest_count()
        files.remove(self._folder + "/" + self._names.pop(0))
