"""The one place where a result turns into result.json."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from coilrig.analysis.points.reduction import COMMON_KEYS
from coilrig.analysis.result.records import PointTable, Result
from coilrig.analysis.uncertainty.budgets import interval, standard
from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.physics.arrays import Array
from coilrig.physics.films import boiling
from coilrig.text import plain

# Every point has these, null where its exchanger lacks one.
POINT_KEYS = ("t_sat_c", "q_w", "m_vapor_kg_s", "lmtd_k", "l_subcool_m", *COMMON_KEYS)


def as_document(result: Result) -> dict[str, Any]:
    parts = {field.name: getattr(result, field.name) for field in fields(result)}
    return {
        key: _entries(part) if isinstance(part, PointTable) else plain(part)
        for key, part in parts.items()
    }


def _entries(table: PointTable) -> list[dict[str, Any]]:
    size, points, operating = len(table), table.reduced, table.operating
    numbers = points.inputs | dict.fromkeys(POINT_KEYS, np.full(size, np.nan)) | points.results
    columns: dict[str, list[Any]] = {
        "number": list(range(1, size + 1)),
        "series": [name or None for name in table.series],
        "solution": [name or None for name in operating.labels["solution"]],
        **{key: _listed(values) for key, values in numbers.items()},
    }
    if "excess_k" in points.results and boiling.ROHSENOW.suits(points.exchanger.tube.fluid):
        columns["boiling_regime"] = [boiling.regime(excess) for excess in points["excess_k"]]
    counted = zip(operating.windows, operating.samples, strict=True)
    windows: list[Any] = [asdict(window) | {"samples": count} for window, count in counted]
    columns |= {
        "flags": points.flags,
        "used": points.usable.tolist(),
        "used_for_u": points.has_u.tolist(),
        "file": operating.files,
        "window": windows or [None] * size,
        "uncertainty": _rows({key: _uncertainties(table, key) for key in table.budgets}),
    }
    return _rows(columns)


def _uncertainties(table: PointTable, key: str) -> list[dict[str, Any]]:
    values, budget = table.reduced[key], table.budgets[key]
    known, size = np.where(np.isfinite(values), 1.0, np.nan), standard(budget, values)
    parts = _rows({name: _listed(part * known) for name, part in budget.items()})
    entries = _rows(
        {
            "standard": _listed(size),
            "expanded": _listed(COVERAGE * size),
            "interval": _listed(interval(key, values, COVERAGE * size)),
            "budget": parts or [{} for _ in values],
        }
    )
    for entry, drawn, value in zip(entries, table.drawn.get(key, ()), values, strict=False):
        if np.isfinite(value):
            entry["monte_carlo"] = plain(drawn)
    return entries


def _listed(values: Array) -> list[Any]:
    return list(np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist())


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
