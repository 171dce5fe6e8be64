"""From users' files to measurements."""

import csv
import hashlib
import os
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from coilrig.logs.combining import combine
from coilrig.logs.options import ReadOptions
from coilrig.rig.measurements import Measurements, Origin, to_default_units
from coilrig.rig.model import Rig
from coilrig.rig.quantities import LABELS, MEASURED
from coilrig.rig.units import parse_unit


def read_measurements(
    paths: Sequence[str | os.PathLike[str]], rig: Rig, options: ReadOptions | None = None
) -> Measurements:
    """The quantities in clean CSV files whose columns are named by quantity."""
    return combine([_read(Path(path), rig) for path in paths])


def _read(path: Path, rig: Rig) -> Measurements:
    header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    readings, start = {}, None
    others: dict[str, Any] = {}
    for title, cells in zip(header, zip(*rows, strict=True), strict=True):
        name, _, unit = (re.split(r"\s*([\[(])", title.rstrip("])"), maxsplit=1) + ["", ""])[:3]
        if name in MEASURED:
            values = np.array([cell or "nan" for cell in cells], float)
            readings[name] = values, parse_unit(unit or MEASURED[name].default_unit)
        elif name in LABELS:
            others[name] = np.array(cells)
        elif name == "time" and ":" in cells[0]:
            start = datetime.fromisoformat(cells[0])
            others[name] = np.array(
                [(datetime.fromisoformat(cell) - start).total_seconds() for cell in cells]
            )
        elif name == "time":
            others[name] = np.array(cells, float) * parse_unit(unit or "s", "time").scale
    origin = Origin(path.name, hashlib.sha256(path.read_bytes()).hexdigest(), "CSV", len(rows))
    return Measurements(others | to_default_units(rig, readings), start, [origin])
