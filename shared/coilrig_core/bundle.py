"""The bundle: the tables, calibration and coefficients that the device computes with.

    "CRB1" | length of the JSON, u32 | JSON | tables, float32 | CRC-32 of all before it, u32

All little-endian. The CRC is also the bundle's id.
"""

import json
import struct
from array import array
from binascii import crc32
from io import BytesIO

from coilrig_core.tables import Axis, Curves, Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAGIC = b"CRB1"
MAX_SIZE = 24576
_PIECE = 512


class BundleError(ValueError):
    pass


def pack(meta: "dict[str, Any]", tables: bytes) -> bytes:
    """`meta["tables"]` lists each table's `name`, `axes` and `columns` in the order stored."""
    text = json.dumps(meta, separators=(",", ":")).encode()
    data = MAGIC + struct.pack("<I", len(text)) + text + tables
    return data + struct.pack("<I", crc32(data))


class Bundle:
    """A bundle that has passed its checks. Raises BundleError otherwise.

    `source` is its bytes or an open file. A file is read in pieces, since the heap of a board
    that has run for long may have no gap as large as a bundle.
    """

    def __init__(self, source: "Any") -> None:
        file = BytesIO(source) if isinstance(source, bytes) else source
        self._end: int = file.seek(0, 2) - 4
        self.id = self._check(file)
        self.axes: "dict[str, list[Axis]]" = {}
        self.columns: "dict[str, dict[str, Any]]" = {}
        try:
            file.seek(4)
            length = struct.unpack("<I", file.read(4))[0]
            self.meta: "dict[str, Any]" = json.loads(self._read(file, length))
            for table in self.meta["tables"]:
                self._read_table(table, file)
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

    def _read(self, file: "Any", size: int) -> bytes:
        if not 0 < size <= self._end - file.tell():
            raise ValueError("a part does not fit")
        data: bytes = file.read(size)
        return data

    def _read_table(self, table: "dict[str, Any]", file: "Any") -> None:
        axes = [Axis(*axis) for axis in table["axes"]]
        size = 4
        for axis in axes:
            if axis.count < 2:
                raise ValueError("table %s has an axis of one node" % table["name"])
            size *= axis.count
        columns = {}
        for name in table["columns"]:
            columns[name] = values = array("f", self._read(file, size))
            for value in values:
                if not -3e38 < value < 3e38:
                    raise ValueError("table %s holds a value that is not finite" % table["name"])
        self.axes[table["name"]] = axes
        self.columns[table["name"]] = columns
