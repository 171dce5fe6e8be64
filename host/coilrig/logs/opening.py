"""Telling what kind of file it is, and reading its table."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs.delimited import read_delimited
from coilrig.logs.grid import Dialect
from coilrig.logs.options import DECIMAL_MARKS, SEPARATORS, ReadOptions
from coilrig.logs.table import Table
from coilrig.logs.workbook import Suits, read_workbook
from coilrig.rig.quantities import LABELS

_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as .xlsx or CSV",
    b"SQLite format 3": "a database; if it is a coilrig run, `coilrig export` makes a table of it",
    b"%PDF": "a PDF; export the readings as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


def read_table(path: Path, options: ReadOptions, suits: Suits | None = None) -> Table:
    if not path.is_file():
        raise CoilrigError(
            "it is a folder; name the files in it" if path.is_dir() else "no such file"
        )
    with path.open("rb") as file:
        head = file.read(16)
    for mark, what in _OTHER_FILES.items():
        if head.startswith(mark):
            raise CoilrigError(f"it is {what}")
    packed = head.startswith(b"PK\x03\x04")
    dialect = Dialect(
        separator="" if packed else SEPARATORS.get(options.separator or "", ""),
        decimal=DECIMAL_MARKS.get(options.decimal or ""),
        header_line=options.header_line,
        labels=tuple(options.columns.get(name, name) for name in LABELS),
    )
    if packed:
        return read_workbook(path, dialect, options.sheet, suits)
    return read_delimited(path, dialect, options.encoding)


def format_name(table: Table) -> str:
    """Which program wrote the file, as far as its layout shows. Reading does not depend on it."""
    keys = [column.heading.key for column in table.columns]
    numbered = [column.heading for column in table.columns if column.heading.channel]
    container = "CSV" if table.sheet is None else "xlsx"
    if {"boot", "seq"} <= set(keys):
        return f"coilrig export {container}"
    if numbered and keys[0].startswith("scansweeptime"):
        return f"BenchVue {container}"
    if numbered and keys[0] == "sweep" and numbered[0].key.startswith("chan"):
        return f"USB-stick {container}"
    timed = len(keys) > 2 and "fraction" in table.columns[1].traits
    if numbered and timed and table.columns[2].heading.text[0].isdigit():
        return f"BenchLink {container}"
    return container


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except CoilrigError as error:
        raise CoilrigError(f"{path}: {error}") from error
