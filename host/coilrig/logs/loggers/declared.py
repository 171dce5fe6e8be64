"""What the loggers' readers share: rows under a header whose meaning the format declares."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs import limits
from coilrig.logs.structure import cells, stamps
from coilrig.logs.structure.assembling import NO_SCANS, assemble
from coilrig.logs.structure.cells import NUMBER, STAMP, TEXT
from coilrig.logs.structure.grid import Grid
from coilrig.logs.structure.header_rows import Header, Row
from coilrig.logs.structure.headings import Heading, fold, parse_heading
from coilrig.logs.structure.scanning import Scan
from coilrig.logs.structure.table import Column, Table
from coilrig.physics.arrays import Array

IsData = Callable[[Row], bool]
# From the rows since the last row of data, and the row of data that follows them.
FindHeader = Callable[[Sequence[Row], Row], Header | None]

# What code pages and instruments' own fonts make of a degree sign.
_DEGREE = re.compile("^(?:[?^\ufffd\uff9f]+|\xc2\xb0|\xef\xbf\xbd)(?=[CF]$)")
_JANUARY_1970 = 1970_0001_0001


class _DeclaredScan(Scan):
    reach = limits.PREAMBLE_ROWS

    def __init__(self, grid: Grid, is_data: IsData, find_header: FindHeader) -> None:
        self._is_data, self._find_header = is_data, find_header
        super().__init__(grid.batches, grid.dialect)

    def _take(self, row: Row) -> None:
        if not "".join(row.cells).strip():
            return
        if not self.sections and len(self.top) < limits.PREAMBLE_ROWS:
            self.top.append(row)
        if not self._is_data(row):
            self._above.append(row)
            return
        if self._above or not self._current:
            if header := self._find_header(list(self._above), row):
                limits.check_columns(len(header.headings))
                self._above.clear()
                self._current = self._section_under(header, row)
            self._pass_over(since=0)
        if self._current:
            self._current.add(row)
        else:
            self.strays.append(row.line)

    def _pass_over(self, since: int) -> None:
        if self._current:
            self.strays += [row.line for row in self._above if NUMBER in row.kinds]
        self._above.clear()


def read_declared(grid: Grid, maker: str, is_data: IsData, find_header: FindHeader) -> Table:
    scan = _DeclaredScan(grid, is_data, find_header)
    if not scan.sections and scan.strays:
        raise CoilrigError(
            f"it starts as a {maker} file does, but no whole header stands above the readings on "
            f"line {scan.strays[0]}; export it again, or point at the names with --header-line"
        )
    if not scan.sections:
        raise CoilrigError(NO_SCANS)
    table = assemble(scan, terminated=grid.terminated(), declared=True)
    table.maker = maker
    return table


def channel_heading(
    position: int, name: str, unit: str = "", *, label: str = "", number: int | None = None
) -> Heading:
    """`label` is what the user called the channel, beside the logger's own `name` for it."""
    label = cells.clean(label) if fold(label) != fold(name) else ""
    unit = _DEGREE.sub("°", unit.strip())
    heading = parse_heading(position, name, unit)
    if heading.unit_text and not (heading.unit or unit):  # as in Temp(1)
        heading = replace(heading, key=fold(name), unit_text="")
    if label:
        shown = f" [{heading.unit_text}]" if heading.unit_text else ""
        text = f"{cells.clean(name)} <{label}>{shown}"
        heading = replace(heading, text=text, alias=fold(label), written=heading.text)
    return replace(heading, channel=number or heading.channel)


def channel_number(name: str) -> int | None:
    match = re.fullmatch(r"(?:ch(?:an(?:nel)?)?)?[ .]*([0-9]{1,4})", name.strip(), re.IGNORECASE)
    return int(match[1]) or None if match else None


def keep(table: Table, clock: Column | None, channels: Iterable[Column]) -> Table:
    """Leave the table only its time, its channels and its text: nothing is left to guess."""
    kept = [column for column in channels if column is not clock]
    for column in kept:
        column.declared = column.kind == NUMBER
    if not kept:
        raise CoilrigError("it has no channel; export it again with the channels selected")
    kept += [c for c in table.columns if c.kind == TEXT and c not in (clock, *kept)]
    table.clock, table.columns = clock, [clock, *kept] if clock else kept
    return table


def joined_clock(columns: Sequence[Column], fraction: Array | None = None) -> Column | None:
    """One column from a date, a time of day and the seconds beyond it, which may each have one."""
    stamped = [column for column in columns if column.kind == STAMP]
    if not stamped:
        return None
    clock = stamped[-1]
    for date in stamped[:-1]:
        timed = np.isfinite(clock.values[:, stamps.CLOCK])  # a date alone would count as midnight
        clock.values[timed, stamps.DATE] = date.values[timed, stamps.DATE]
        clock.traits |= date.traits
    # A spreadsheet may have cut the time to minutes, and then the fraction says nothing.
    if fraction is not None and not clock.traits & {"fraction", "two fields"}:
        clock.values[:, stamps.CLOCK] += np.where(np.abs(fraction) < 1, fraction, 0.0)
    return clock


def unix_clock(heading: Heading, seconds: Array) -> Column:
    dates = np.full(len(seconds), float(_JANUARY_1970))
    return Column(heading, STAMP, np.column_stack([dates, seconds, np.zeros(len(seconds))]))


def setting(rows: Iterable[Sequence[str]], name: str) -> str:
    """The cell beside a name in the preamble."""
    return next((row[1].strip() for row in rows if len(row) > 1 and fold(row[0]) == name), "")


def note_shortfall(table: Table, stated: str, what: str) -> None:
    if re.fullmatch(r"[0-9]{1,12}", stated) and len(table) < int(stated):
        table.note(
            "cut-short",
            f"its header counts {int(stated):,} {what}, but it holds {len(table):,}; "
            "check that it is whole.",
        )
