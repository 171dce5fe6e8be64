"""Telling a run file's rows from anything else: their checksums, and what a sample looks like."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from zlib import crc32

from coilrig.acquire.runfile import pages
from coilrig.acquire.runfile.pages import Row
from coilrig_core.sample import HEAD, HEAD_FIELDS

# In the table of checksums a sample's part is its boot. These are the other tables'.
PARTS = {"sessions": -1, "boots": -2, "events": -3}

_HEAD = struct.Struct(HEAD)
_MILLISECONDS = HEAD_FIELDS.index("milliseconds")
_LATEST = 1 << 33  # Unix seconds
# A sample cell's size, then its record's header: two integers, a number and a blob.
_SAMPLE_CELL = re.compile(
    rb"(?=[\x81-\x87]?[\x00-\x7f][\x05\x06][\x01-\x05\x08\x09]{2}[\x04\x05\x07])", re.S
)


def checksum(fields: Row) -> int:
    """Of a row of one of `PARTS`, without its id. A sample's is the CRC-32 of its record."""
    packed = [f.encode() if isinstance(f, str) else struct.pack("<d", f) for f in fields]
    return crc32(b"\0".join(packed))


def is_time(value: object) -> bool:
    return isinstance(value, int | float) and -_LATEST < value < _LATEST


def is_sample(row: Row) -> bool:
    """Whether it is a row of `samples` that agrees with itself."""
    if len(row) != 4 or not isinstance(record := row[3], bytes) or len(record) < _HEAD.size:
        return False
    head = _HEAD.unpack_from(record)
    whole = len(record) == _HEAD.size + 4 * head[-2] + 6 * head[-1]
    return whole and head[:2] == row[:2] and head[_MILLISECONDS] < 1000 and is_time(row[2])


def samples_in(data: bytes) -> Iterator[Row]:
    """Whatever looks like a sample's cell, wherever it lies. Its readings may be damaged."""
    for found in _SAMPLE_CELL.finditer(data):
        with suppress(ValueError, IndexError):
            if is_sample(row := pages.index_cell(data, found.start())[0]):
                yield row
