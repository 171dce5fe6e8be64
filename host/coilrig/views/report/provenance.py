"""What a report was made from, for the page and the workbook alike."""

import json
from collections.abc import Iterator

from coilrig.analysis.result.records import Result
from coilrig.text import plain
from coilrig.views.figures.labels import counted
from coilrig.views.knowledge import exchanger_facts

BASES = {
    "rows": "one from each row of a table",
    "detected": "from steady windows found in the log",
    "campaign": "from the windows of a guided campaign",
    "manual": "from windows set by hand",
    "files": "one from each file",
}


def provenance(result: Result) -> Iterator[tuple[str, str]]:
    yield "Rig", result.rig.id
    yield "Exchanger", "; ".join(exchanger_facts(result))
    yield "Method", f"{result.method}, for {result.points.reduced.exchanger.service}"
    if law := result.exchanger.annulus_film:
        yield "Annulus law", law
    for origin in result.inputs:
        yield "Input", f"{origin.name} ({origin.format}, {counted(origin.rows, 'row')})"
        yield "SHA-256", origin.sha256
    if not result.inputs:
        yield "Input", "arrays given in Python, not a file"
    if result.start:
        yield "Time zero", result.start
    yield "Points", BASES[result.selection.basis]
    for name, value in plain(result.selection).items():
        if value and name != "basis":
            yield f"Option {name}", json.dumps(value, ensure_ascii=False, default=str)
    if drawn := result.monte_carlo:
        yield "Monte Carlo", f"{drawn.draws:,} draws, seed {drawn.seed}"
    yield "Versions", ", ".join(f"{name} {number}" for name, number in result.versions.items())
