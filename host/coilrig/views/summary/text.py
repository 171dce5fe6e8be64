"""The pieces that a summary is made of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rich import box
from rich.table import Table
from rich.text import Text

from coilrig.analysis.fitting.estimates import Drawn, Uncertain
from coilrig.text import printable

MOST_ROWS = 40


@dataclass(frozen=True)
class Block:
    """A heading over lines and tables. One with nothing under it is left out."""

    title: str
    body: Sequence[str | Table]


def number(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e7 else f"{value:.{digits}g}"


def percent(value: float | None, sign: str = "") -> str:
    if value is None or not math.isfinite(value):
        return "-"
    if 0 < value < 5e-4 and not sign:
        return "<0.1 %"
    return f"{100 * value:{sign}.{int(abs(value) < 0.1)}f} %"


def interval(entry: Uncertain | Drawn | None, digits: int = 3) -> str:
    if entry is None or entry.interval is None:
        return "-"
    return " to ".join(number(end, digits) for end in entry.interval)


def table(columns: dict[str, list[str]], words: Sequence[str] = (), count: int = 0) -> Table:
    """Cells by header, without the empty columns. `count` is the rows there were to choose from."""
    columns = {header: cells for header, cells in columns.items() if set(cells) - {"-", ""}}
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
    for header in columns:
        if header in words:
            shown.add_column(header, overflow="fold")
        else:
            shown.add_column(header, justify="right", no_wrap=True)
    rows = list(zip(*columns.values(), strict=True))
    for row in rows[:MOST_ROWS]:
        shown.add_row(*(Text(printable(cell)) for cell in row))
    if (more := max(count, len(rows)) - MOST_ROWS) > 0:
        shown.caption = f"and {more:,} more in the CSV tables"
    return shown
