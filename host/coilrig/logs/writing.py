"""Writing tables that open cleanly in Excel."""

import csv
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.errors import CoilrigError
from coilrig.files import replacing
from coilrig.text import printable

Columns = Mapping[str, Sequence[Any] | NDArray[Any]]

EXCEL_ROWS = 1_048_576
_BATCH = 10_000
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def write_table(path: str | os.PathLike[str], columns: Columns) -> None:
    """Write equal-length columns as CSV or, by the suffix, as a workbook of one sheet."""
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {"data": columns})
    elif path.suffix.lower() == ".csv":
        _write_csv(path, columns)
    else:
        raise CoilrigError(f"{path}: coilrig writes .csv and .xlsx; end the name with one of them")


def write_workbook(path: str | os.PathLike[str], sheets: Mapping[str, Columns]) -> None:
    """Write a sheet for each table."""
    from openpyxl import Workbook

    for columns in sheets.values():
        if (rows := _length(columns)) >= EXCEL_ROWS:
            raise CoilrigError(
                f"{path}: {rows:,} rows do not fit in an Excel sheet, which holds "
                f"{EXCEL_ROWS - 1:,} below its header; write a .csv file instead"
            )
    with replacing(Path(path)) as scratch, scratch.open("wb") as file:
        book = Workbook(write_only=True)
        for title, columns in sheets.items():
            _fill(book.create_sheet(_sheet_title(title)), columns)
        book.save(file)


def unguard(text: str) -> str:
    """A label from a CSV file without the apostrophe that kept it from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _write_csv(path: Path, columns: Columns) -> None:
    _length(columns)
    # Excel needs a byte-order mark to see UTF-8, but it trips scripts, so ASCII goes without.
    encoding = "utf-8" if _is_ascii(columns) else "utf-8-sig"
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding=encoding, errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(map(_csv_cell, columns))
        for batch in _batches(columns):
            cells = [values if plain else map(_csv_cell, values) for values, plain in batch]
            writer.writerows(zip(*cells, strict=True))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return value.isoformat() if isinstance(value, date) else value


def _fill(sheet: Any, columns: Columns) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    header = [_sheet_cell(sheet, name) for name in columns]
    for index, (name, values) in enumerate(columns.items()):
        header[index].font = Font(bold=True)
        dated = any(isinstance(value, date) for value in _plain(values[:100])[0])
        width = max(len(name) + 2, 24 if dated else 12)  # a date in a narrow column shows as ####
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(width, 60)
    sheet.append(header)
    for batch in _batches(columns):
        cells = [
            values if plain else [_sheet_cell(sheet, value) for value in values]
            for values, plain in batch
        ]
        for row in zip(*cells, strict=True):
            sheet.append(row)


def _sheet_cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, datetime):
        if value.tzinfo is None:
            cell = WriteOnlyCell(sheet, value)
            cell.number_format = "yyyy-mm-dd hh:mm:ss.000"
            return cell
        value = value.isoformat()  # Excel has no time zones, and dropping one shifts the time
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", printable(value)))
    cell.data_type = "s"
    if _FORMULA.match(value):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell


def _sheet_title(title: str) -> str:
    return re.sub(r"[\\/?*:\[\]]", "_", printable(title)).strip("'")[:31] or "data"


def _length(columns: Columns) -> int:
    lengths = {len(values) for values in columns.values()}
    if len(lengths) > 1:
        raise ValueError(f"the columns of a table differ in length: {sorted(lengths)}")
    return max(lengths, default=0)


def _is_ascii(columns: Columns) -> bool:
    texts = (values for values in columns.values() if not _is_numeric(values))
    return all(name.isascii() for name in columns) and all(
        isinstance(value, float | int | date) or str(value).isascii()
        for values in texts
        for value in values
    )


def _is_numeric(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "fiub"


def _batches(columns: Columns) -> Iterator[list[tuple[list[Any], bool]]]:
    for start in range(0, _length(columns), _BATCH):
        yield [_plain(values[start : start + _BATCH]) for values in columns.values()]


def _plain(values: Any) -> tuple[list[Any], bool]:
    """Python's own values, None for a missing one, and whether all are numbers."""
    if _is_numeric(values):
        return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist(), True
    return [_plain_value(value) for value in values], False


def _plain_value(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value)) or None
    return value if value is None or isinstance(value, str | int | date) else str(value)
