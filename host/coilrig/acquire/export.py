"""A run as one table, a row a sample."""

import csv
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray
from openpyxl import load_workbook

from coilrig.acquire.runs import Run
from coilrig.errors import CoilrigError
from coilrig.logs.structure.maker import EMULATOR, SOURCE_HEADER
from coilrig.rig.quantities import MEASURED
from coilrig_core import flags, status


def run_table(run: Run) -> dict[str, Any]:
    """Time and identity; the quantities; raw readings and statuses; the device's own values."""
    samples, start = run.samples, run.start
    head = samples.head
    moments = [start + timedelta(seconds=each) for each in run.elapsed.tolist()] if start else []
    table: dict[str, Any] = {
        "time": [moment.isoformat(timespec="milliseconds") for moment in moments],
        "elapsed [s]": run.elapsed,
        "boot": head["boot"],
        "seq": head["seq"],
    }
    for name, quantity in MEASURED.items():
        if name in run.quantities:
            table[f"{name} [{quantity.default_unit}]"] = run.quantities[name]
    for name, values in samples.raw.items():
        channel = run.rig.channels.get(name)
        table[f"raw_{name} [{channel.raw_unit}]" if channel else f"raw_{name}"] = values
        table[f"status_{name}"] = _spelled(samples.status[name], status.name)
    table |= {f"device_{name}": values for name, values in samples.online.items()}
    table["device_flags"] = _spelled(head["flags"], _names_in(flags.FLAG_NAMES))
    table["device_alarms"] = _spelled(head["alarms"], _names_in(flags.ALARM_NAMES))
    # The 0x keeps a spreadsheet from reading an id such as 1234e567 as a number.
    table["bundle"] = _spelled(head["bundle"], lambda code: f"0x{code:08x}" if code else "")
    if any(notice.code == "emulated-data" for notice in run.notices):
        # Last, and in every row: scripts keep their columns, and an excerpt keeps the mark.
        table[SOURCE_HEADER] = [EMULATOR] * len(run.elapsed)
    return table


def _names_in(names: tuple[str, ...]) -> Callable[[int], str]:
    return lambda bits: " ".join(flags.names(bits, names))


def _spelled(codes: NDArray[Any], spell: Callable[[int], str]) -> list[str]:
    names = {code: spell(code) for code in np.unique(codes).tolist()}
    return [names[code] for code in codes.tolist()]


def check_replaceable(path: Path, table: Mapping[str, Any]) -> None:
    """Only an earlier export of this run may be replaced: its columns, and one of its boots."""
    if path.suffix.lower() not in (".csv", ".xlsx") or not path.exists() or not path.stat().st_size:
        return  # the writer refuses any other kind of file
    rows = [[str(cell) for cell in row] for row in _first_rows(path)]
    same_columns = rows[:1] in ([list(table)], [[n for n in table if n != SOURCE_HEADER]])
    if len(rows) == 1 and rows[0][:4] == list(table)[:4]:
        return  # an export made before there were samples
    if not same_columns or rows[1][2:3] not in [[str(boot)] for boot in set(table["boot"])]:
        raise CoilrigError(
            f"{path} exists and is not an export of this run; choose another name, or add --force"
        )


def _first_rows(path: Path) -> list[Sequence[Any]]:
    try:
        if path.suffix.lower() == ".xlsx":
            with closing(load_workbook(path, read_only=True)) as book:
                rows = book.worksheets[0].iter_rows(max_row=2, values_only=True)
                return list(rows) if len(book.worksheets) == 1 else []
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(islice(csv.reader(file), 2))
    except (ValueError, KeyError, csv.Error, BadZipFile):
        return []
