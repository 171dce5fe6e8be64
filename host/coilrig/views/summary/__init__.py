"""An analysis in a screenful of text."""

from collections.abc import Callable, Iterator

import numpy as np
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from coilrig.analysis.result.analysis import Analysis
from coilrig.text import printable
from coilrig.views.summary import findings, fits, points
from coilrig.views.summary.text import Block

SECTIONS: tuple[Callable[[Analysis], Iterator[Block]], ...] = (
    points.points,
    fits.wilson_plots,
    fits.overall_law,
    fits.correlations,
    fits.lumped,
    fits.forms,
    fits.comparisons,
    fits.friction,
    points.duty_and_uncertainty,
    points.reconciled,
    findings.warnings,
    findings.missing,
)


def print_summary(analysis: Analysis, console: Console) -> None:
    def line(text: str, style: str = "", indent: int = 0) -> None:
        console.print(Padding(Text(printable(text), style), (0, 0, 0, indent), expand=False))

    with np.errstate(all="ignore"):
        blocks = [block for section in SECTIONS for block in section(analysis) if block.body]
    for index, block in enumerate(blocks):
        if index:
            console.print()
        line(block.title, "bold")
        for part in block.body:
            if isinstance(part, str):
                line(part, indent=2 * bool(index))
            else:
                console.print(part)
