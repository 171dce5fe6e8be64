"""The tables of a result in one workbook, at full precision."""

from pathlib import Path
from typing import Any

import numpy as np

from coilrig.analysis.result.tables import result_tables
from coilrig.logs.writing import write_workbook
from coilrig.views import knowledge
from coilrig.views.figures import along_tube, marched
from coilrig.views.figures.laws import laws_of
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report.provenance import provenance

_MOST_BUDGETS = 200  # points; with more, every quantity's budget would take long to write


def write_results_workbook(points: PointSets, path: Path) -> None:
    """The CSV tables, a sheet each, then the drawn profile and where it all came from."""
    result, document = points.result, points.analysis.document
    about = list(provenance(result))
    if len(result.points) > _MOST_BUDGETS:
        key = result.uncertainty.key
        entries = [p | {"uncertainty": {key: p["uncertainty"][key]}} for p in document["points"]]
        document = document | {"points": entries}
        about.append(("Uncertainty", f"of {key} only; uncertainty.csv has every quantity"))
    sheets: dict[str, Any] = dict(result_tables(document))
    if not points.limits.known:
        unknown = ["unknown"] * len(sheets["uncertainty"]["number"])
        sheets["uncertainty"] |= {"standard": unknown, "expanded": unknown}
        about.append(("Uncertainty", f"unknown, as {knowledge.UNKNOWN}"))
        about.append(("Fitted constants", points.limits.intervals))
    about += [
        (f"The {law.kind} fit is apparent", knowledge.why_apparent(law.fit))
        for law in laws_of(result)
        if law.fit.apparent
    ]
    sheets |= _zone_profile(points) if result.profiles is None else _marched_profile(points)
    about += [("Rig file", line) for line in result.rig.text.splitlines() if line.strip()]
    sheets["about"] = {"what": [what for what, _ in about], "value": [text for _, text in about]}
    write_workbook(path, sheets)


def _zone_profile(points: PointSets) -> dict[str, Any]:
    row, length = along_tube.typical_row(points.reduced), along_tube.path_length(points.reduced)
    if row is None or (along := along_tube.zone_profile(points.reduced, row)) is None:
        return {}
    columns = {
        "number": np.full(len(along.position), row + 1),
        "position_m" if length else "share_of_path": along.position * (length or 1.0),
        "t_tube_c": along.tube,
        "t_annulus_c": along.annulus,
    }
    return {"profile": columns}


def _marched_profile(points: PointSets) -> dict[str, Any]:
    if (along := marched.profile_of(points)) is None:
        return {}
    nodes = {
        "number": np.full(len(along.position_m), along.number),
        "position_m": along.position_m,
        "t_tube_c": along.t_tube_c,
        "t_annulus_c": along.t_annulus_c,
        "p_tube_kpa": along.p_tube_kpa,
        "quality": along.quality,
    }
    cells = {
        "position_m": along.cell_position_m,
        "alpha_tube_w_m2k": along.alpha_tube_w_m2k,
        "alpha_annulus_w_m2k": along.alpha_annulus_w_m2k,
    }
    return {"profile": {key: x for key, x in nodes.items() if x is not None}, "films": cells}
