"""The tables of a result in one workbook, at full precision."""

from pathlib import Path
from typing import Any

import numpy as np

from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.tables import result_tables
from coilrig.logs.writing import write_workbook
from coilrig.views.figures.along_tube import typical_profile
from coilrig.views.report.provenance import provenance

_MOST_BUDGETS = 200  # points; with more, every quantity's budget would take long to write


def write_results_workbook(analysis: Analysis, path: Path) -> None:
    """The CSV tables, a sheet each, then the drawn profile and where it all came from."""
    result, about = analysis.document, list(provenance(analysis.document))
    if len(result["points"]) > _MOST_BUDGETS:
        key = result["uncertainty"]["key"]
        points = [p | {"uncertainty": {key: p["uncertainty"][key]}} for p in result["points"]]
        result = result | {"points": points}
        about.append(("Uncertainty", f"of {key} only; uncertainty.csv has every quantity"))
    sheets: dict[str, Any] = dict(result_tables(result))
    if typical := typical_profile(analysis):
        row, along = typical
        sheets["profile"] = {
            "number": np.full(len(along.position), row + 1),
            "position_m": along.position,
            "t_tube_c": along.tube,
            "t_annulus_c": along.annulus,
        }
    about += [("Rig file", line) for line in result["rig"]["text"].splitlines() if line.strip()]
    sheets["about"] = {"what": [what for what, _ in about], "value": [text for _, text in about]}
    write_workbook(path, sheets)
