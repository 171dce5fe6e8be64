"""The bench's table."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from coilrig.text import printable

_STYLES = {"passed": "green", "failed": "bold red", "skipped": "yellow"}


def verdict_table(verdicts: Sequence[Mapping[str, Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column("scenario", no_wrap=True)
    table.add_column("result", no_wrap=True)
    table.add_column("s", justify="right", no_wrap=True)
    table.add_column("seen")
    for verdict in verdicts:
        outcome = Text(verdict["outcome"], _STYLES[verdict["outcome"]])
        seen = Text(printable(verdict["detail"]))
        table.add_row(verdict["name"], outcome, f"{verdict['seconds']:.1f}", seen)
    return table
