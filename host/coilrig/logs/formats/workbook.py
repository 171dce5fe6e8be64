"""The table in an .xlsx, .xls or .ods workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.formats import foreign, other_workbooks
from coilrig.logs.formats.sheets import AS_CSV, Sheet, Suits, read_sheet
from coilrig.logs.structure.grid import Dialect
from coilrig.logs.structure.table import Table

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path, dialect: Dialect, name: str | None, suits: Suits | None) -> Table:
    with path.open("rb") as file, ExitStack() as stack:
        with _plain_errors("xlsx"):
            kind = _kind(path, file)
        stack.enter_context(_plain_errors(kind))
        if kind == "ods":
            other_workbooks.check_ods(zipfile.ZipFile(file))
        sheets = _xlsx_sheets(file, stack) if kind == "xlsx" else other_workbooks.sheets(file)
        table = read_sheet(sheets, dialect, name, suits)
    table.container = kind
    return table


def _kind(path: Path, file: BinaryIO) -> str:
    size = path.stat().st_size
    if file.read(len(OLE)) == OLE:
        limits.check(size, limits.HELD_WORKBOOK_BYTES, "bytes", AS_CSV)
        return "xls"
    archive = zipfile.ZipFile(file)
    _check_size(archive, size)
    names = archive.namelist()
    if "mimetype" in names and b"spreadsheet" in archive.open("mimetype").read(100):
        return "ods"
    if "xl/workbook.bin" in names or not any(name.startswith("xl/") for name in names):
        raise foreign.by_suffix(path, "an archive that holds no workbook; unpack it first")
    return "xlsx"


def _xlsx_sheets(file: BinaryIO, stack: ExitStack) -> dict[str, Sheet]:
    from openpyxl import load_workbook

    def rows(sheet: Any) -> Any:
        sheet.reset_dimensions()  # some programs declare a wrong size, which would hide rows
        return sheet.iter_rows(values_only=True)

    book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
    stack.enter_context(closing(book))
    return {
        sheet.title: Sheet(partial(rows, sheet), sheet.sheet_state == "visible")
        for sheet in book.worksheets
    }


@contextmanager
def _plain_errors(kind: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        try:
            yield
        except (CoilrigError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file gives errors of every type, and panics
            raise CoilrigError(
                f"it is not a whole {kind} workbook, or it has a password ({error}); open it and "
                "save it as .xlsx or CSV"
            ) from error


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    """By the sizes that the archive declares; zipfile never reads past them."""
    parts = archive.infolist()
    limits.check(len(parts), limits.WORKBOOK_PARTS, "parts", AS_CSV)
    unpacked = sum(part.file_size for part in parts)
    limits.check(unpacked, limits.UNPACKED_BYTES, "bytes unpacked", AS_CSV)
    if unpacked > limits.LARGE_UNPACKED:
        limits.check(unpacked // packed, limits.PACKING, "bytes unpacked for each byte", AS_CSV)
    held = sum(
        part.file_size
        for part in parts
        if not part.filename.startswith(("xl/worksheets/", "xl/media/", "xl/charts/"))
    )
    limits.check(held, limits.UNPACKED_BESIDE_SHEETS, "bytes of text and styles", AS_CSV)
