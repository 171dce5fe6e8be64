"""result.json laid out as flat tables, for CSV files and workbooks."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from coilrig.analysis.points.selection import number_list
from coilrig.rig.quantities import MEASURED

Row = dict[str, Any]
Table = dict[str, Any]  # a list, or an array with NaN for null, by header

FIT_NAMES = {"correlation": "energy-balance", "joint": "joint", "annulus_correlation": "annulus"}


def result_tables(result: Mapping[str, Any]) -> dict[str, Table]:
    """The tables that have rows, by name. `points` can be analysed again as it is."""
    tables = {
        "points": map(_point, result["points"]),
        "uncertainty": _budgets(result["points"]),
        "wilson": map(_flat, result["wilson"]),
        "two-sided": map(_flat, filter(None, [result["two_sided"]])),
        "overall": map(_flat, filter(None, [result.get("overall")])),
        "correlations": _correlations(result),
        "forms": _forms(result),
        "friction": map(_flat, filter(None, [result.get("friction")])),
        "comparisons": map(_flat, result["comparisons"]),
        "duty": _duty(result["duty"]),
        "distillate": map(_flat, filter(None, [result["distillate"]])),
        "warnings": map(_flat, result["warnings"]),
    }
    return {name: table for name, rows in tables.items() if (table := _columns(list(rows)))}


def fits_of(result: Mapping[str, Any]) -> Iterator[tuple[str, str | None, Row]]:
    """Each fit with its name and solution. The fits of a lone solution repeat the overall ones."""
    solutions = result["solutions"]
    repeated = len(solutions) == 1 and solutions[0]["correlation"] == result["correlation"]
    for group in (result, *([] if repeated else solutions)):
        for key, name in FIT_NAMES.items():
            if group[key]:
                yield name, group.get("solution"), group[key]


def _columns(rows: list[Row]) -> Table:
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: _packed([row.get(key) for row in rows]) for key in keys}


def _packed(values: list[Any]) -> Any:
    """Numbers as an array, which is written several times faster than a list."""
    kinds = set(map(type, values)) - {type(None)}
    return np.array(values, np.float64) if kinds == {float} else values


def _point(point: Row) -> Row:
    row = {
        f"{key} [{MEASURED[key].default_unit}]" if key in MEASURED else key: value
        for key, value in point.items()
        if key not in ("window", "uncertainty")
    }
    if window := point["window"]:
        row |= {"window_from_s": window["start"], "window_to_s": window["end"]}
        row |= {"samples": window["samples"], "note": window["note"]}
    return row


def _budgets(points: list[Row]) -> Iterator[Row]:
    for point in points:
        for key, entry in point["uncertainty"].items():
            row = {"number": point["number"], "key": key, "value": point[key]}
            row |= {"standard": entry["standard"], "expanded": entry["expanded"]}
            if drawn := entry.get("monte_carlo"):
                row["monte_carlo_standard"] = drawn["standard"]
            yield row | {f"from_{source}": part for source, part in entry["budget"].items()}


def _flat(entry: Row) -> Row:
    """An entry's single values, each beside its uncertainty; curves stay in result.json."""
    row: Row = {}
    for key, value in entry.items():
        if key in ("points", "outside_range"):
            row[key] = number_list(value)
        elif key.endswith("_range"):
            row[f"{key[:-6]}_min"], row[f"{key[:-6]}_max"] = value or (None, None)
        elif key in ("held", "apparent_because") or not (
            isinstance(value, list | dict) or key in _NESTED
        ):
            row[key] = value
        if uncertain := entry.get("uncertainty", {}).get(key):
            row[f"{key}_standard"] = uncertain["standard"]
            row[f"{key}_low"], row[f"{key}_high"] = uncertain["interval"]
    return row


_NESTED = (
    "x",
    "y",
    "alpha_varied_w_m2k",
    "sensitivity",
    "leave_one_series_out",
)  # null where there is none


def _correlations(result: Mapping[str, Any]) -> Iterator[Row]:
    for name, solution, fit in fits_of(result):
        left_out = (fit.get("leave_one_series_out") or {}).get("rms_deviation")
        yield {"fit": name, "solution": solution, **_flat(fit), "left_out_rms_deviation": left_out}


def _forms(result: Mapping[str, Any]) -> Iterator[Row]:
    for group in (result, *(result["solutions"] if len(result["solutions"]) > 1 else ())):
        for form in group.get("forms") or ():
            ranges = (
                f"{name} {low:.4g} to {high:.4g}" for name, (low, high) in form["ranges"].items()
            )
            yield {"solution": group.get("solution"), **_flat(form), "ranges": "; ".join(ranges)}


def _duty(duty: Row | None) -> Iterator[Row]:
    if duty:
        for row in zip(duty["points"], duty["measured_w"], duty["simulated_w"], strict=True):
            yield dict(zip(("number", "measured_w", "simulated_w"), row, strict=True))
