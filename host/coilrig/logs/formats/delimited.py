"""The table in a CSV, TSV or similar text file."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, compress, islice
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.formats.decoding import TextFile
from coilrig.logs.recognising import read_recognised
from coilrig.logs.structure import cells
from coilrig.logs.structure.assembling import assemble, no_table
from coilrig.logs.structure.cells import TEXT
from coilrig.logs.structure.grid import (
    BATCH_ROWS,
    FIRST_BATCH_ROWS,
    HEAD_ROWS,
    Batch,
    Dialect,
    Grid,
)
from coilrig.logs.structure.scanning import Scan
from coilrig.logs.structure.table import Table

_SEPARATORS = ",;\t|"
_SPACED_NUMBERS = re.compile(r" *[-+\d.,eE]+( +[-+\d.,eE]+)+ *")
_PLAIN_LINES = 30  # alike and full of numbers, they settle the separator without a trial
_HEAD_LINES = 400  # enough for most preambles; limits.PREAMBLE_ROWS is tried next
# A word, or quoted text, with the unit in brackets that follows it.
_SPACED = re.compile(r'"([^"]*)"|(\S+(?: (?:\[[^\]]*\]|\([^\d)][^)]*\)))?)')


def read_delimited(path: Path, dialect: Dialect, encoding: str | None) -> Table:
    limits.check(path.stat().st_size, limits.TEXT_BYTES, "bytes")
    file = TextFile(path, encoding)
    lines = chain.from_iterable(file.lines())
    head = list(islice(lines, limits.PREAMBLE_ROWS + (dialect.header_line or 0)))
    table = read_recognised(_grids(head, lines, dialect, file))
    if table is None:
        dialect = dialect if dialect.separator else _sniff(head, dialect)
        scan = Scan(_batches(chain(head, lines), dialect.separator), dialect)
        table = assemble(scan, terminated=file.terminated)
        table.separator = dialect.separator
    table.encoding = file.encoding
    if file.guessed and (name := _name_with(file.guessed, table)):
        table.note(
            "encoding",
            f"it is not UTF-8, and was read as Windows-1252. If names look wrong (one is "
            f"{name!r}), give --encoding, such as cp1250, cp1251, cp932 or gbk.",
        )
    return table


def _grids(
    head: list[str], rest: Iterator[str], dialect: Dialect, file: TextFile
) -> Iterator[Grid]:
    """Commas and spaces come last, since they also stand within cells."""
    top = head[: HEAD_ROWS + 1]
    text = "".join(top)
    separators = [each for each in "\t;|," if each in text]
    if not separators or "->" in text or any(map(_SPACED_NUMBERS.fullmatch, top[-3:])):
        separators.append(" ")
    for separator in dialect.separator or separators:
        try:
            grid = Grid.of(_batches(top, separator), replace(dialect, separator=separator))
        except CoilrigError:
            continue  # if this is the separator, the general reader says what is wrong
        yield replace(
            grid,
            short=len(head) <= HEAD_ROWS,
            batches=_batches(chain(head, rest), separator),
            terminated=lambda: file.terminated,
        )


def _name_with(characters: set[str], table: Table) -> str | None:
    names = [column.heading.text for column in table.columns]
    for column in table.columns:
        if column.kind == TEXT:
            names += dict.fromkeys(column.values)
    return next((name[:40] for name in names if characters.intersection(name)), None)


def _sniff(head: list[str], dialect: Dialect) -> Dialect:
    """The separator under which the most convincing table appears."""
    if plain := _plain_separator(head[-_PLAIN_LINES - 1 : -1]):
        return replace(dialect, separator=plain)
    scans: list[Scan] = []
    errors: list[CoilrigError] = []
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


def _plain_separator(lines: list[str]) -> str | None:
    for separator in "\t;|," if len(lines) == _PLAIN_LINES else "":
        if len({line.count(separator) for line in lines}) == 1:
            kinds = cells.kinds(lines[0].split(separator))
            if TEXT not in kinds and cells.count_values(kinds) > 2:
                return separator
    return None


def _weight(scan: Scan) -> float:
    return scan.main.weight if scan.main and scan.main.width > 1 else 0.0


def _batches(lines: Iterable[str], separator: str) -> Iterator[Batch]:
    source = iter(lines)
    if separator == " ":
        source, separator = map(_spaces_to_tabs, source), "\t"
    line = 1
    while block := list(islice(source, BATCH_ROWS if line > 1 else FIRST_BATCH_ROWS)):
        filled = list(filter(None, block))
        widths = [each.count(separator) + 1 for each in filled]
        limits.check_columns(max(widths, default=0))
        text = separator.join(filled)
        if '"' in text:
            batch, count = _with_quotes(block, source, separator, line)
        else:
            numbers = list(compress(range(line, line + len(block)), block))
            batch, count = Batch(numbers, widths, text.split(separator)), len(block)
        line += count
        if len(batch):
            yield batch


def _spaces_to_tabs(line: str) -> str:
    return "\t".join(quoted or bare for quoted, bare in _SPACED.findall(line))


def _with_quotes(
    block: list[str], rest: Iterator[str], separator: str, first: int
) -> tuple[Batch, int]:
    """The block's rows, and how many lines they took: a quoted cell may run on into `rest`."""
    ended = (f"{line}\n" for line in chain(block, rest))
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    numbers, rows = [], []
    while (done := reader.line_num) < len(block):
        try:
            row = next(reader)
        except csv.Error as error:
            raise _open_quote(first + done) from error
        if reader.line_num > done + 1 and _holds_rows(row, separator):
            raise _open_quote(first + done)
        if row:
            numbers.append(first + done)
            rows.append(row)
    return Batch.of(numbers, rows), done


def _holds_rows(row: list[str], separator: str) -> bool:
    """Whether a cell of several lines has swallowed rows of numbers."""
    between_numbers = re.compile(rf"\d{re.escape(separator)} ?[-+\d]")
    inner = (part for cell in row for part in cell.split("\n")[1:])
    return any(len(between_numbers.findall(part)) > 1 for part in inner)


def _open_quote(line: int) -> CoilrigError:
    return CoilrigError(
        f"a quote opened on line {line} runs over the rows below; close or remove it"
    )
