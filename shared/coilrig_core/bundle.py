"""The bundle: the tables, calibration and coefficients that the device computes with.

    "CRB1" | length of the JSON, u32 | JSON | tables, float32 | CRC-32 of all before it, u32

All little-endian. The CRC is also the bundle's id.
"""

import json
import struct
from array import array
from binascii import crc32
from io import BytesIO, IOBase

from coilrig_core import quantities
from coilrig_core.bundle_parts import MAX_SIZE as MAX_SIZE
from coilrig_core.bundle_parts import BundleError as BundleError
from coilrig_core.bundle_parts import Column
from coilrig_core.tables import Axis, Curves, Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_core.bundle_parts import Fetch

MAGIC = b"CRB1"
_PIECE = 256


def pack(meta: "dict[str, Any]", tables: bytes) -> bytes:
    """`meta["tables"]` lists each table's `name`, `axes` and `columns` in the order stored."""
    text = json.dumps(meta, separators=(",", ":")).encode()
    data = MAGIC + struct.pack("<I", len(text)) + text + tables
    return data + struct.pack("<I", crc32(data))


def compacted(value: "Any", texts: "dict[str, str] | None" = None) -> "Any":
    """Parsed JSON with one copy of each text; of a quantity's name, the firmware's own."""
    texts = texts or {name: name for name in quantities.NAMES}
    if isinstance(value, dict):
        return {compacted(key, texts): compacted(item, texts) for key, item in value.items()}
    if isinstance(value, list):
        return [compacted(item, texts) for item in value]
    return texts.setdefault(value, value) if isinstance(value, str) else value


class _Header(IOBase):
    """The JSON as a stream of its own, which MicroPython parses without holding the text."""

    def __init__(self, file: "Any", size: int) -> None:
        self._file = file
        self._left = size

    def readinto(self, byte: bytearray) -> int:
        count: int = self._left and self._file.readinto(byte)
        self._left -= count
        return count

    def read(self) -> bytes:
        """CPython takes it whole."""
        text: bytes = self._file.read(self._left)
        return text


class Bundle:
    """A bundle that has passed its checks. Raises BundleError otherwise.

    `source` is its bytes or an open file. With `fetch` the tables are checked and left where
    they are, and nothing is read but in small pieces: the heap of a board that has run for long
    has no large gap, and no room for two bundles.
    """

    def __init__(self, source: "Any", fetch: "Fetch | None" = None) -> None:
        file = BytesIO(source) if isinstance(source, bytes) else source
        self._end: int = file.seek(0, 2) - 4
        self.id = self._check(file)
        self.axes: "dict[str, list[Axis]]" = {}
        self.columns: "dict[str, dict[str, Any]]" = {}
        try:
            file.seek(4)
            length = struct.unpack("<I", file.read(4))[0]
            self._check_fits(file, length)
            header: "Any" = _Header(file, length)
            self.meta: "dict[str, Any]" = compacted(json.load(header))
            for table in self.meta["tables"]:
                self._read_table(table, file, fetch)
        except (KeyError, TypeError, ValueError, ArithmeticError, RuntimeError) as error:
            raise BundleError("the bundle is malformed: %r" % error)
        if file.tell() != self._end:
            raise BundleError("the bundle's tables do not fill it")

    def curves(self, name: str, *columns: str) -> Curves:
        (axis,) = self.axes[name]
        return Curves(axis, [self.columns[name][column] for column in columns])

    def grid(self, name: str) -> Grid:
        rows, columns = self.axes[name]
        return Grid(rows, columns, self.columns[name]["value"])

    def _check(self, file: "Any") -> int:
        if not 8 <= self._end <= MAX_SIZE - 4:
            raise BundleError("a bundle of %d bytes is outside the size limits" % (self._end + 4))
        file.seek(0)
        if file.read(4) != MAGIC:
            raise BundleError("not a bundle of format 1")
        crc = crc32(MAGIC)
        for start in range(4, self._end, _PIECE):
            crc = crc32(file.read(min(_PIECE, self._end - start)), crc)
        if file.read(4) != struct.pack("<I", crc):
            raise BundleError("the bundle is damaged: its CRC does not match")
        return crc

    def _check_fits(self, file: "Any", size: int) -> None:
        if not 0 < size <= self._end - file.tell():
            raise ValueError("a part does not fit")

    def _read_table(self, table: "dict[str, Any]", file: "Any", fetch: "Fetch | None") -> None:
        axes = [Axis(*axis) for axis in table["axes"]]
        size = 4
        for axis in axes:
            if axis.count < 2:
                raise ValueError("table %s has an axis of one node" % table["name"])
            size *= axis.count
        columns: "dict[str, Any]" = {}
        for name in table["columns"]:
            self._check_fits(file, size)
            offset = file.tell()
            for done in range(0, size, _PIECE):
                for value in array("f", file.read(min(_PIECE, size - done))):
                    if not -3e38 < value < 3e38:
                        raise ValueError("table %s has a non-finite value" % table["name"])
            if fetch:
                columns[name] = Column(fetch, offset)
            else:
                file.seek(offset)
                columns[name] = array("f", file.read(size))
        self.axes[table["name"]] = axes
        self.columns[table["name"]] = columns
