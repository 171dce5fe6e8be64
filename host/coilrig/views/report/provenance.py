"""What a report was made from, for the page and the workbook alike."""

import json
from collections.abc import Iterator

from coilrig.views.figures.labels import counted
from coilrig.views.figures.point_sets import Entry

BASES = {
    "rows": "one from each row of a table",
    "detected": "from steady windows found in the log",
    "campaign": "from the windows of a guided campaign",
    "manual": "from windows set by hand",
}


def provenance(result: Entry) -> Iterator[tuple[str, str]]:
    yield "Rig", result["rig"]["id"]
    yield "Method", f"{result['method']}, for {result['service']} service"
    for origin in result["inputs"]:
        yield "Input", f"{origin['name']} ({origin['format']}, {counted(origin['rows'], 'row')})"
        yield "SHA-256", origin["sha256"]
    if not result["inputs"]:
        yield "Input", "arrays given in Python, not a file"
    if result["start"]:
        yield "Time zero", result["start"]
    choices = dict(result["selection"])
    yield "Points", BASES.get(basis := choices.pop("basis"), basis)
    for name, value in choices.items():
        if value:
            yield f"Option {name}", json.dumps(value, ensure_ascii=False, default=str)
    if drawn := result["monte_carlo"]:
        yield "Monte Carlo", f"{drawn['draws']:,} draws, seed {drawn['seed']}"
    yield "Versions", ", ".join(f"{name} {number}" for name, number in result["versions"].items())
