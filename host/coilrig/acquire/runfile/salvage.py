"""The rows of a damaged run file that can be trusted.

A row with a checksum is taken if it matches, wherever it is found. One without, from an earlier
version or because its checksum is lost, is taken only from a sound page.
"""

import json
import math
import struct
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from zlib import crc32

from coilrig.acquire.runfile import pages, rows
from coilrig.acquire.runfile.pages import Content, Page, Row
from coilrig_core import status
from coilrig_core.sample import HEAD, Sample

Key = tuple[int, int]  # part and number, as in the table of checksums

_READING_COUNT = struct.calcsize(HEAD) - 1  # its place in a record
_ROOTS = {"sessions": 2, "boots": 3, "events": 5}  # pages, in the order of the schema
_SHAPES = {"sessions": "tsss", "boots": "tts", "events": "tss"}  # times and strings


@dataclass
class Salvage:
    samples: dict[Key, Row] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    incomplete: set[str] = field(default_factory=set)  # the tables that may have lost rows
    known: set[Key] = field(default_factory=set)  # every sample of which there is a trace
    unproven: int = 0  # samples that no checksum vouches for
    damaged_pages: int = 0


def salvage(file: bytes, wal: bytes) -> Salvage:
    own, frames = pages.of_file(file), list(pages.of_wal(wal))
    logged = [page for page, _ in frames]
    latest = {page.number: page for page in logged if page.proven}
    latest |= {page.number: page for page in own}
    latest |= {page.number: page for page, newer in frames if newer and page.proven}
    read = {page: _sound(pages.content(page, latest)) for page in own + logged}
    sound = {page: content for page, content in read.items() if content}
    sums: dict[Key, set[int]] = defaultdict(set)
    for content in sound.values():
        for row in filter(_is_checksum, content.rows):
            sums[row[:2]].add(row[2])

    # A long row's overflow and the list of free pages begin with a page's number.
    bad = {
        page.number
        for page in own
        if page not in sound and not (page.data[:2] == b"\0\0" and any(page.data[:64]))
    }
    # A checksum's key that stands alone is more likely damaged than a lost sample's.
    found = Salvage(known={(b, n) for b, n in sums if b >= 0 and (b, n - 1) in sums})
    _take_samples(found, [*rows.samples_in(file), *rows.samples_in(wal)], sound, sums, bad)
    for table in rows.PARTS:
        _take_table(found, table, sound, sums, latest)
    bad |= {page.number for page in own if page in sound and sound[page].lost}
    found.damaged_pages = len(bad) + sum(newer and not page.proven for page, newer in frames)
    return found


def _take_samples(
    found: Salvage,
    traces: list[Row],
    sound: dict[Page, Content],
    sums: dict[Key, set[int]],
    bad: set[int],
) -> None:
    found.known |= {row[:2] for row in traces}
    proven = {row[:2]: row for row in traces if crc32(row[3]) in sums.get(row[:2], ())}
    unproven: dict[Key, list[Row]] = defaultdict(list)
    bordering = []
    for page, content in sound.items():
        for row in filter(rows.is_sample, content.rows):
            if row[:2] in sums:
                continue
            if page.proven:
                proven[row[:2]] = row
            elif row is content.last and page.number + 1 in bad:
                bordering.append(row)
            else:
                unproven[row[:2]].append(row)
    others = [*proven.values(), *(copies[0] for copies in unproven.values())]
    for row in _ending_well(bordering, others):
        unproven[row[:2]].append(row)
    agreed = {key: same[0] for key, same in unproven.items() if len({r[3] for r in same}) == 1}
    found.samples = agreed | proven
    found.unproven = len(found.samples) - len(proven)


def _ending_well(bordering: list[Row], others: list[Row]) -> Iterable[Row]:
    """Damage that begins in the last bytes before a bad page shows only in the last reading."""
    if not bordering:
        return
    seen: dict[bytes, list[float]] = defaultdict(list)
    for row in others:
        reading, value = _last_reading(row)
        seen[reading].append(value)
    ranges = {reading: (min(values), max(values)) for reading, values in seen.items()}
    for row in bordering:
        reading, value = _last_reading(row)
        low, high = ranges.get(reading, (math.inf, -math.inf))
        if low <= value <= high:
            yield row


def _last_reading(row: Row) -> tuple[bytes, float]:
    """Its quantity and status, and its value, which means nothing unless the status is OK."""
    reading, value = struct.unpack("<2sf", row[3][-6:])
    return reading, value if reading[1] == status.OK else 0.0


def _take_table(
    found: Salvage,
    table: str,
    sound: dict[Page, Content],
    sums: dict[Key, set[int]],
    latest: dict[int, Page],
) -> None:
    part, copies = rows.PARTS[table], defaultdict(set)
    for content in sound.values():
        for row in content.rows if content.kind == pages.TABLE_LEAF else ():
            expected = sums.get((part, row[0]))
            if _fits(row, table) and (not expected or rows.checksum(row[1:]) in expected):
                copies[row[0]].add(row)
    kept = {number: same.pop() for number, same in copies.items() if len(same) == 1}
    found.tables[table] = [kept[number] for number in sorted(kept)]
    listed = _ids_under(_ROOTS[table], sound, latest)
    summed = {number for owner, number in sums if owner == part}
    if listed is None or (listed | summed) - kept.keys():
        found.incomplete.add(table)


def _ids_under(root: int, sound: dict[Page, Content], latest: dict[int, Page]) -> set[int] | None:
    """The ids of a table's rows, or None if its tree is broken."""
    ids, waiting, seen = set(), [root], set()
    while waiting:
        number = waiting.pop()
        content = sound.get(latest[number]) if number in latest else None
        if not content or content.lost or number in seen:
            return None
        if content.kind not in (pages.TABLE_LEAF, pages.TABLE_BRANCH):
            return None
        seen.add(number)
        ids |= {row[0] for row in content.rows}
        waiting += content.children
    return ids


def _sound(content: Content | None) -> Content | None:
    """A page of samples or checksums with one senseless row may hide a wrong one."""
    if content is None or content.kind in (pages.TABLE_LEAF, pages.TABLE_BRANCH):
        return content
    sensible = all(map(_is_checksum, content.rows)) or all(map(_makes_sense, content.rows))
    return content if sensible else None


def _is_checksum(row: Row) -> bool:
    return len(row) == 3 and all(isinstance(value, int) for value in row)


def _makes_sense(row: Row) -> bool:
    """Each quantity is known and comes once, and each status is known."""
    if not rows.is_sample(row):
        return False
    codes = Sample(row[3]).status.values()
    return len(codes) == row[3][_READING_COUNT] and max(codes, default=0) < len(status.NAMES)


def _fits(row: Row, table: str) -> bool:
    shape = "".join("s" if isinstance(v, str) else "t" if rows.is_time(v) else "?" for v in row[1:])
    try:
        return shape == _SHAPES[table] and isinstance(json.loads(row[-1]), dict)
    except (ValueError, RecursionError):
        return False
