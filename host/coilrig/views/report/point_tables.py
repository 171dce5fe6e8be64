"""The points as measured, and as reduced."""

from collections.abc import Callable, Iterator
from functools import partial

from coilrig.rig.quantities import MEASURED
from coilrig.views.figures.films import solved_side
from coilrig.views.figures.labels import ABSENT, FILM_UNIT, fixed, number, percent
from coilrig.views.figures.point_sets import Entry, series_label
from coilrig.views.report.table import MOST_ROWS, Column, Table, cut_short

Cell = Callable[[Entry], str]

_INPUTS = (
    ("p_tube", Column("p", "kPa", "tube")),
    ("t_tube_in", Column("T", "°C", "tube,in")),
    ("t_tube_out", Column("T", "°C", "tube,out")),
    ("t_annulus_in", Column("T", "°C", "ann,in")),
    ("t_annulus_out", Column("T", "°C", "ann,out")),
    ("flow_tube", Column("m", "g/s", "tube")),
    ("flow_annulus", Column("m", "g/s", "ann")),
    ("distillate", Column("Distillate", "g/s")),
)
_RESULTS = (
    ("t_sat_c", Column("T", "°C", "sat")),
    ("q_w", Column("Q", "W")),
    ("lmtd_k", Column("LMTD", "K")),
    ("u_w_m2k", Column("U", FILM_UNIT)),
    ("cop", Column("COP")),
    ("re_annulus", Column("Re", "", "ann")),
    ("alpha_annulus_w_m2k", Column("α", FILM_UNIT, "ann")),
    ("re_tube", Column("Re", "", "tube")),
    ("nu_tube", Column("Nu", "", "tube")),
    ("alpha_tube_w_m2k", Column("α", FILM_UNIT, "tube")),
)


def point_tables(result: Entry) -> Iterator[Table]:
    points, rest = result["points"][:MOST_ROWS], cut_short(len(result["points"]))
    several = len(result["solutions"]) > 1
    measured: list[tuple[Column, Cell]] = [
        (Column("Series", words=True), lambda point: series_label(point, several) or ABSENT)
    ]
    if points[0]["window"]:
        measured += [
            (Column("From", "s"), lambda point: _seconds(point["window"]["start"])),
            (Column("To", "s"), lambda point: _seconds(point["window"]["end"])),
            (Column("Samples"), lambda point: str(point["window"]["samples"])),
        ]
    measured += [(column, partial(_value, key)) for key, column in _INPUTS if key in points[0]]
    if any(point["window"] and point["window"]["note"] for point in points):
        measured.append((Column("Note", words=True), lambda point: point["window"]["note"]))
    what = "The mean of each window" if points[0]["window"] else "The measurements"
    yield _table(f"{what}; ann is the annulus, and m a mass flow.{rest}", measured, points)

    reduced: list[tuple[Column, Cell]] = []
    for key, column in _RESULTS:
        if key == "q_w" or any(point.get(key) is not None for point in points):
            reduced.append((column, partial(_value, key)))
            if key == result["uncertainty"]["key"]:
                reduced.append((Column("±"), partial(_relative_uncertainty, key)))
    if any(point["flags"] for point in points):
        reduced.append((Column("Flags", words=True), lambda point: ", ".join(point["flags"])))
    caption = (
        "The reduced points. U refers to the tube's outer area, and ± is the expanded uncertainty "
        f"(k = 2) of α in the {solved_side(result)}."
    )
    if not all(point["used"] for point in points):
        caption += " A point in brackets is left out of the fits, and a dash is a missing value."
    yield _table(caption + rest, reduced, points)


def _table(caption: str, cells: list[tuple[Column, Cell]], points: list[Entry]) -> Table:
    rows = [
        [str(point["number"]) if point["used"] else f"({point['number']})"]
        + [cell(point) for _, cell in cells]
        for point in points
    ]
    muted = frozenset(row for row, point in enumerate(points) if not point["used"])
    return Table(caption, [Column("Point"), *(column for column, _ in cells)], rows, muted)


def _value(key: str, point: Entry) -> str:
    if (value := point[key]) is None:
        return ABSENT
    if key.startswith("t_") or key.endswith("_k"):
        return fixed(value, 2)
    in_grams = key in MEASURED and MEASURED[key].default_unit == "kg/s"
    return number(1e3 * value if in_grams else value)


def _seconds(time: float) -> str:
    return f"{time:.1f}".removesuffix(".0")


def _relative_uncertainty(key: str, point: Entry) -> str:
    expanded = point["uncertainty"][key]["expanded"]
    return percent(expanded / point[key]) if expanded and point[key] else ABSENT
