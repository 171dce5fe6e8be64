"""The parts of result.json that list points and say where they came from."""

from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from platform import python_version
from typing import Any

import numpy as np

from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.result.analysis import POINT_KEYS
from coilrig.analysis.uncertainty.propagation import COVERAGE, combined, main_keys, ranked_sources
from coilrig.physics.arrays import Array
from coilrig.physics.films import boiling
from coilrig.rig.measurements import Measurements
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig_core import VERSION

Budgets = dict[str, dict[str, Array]]


def point_entries(
    operating: OperatingPoints, points: Points, series: list[str], budgets: Budgets
) -> list[dict[str, Any]]:
    size = len(operating)
    numbers = points.inputs | dict.fromkeys(POINT_KEYS, np.full(size, np.nan)) | points.results
    columns: dict[str, list[Any]] = {
        "number": list(range(1, size + 1)),
        "series": [name or None for name in series],
        "solution": [name or None for name in operating.labels["solution"]],
        **{key: _listed(values) for key, values in numbers.items()},
    }
    if "excess_k" in points.results:
        columns["boiling_regime"] = [boiling.regime(excess) for excess in points["excess_k"]]
    counted = zip(operating.windows, operating.samples, strict=True)
    windows: list[Any] = [asdict(window) | {"samples": count} for window, count in counted]
    columns |= {
        "flags": points.flags,
        "used": points.usable.tolist(),
        "window": windows or [None] * size,
        "uncertainty": _rows({key: _uncertainties(key, points, budgets[key]) for key in budgets}),
    }
    return _rows(columns)


def _uncertainties(key: str, points: Points, budget: dict[str, Array]) -> list[dict[str, Any]]:
    values = points[key]
    known = np.where(np.isfinite(values), 1.0, np.nan)
    standard = combined(budget) * known if budget else known * np.nan
    parts = _rows({name: _listed(part * known) for name, part in budget.items()})
    return _rows(
        {
            "standard": _listed(standard),
            "expanded": _listed(COVERAGE * standard),
            "interval": _listed(_interval(key, values, COVERAGE * standard)),
            "budget": parts or [{} for _ in values],
        }
    )


def _interval(key: str, values: Array, expanded: Array) -> Array:
    """A film's errors multiply it, so its interval is symmetric in the logarithm."""
    steps = np.outer(expanded, [-1.0, 1.0])
    values = values[:, np.newaxis]
    return values * np.exp(steps / values) if key.startswith(("alpha_", "nu_")) else values + steps


def _listed(values: Array) -> list[Any]:
    return list(np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist())


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def uncertainty_summary(points: Points, budgets: Budgets) -> dict[str, Any]:
    """The sources of error of the film that the balance solves for, and the worst instrument."""
    key = main_keys(points)[0]
    sources = ranked_sources(budgets[key], points[key], points.usable)
    instruments = [entry["source"] for entry in sources if entry["source"] in MEASURED]
    return {
        "coverage_factor": COVERAGE,
        "key": key,
        "sources": sources,
        "improve_first": next(iter(instruments), None),
    }


def provenance(rig: Rig, measurements: Measurements) -> dict[str, Any]:
    return {
        "rig": {"id": rig.id, "name": rig.name, "text": rig.text},
        "inputs": [asdict(origin) for origin in measurements.origins],
        "start": measurements.start and measurements.start.isoformat(),
        "versions": _versions(),
    }


def selection(operating: OperatingPoints, options: Options, excluded: list[int]) -> dict[str, Any]:
    """The user's own choices, as given."""
    return {
        "basis": operating.basis,
        "excluded": excluded,
        "windows": list(options.windows),
        "per_window": list(options.per_window),
        "hold_s": options.hold,
        "exponents": dict(options.exponents),
        "wilson_exponent": options.wilson_exponent,
    }


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("iapws", "ht", "fluids", "numpy", "scipy")}
    return {"coilrig": VERSION, "python": python_version(), **libraries}
