"""SQLite's file format (sqlite.org/fileformat2.html), read without SQLite.

SQLite stops at the first fault and trusts all else. This reads each page by itself, and says
whether it is sound.
"""

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SIZE = 4096
MAGIC = b"SQLite format 3\0"
WAL_MAGIC = b"\x37\x7f\x06"
WAL_HEADER = 32
INDEX_BRANCH, TABLE_BRANCH, INDEX_LEAF, TABLE_LEAF = 2, 5, 10, 13

_FILE_HEADER = 100
_FRAME_HEADER = 24
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_BLANK = re.compile(rb"\0{64,}")  # longer than any run of zeros in a row

Row = tuple[Any, ...]


@dataclass(frozen=True)
class Page:
    number: int
    data: bytes  # short, if the file ends in it
    proven: bool | None = None  # by a WAL frame's checksum; the file's own pages have none


@dataclass(frozen=True)
class Content:
    """What a page holds. A table's row begins with its id."""

    kind: int
    rows: list[Row]
    children: list[int]
    last: Row | None  # the row that reaches the page's last byte
    lost: int  # rows that were cut off or overwritten with zeros


def start_of(path: Path, count: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError:
        return b""


def of_file(data: bytes) -> list[Page]:
    return [Page(at // SIZE + 1, data[at : at + SIZE]) for at in range(0, len(data), SIZE)]


def missing_bytes(data: bytes) -> int:
    """How much shorter the file is than its header says."""
    whole = data.startswith(MAGIC) and data[24:28] == data[92:96]
    return max(0, int.from_bytes(data[28:32]) * SIZE - len(data)) if whole else 0


def of_wal(data: bytes) -> Iterator[tuple[Page, bool]]:
    """Each frame's page, and whether it is newer than the file. The rest are earlier rounds'."""
    order, seed = ">" if data[3:4] == b"\x83" else "<", data[24:WAL_HEADER]
    salt = data[WAL_HEADER + 8 : WAL_HEADER + 16]
    for at in range(WAL_HEADER, len(data) - _FRAME_HEADER, _FRAME_HEADER + SIZE):
        head = data[at : at + _FRAME_HEADER]
        body = data[at + _FRAME_HEADER : at + _FRAME_HEADER + SIZE]
        proven = len(body) == SIZE and _wal_checksum(head[:8] + body, seed, order) == head[16:]
        yield Page(int.from_bytes(head[:4]), body, proven), head[8:16] in (salt, data[16:24])
        seed = head[16:]


def _wal_checksum(data: bytes, seed: bytes, order: str) -> bytes:
    first, second = struct.unpack(">II", seed)
    for one, other in struct.iter_unpack(f"{order}II", data):
        first = (first + one + second) & 0xFFFFFFFF
        second = (second + other + first) & 0xFFFFFFFF
    return struct.pack(">II", first, second)


def content(page: Page, others: Mapping[int, Page]) -> Content | None:
    """None unless it is a page of a tree and each cell is whole, cut off or blanked.

    Any other fault means foreign bytes, and there is no telling where else in the page they are.
    `others` has the pages into which long rows overflow.
    """
    if page.proven is False:
        return None
    try:
        return _content(page, others)
    except (ValueError, IndexError, struct.error):
        return None


def _content(page: Page, others: Mapping[int, Page]) -> Content:
    data, top = page.data.ljust(SIZE, b"\0"), _FILE_HEADER * (page.number == 1)
    kind, _, count, first = struct.unpack_from(">BHHH", data, top)
    branch = kind in (INDEX_BRANCH, TABLE_BRANCH)
    listed = top + 8 + 4 * branch
    if not (branch or kind in (INDEX_LEAF, TABLE_LEAF)) or not listed + 2 * count <= first <= SIZE:
        raise ValueError("not a page of a tree")
    blanks = [found.span() for found in _BLANK.finditer(data, first)]
    blanks.append((len(page.data), 2 * SIZE))

    def blanked(start: int, end: int) -> bool:
        return any(low < end and start < high for low, high in blanks)

    rows, children, last, lost = [], [], None, 0
    starts = sorted(struct.unpack_from(f">{count}H", data, listed))
    for start, limit in zip(starts, [*starts[1:], SIZE], strict=False):
        if not first <= start < limit <= SIZE:
            raise ValueError("a cell is out of place")
        body = start + 4 * branch  # a child's number begins with zeros, and may follow free space
        try:
            row, end = _cell(data, body, kind, others)
        except (ValueError, IndexError):
            row, end = None, limit
            if not blanked(start, limit):
                raise
        if row is None or blanked(body, min(end, limit)):
            lost += 1
            continue
        if end > limit:
            raise ValueError("two cells overlap")
        if branch:
            children.append(int.from_bytes(data[start : start + 4]))
        if kind != TABLE_BRANCH:
            rows.append(row)
            last = row if end == SIZE else None
    if branch:
        children.append(int.from_bytes(data[top + 8 : top + 12]))
    return Content(kind, rows, children, last, lost)


def _cell(data: bytes, at: int, kind: int, others: Mapping[int, Page]) -> tuple[Row | None, int]:
    """A row, or None if its overflow is lost, and where its cell ends."""
    if kind == TABLE_BRANCH:
        return (), _varint(data, at)[1]
    if kind != TABLE_LEAF:
        return index_cell(data, at)
    size, at = _varint(data, at)
    key, at = _varint(data, at)
    if size <= SIZE - 35:
        return (key, *_record(data[at : at + size])[1:]), at + size
    least = (SIZE - 12) * 32 // 255 - 23
    local = least + (size - least) % (SIZE - 4)
    end = at + (local if local <= SIZE - 35 else least)
    payload, following, seen = data[at:end], int.from_bytes(data[end : end + 4]), set()
    while len(payload) < size and following in others and following not in seen:
        seen.add(following)
        more = others[following].data
        payload, following = payload + more[4:], int.from_bytes(more[:4])
    try:
        return (key, *_record(payload[:size])[1:]), end + 4
    except (ValueError, IndexError):
        return None, end + 4


def index_cell(data: bytes, at: int) -> tuple[Row, int]:
    """A short row of a table without row ids, and where it ends. Raises ValueError, IndexError."""
    size, at = _varint(data, at)
    return _record(data[at : at + min(size, SIZE)]), at + size


def _record(payload: bytes) -> Row:
    body, at = _varint(payload, 0)
    header_end, values = body, list[Any]()
    while at < header_end:
        code, at = _varint(payload, at)
        size = (code - 12) // 2 if code >= 12 else 8 if code == 7 else _INTEGER_BYTES.get(code, 0)
        field, body = payload[body : body + size], body + size
        if body > len(payload) or code in (10, 11):
            raise ValueError("not a record")
        if code >= 12:
            values.append(field.decode() if code % 2 else field)
        elif code == 7:
            values.append(struct.unpack(">d", field)[0])
        elif size:
            values.append(int.from_bytes(field, signed=True))
        else:
            values.append(code - 8 if code else None)
    if (at, body) != (header_end, len(payload)):
        raise ValueError("a record of the wrong length")
    return tuple(values)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place in range(at, at + 8):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    return value << 8 | data[at + 8], at + 9
