"""Many packed samples at once, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array
from coilrig_core import quantities, sample, status

_TYPES = {"I": "<u4", "H": "<u2", "B": "u1"}
_HEAD = [
    (name, _TYPES[code]) for name, code in zip(sample.HEAD_FIELDS, sample.HEAD[1:], strict=True)
]
_HEAD_SIZE = np.dtype(_HEAD).itemsize
_READING = [("quantity", "u1"), ("status", "u1"), ("value", "<f4")]


@dataclass
class SampleTable:
    """`head` is indexed by `coilrig_core.sample.HEAD_FIELDS`. NaN is a missing value."""

    head: NDArray[Any]
    online: dict[str, Array]
    raw: dict[str, Array]
    status: dict[str, NDArray[np.uint8]]

    @property
    def uptime(self) -> Array:
        return np.asarray(self.head["seconds"] + self.head["milliseconds"] / 1000)


def unpack(records: Sequence[bytes]) -> SampleTable:
    """A channel that a sample lacks, because the device was wired otherwise then, is absent."""
    size = len(records)
    table = SampleTable(
        np.zeros(size, _HEAD), {name: np.full(size, np.nan) for name in sample.ONLINE}, {}, {}
    )
    start = 0
    for (values, channels), group in groupby(records, lambda r: r[_HEAD_SIZE - 2 : _HEAD_SIZE]):
        layout = [
            ("head", _HEAD),
            ("online", "<f4", (values,)),
            ("readings", _READING, (channels,)),
        ]
        block = np.frombuffer(b"".join(group), layout)
        rows = np.arange(start, start + len(block))
        start += len(block)
        table.head[rows] = block["head"]
        for name, column in zip(sample.ONLINE, block["online"].T, strict=False):
            table.online[name][rows] = _finite(column)
        for readings in block["readings"].T:
            _add_readings(table, rows, readings)
    return table


def _add_readings(table: SampleTable, rows: NDArray[np.intp], readings: NDArray[Any]) -> None:
    for code in np.unique(readings["quantity"]):
        if code >= len(quantities.NAMES):
            continue
        name, own = quantities.NAMES[code], readings["quantity"] == code
        if name not in table.raw:
            table.raw[name] = np.full(len(table.head), np.nan)
            table.status[name] = np.full(len(table.head), status.ABSENT, np.uint8)
        state, value = readings["status"][own], _finite(readings["value"][own])
        table.raw[name][rows[own]] = np.where(state == status.OK, value, np.nan)
        garbled = (state == status.OK) & np.isnan(value)
        table.status[name][rows[own]] = np.where(garbled, status.GARBLED, state)


def _finite(values: NDArray[np.float32]) -> Array:
    """The decimals that a 32-bit float stands for: 24.3, not 24.299999237."""
    with np.errstate(all="ignore"):
        wide = np.where(np.isfinite(values), values, np.nan).astype(np.float64)
        magnitude, shortest = np.floor(np.log10(np.abs(wide))), wide
        for digits in (9, 8, 7):
            scale = 10.0 ** (digits - 1 - magnitude)
            short = np.round(wide * scale) / scale
            shortest = np.where(short.astype(np.float32) == values, short, shortest)
        return shortest
