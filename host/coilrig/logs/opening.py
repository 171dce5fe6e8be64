"""Telling what kind of file it is, and reading its table."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs.formats.delimited import read_delimited
from coilrig.logs.formats.workbook import Suits, read_workbook
from coilrig.logs.options import DECIMAL_MARKS, SEPARATORS, ReadOptions
from coilrig.logs.structure.grid import Dialect
from coilrig.logs.structure.maker import note_emulation
from coilrig.logs.structure.table import Table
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
        wanted=tuple(options.columns.values()),
    )
    if packed:
        table = read_workbook(path, dialect, options.sheet, suits)
    else:
        table = read_delimited(path, dialect, options.encoding)
    note_emulation(table)
    return table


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
