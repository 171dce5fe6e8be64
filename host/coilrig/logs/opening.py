"""Telling what kind of file it is, and reading its table."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs.formats import foreign, tdms
from coilrig.logs.formats.delimited import read_delimited
from coilrig.logs.formats.sheets import Suits
from coilrig.logs.formats.workbook import OLE, ZIP, read_workbook
from coilrig.logs.layouts.long import widen_if_long
from coilrig.logs.options import DECIMAL_MARKS, SEPARATORS, ReadOptions
from coilrig.logs.structure import doubts
from coilrig.logs.structure.grid import Dialect
from coilrig.logs.structure.maker import note_emulation
from coilrig.logs.structure.table import Table
from coilrig.rig.quantities import LABELS


def read_table(path: Path, options: ReadOptions, suits: Suits | None = None) -> Table:
    if not path.is_file():
        raise CoilrigError(
            "it is a folder; name the files in it" if path.is_dir() else "no such file"
        )
    with path.open("rb") as file:
        head = file.read(foreign.HEAD_BYTES)
    dialect = Dialect(
        decimal=DECIMAL_MARKS.get(options.decimal or ""),
        header_line=options.header_line,
        labels=tuple(options.columns.get(name, name) for name in LABELS),
        wanted=tuple(options.columns.values()),
    )
    if head.startswith((ZIP, OLE)):
        table = read_workbook(path, dialect, options.sheet, suits)
    elif head.startswith(tdms.MARK):
        table = tdms.read_tdms(path, options.sheet, suits)
    else:
        foreign.refuse_foreign(path, head)
        separator = SEPARATORS.get(options.separator or "", "")
        table = read_delimited(path, replace(dialect, separator=separator), options.encoding)
    table = widen_if_long(table, options)
    doubts.mark_codes(table)
    doubts.note_unread(table, dialect.labels)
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
