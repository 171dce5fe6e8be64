"""The table in a CSV, TSV or similar text file."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, compress, islice
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.assembling import assemble, no_table
from coilrig.logs.decoding import TextFile
from coilrig.logs.grid import BATCH_ROWS, Batch, Dialect
from coilrig.logs.scanning import Scan
from coilrig.logs.table import Table

_SEPARATORS = ",;\t|"
_HEAD_LINES = 400  # enough for most preambles; limits.PREAMBLE_ROWS is tried next
# A word, or quoted text, with the unit in brackets that follows it.
_SPACED = re.compile(r'"([^"]*)"|(\S+(?: (?:\[[^\]]*\]|\([^\d)][^)]*\)))?)')


def read_delimited(path: Path, dialect: Dialect, encoding: str | None) -> Table:
    limits.check(path.stat().st_size, limits.TEXT_BYTES, "bytes")
    file = TextFile(path, encoding)
    lines = chain.from_iterable(file.lines())
    if not dialect.separator:
        head = list(islice(lines, limits.PREAMBLE_ROWS + (dialect.header_line or 0)))
        dialect = _sniff(head, dialect)
        lines = chain(head, lines)
    scan = Scan(_batches(lines, dialect.separator), dialect)
    table = assemble(scan, terminated=file.terminated)
    table.separator, table.encoding = dialect.separator, file.encoding
    if file.guessed:
        table.note(
            "encoding",
            f"it is not UTF-8, and was read as Windows-1252. If names look wrong (one has "
            f"{file.guessed!r}), give --encoding, such as cp1250, cp1251, cp932 or gbk.",
        )
    return table


def _sniff(head: list[str], dialect: Dialect) -> Dialect:
    """The separator under which the most convincing table appears."""
    scans, errors = [], []
    for separators, size in (
        (_SEPARATORS, _HEAD_LINES),
        (_SEPARATORS, len(head)),
        (" ", len(head)),
    ):
        text = "".join(head[:size])
        for separator in sorted(separators, key=text.count, reverse=True):
            if separator in text or not scans:
                trial = replace(dialect, separator=separator)
                try:
                    scans.append(Scan(_batches(head[:size], separator), trial))
                except CoilrigError as error:
                    errors.append(error)
        # A list of channels may fill the head, but it has the table's separator too.
        best = max(scans, key=_weight, default=None)
        if best and _weight(best):
            return best.dialect
        if errors and size == len(head):
            raise errors[0]
    raise no_table(scans[0])


def _weight(scan: Scan) -> float:
    return scan.main.weight if scan.main and scan.main.width > 1 else 0.0


def _batches(lines: Iterable[str], separator: str) -> Iterator[Batch]:
    if separator == " ":
        lines = map(_spaces_to_tabs, lines)
    reader = csv.reader(lines, delimiter=separator.replace(" ", "\t"), skipinitialspace=True)
    while True:
        done = reader.line_num
        try:
            rows = list(islice(reader, BATCH_ROWS))
        except csv.Error as error:
            raise CoilrigError(
                f"a field before line {reader.line_num + 1} does not end ({error}); "
                "look for a quote that is opened and not closed"
            ) from error
        if not rows:
            return
        numbers: Iterable[int] = range(done + 1, reader.line_num + 1)
        if reader.line_num - done != len(rows):
            numbers = _line_numbers(rows, done + 1, separator)
        if any(rows):
            yield Batch(list(compress(numbers, rows)), list(filter(None, rows)))


def _spaces_to_tabs(line: str) -> str:
    return "\t".join(quoted or bare for quoted, bare in _SPACED.findall(line)) + "\n"


def _line_numbers(rows: list[list[str]], line: int, separator: str) -> list[int]:
    """Where each row starts, when some quoted cells hold line breaks."""
    numbers = []
    for row in rows:
        numbers.append(line)
        inner = [part for cell in row for part in cell.split("\n")[1:]]
        if any(len(re.findall(rf"\d{re.escape(separator)} ?[-+\d]", part)) > 1 for part in inner):
            raise CoilrigError(
                f"a quote opened on line {line} runs over the rows below; close or remove it"
            )
        line += 1 + len(inner)
    return numbers
