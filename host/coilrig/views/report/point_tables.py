"""The points as measured, and as reduced."""

from collections.abc import Iterator

import numpy as np

from coilrig.rig.quantities import COUNTERFLOW, MEASURED
from coilrig.views import knowledge
from coilrig.views.figures.labels import ABSENT, FILM_UNIT, fixed, number, percent
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report.table import MOST_ROWS, Column, Table, cut_short, filled

Cells = dict[Column, list[str]]

_SHOWN = slice(MOST_ROWS)
_INPUTS = {
    "p_tube": Column("p", "kPa", "tube"),
    "p_tube_out": Column("p", "kPa", "tube,out"),
    "p_annulus": Column("p", "kPa", "ann"),
    "t_tube_in": Column("T", "°C", "tube,in"),
    "t_tube_out": Column("T", "°C", "tube,out"),
    "t_annulus_in": Column("T", "°C", "ann,in"),
    "t_annulus_out": Column("T", "°C", "ann,out"),
    "t_wall": Column("T", "°C", "wall"),
    "t_ambient": Column("T", "°C", "room"),
    "flow_tube": Column("m", "g/s", "tube"),
    "flow_annulus": Column("m", "g/s", "ann"),
    "distillate": Column("Distillate", "g/s"),
}
_OVERALL = {
    "t_sat_c": Column("T", "°C", "sat"),
    "q_w": Column("Q", "W"),
    "lmtd_k": Column("LMTD", "K"),
    "f_lmtd": Column("F"),
    "ua_w_k": Column("UA", "W/K"),
    "u_w_m2k": Column("U", FILM_UNIT),
    "effectiveness": Column("ε"),
    "ntu": Column("NTU"),
    "capacity_ratio": Column("C", "", "r"),
    "cop": Column("COP"),
}
_FILMS = {
    "re_annulus": Column("Re", "", "ann"),
    "alpha_annulus_w_m2k": Column("α", FILM_UNIT, "ann"),
    "re_tube": Column("Re", "", "tube"),
    "pr_tube": Column("Pr", "", "tube"),
    "nu_tube": Column("Nu", "", "tube"),
    "alpha_tube_w_m2k": Column("α", FILM_UNIT, "tube"),
    "alpha_wall_w_m2k": Column("α", FILM_UNIT, "by wall"),
}
_MARCHED = {
    "pressure_drop_kpa": Column("Pressure drop", "kPa"),
    "t_sat_fall_k": Column("Fall of Tsat", "K"),
    "friction_multiplier": Column("Friction", "over its law's"),
    "friction_factor": Column("Darcy's f"),
    "q_loss_w": Column("Loss to the room", "W"),
}


def friction_tables(points: PointSets) -> Iterator[Table]:
    if cells := _results(points, _MARCHED):
        how = "measured" if points.has("friction_multiplier") else "reckoned by the friction laws"
        yield _table(points, f"What is lost along the tube. The pressure drop is {how}.", cells)


def point_tables(points: PointSets) -> Iterator[Table]:
    yield _measured(points)
    yield _overall(points)
    reduced = points.reduced
    if cells := _results(points, _FILMS):
        caption = "Each side's flow and film." + _about_uncertainty(points, cells)
        if "alpha_tube_w_m2k" in reduced.results and (reduced.has_u & ~reduced.usable).any():
            caption += " A point with a U but no film still counts in Wilson plots and joint fits."
        yield _table(points, caption, cells)


def _measured(points: PointSets) -> Table:
    table, inputs = points.result.points, points.reduced.inputs
    operating, windows = table.operating, table.operating.windows[_SHOWN]
    pairs = zip(table.series[_SHOWN], points.solutions, strict=False)
    cells = {Column("Series", words=True): [points.label(*pair) or ABSENT for pair in pairs]}
    if len(set(operating.files)) > 1:
        cells[Column("File", words=True)] = [name or ABSENT for name in operating.files[_SHOWN]]
    if windows:
        if operating.basis != "files":
            cells[Column("From", "s")] = [_seconds(window.start) for window in windows]
            cells[Column("To", "s")] = [_seconds(window.end) for window in windows]
        cells[Column("Samples")] = [str(count) for count in operating.samples[_SHOWN]]
    if COUNTERFLOW in inputs:
        usual = points.reduced.exchanger.arrangement.counterflow
        counter = np.nan_to_num(inputs[COUNTERFLOW][_SHOWN], nan=usual)
        cells[Column("Flow", words=True)] = ["counter" if x else "parallel" for x in counter]
    inferred = [key for key in _INPUTS if key not in inputs and points.has(key)]
    for key, column in _INPUTS.items():
        marked = Column(column.title, f"{column.unit}, inferred", column.subscript)
        cells[marked if key in inferred else column] = _values(points, key)
    if windows:
        cells[Column("Note", words=True)] = [window.note for window in windows]
    what = "The measurements"
    if windows:
        what = f"The mean of each {'file' if operating.basis == 'files' else 'window'}"
    caption = f"{what}; ann is the annulus or shell, and m a mass flow."
    caption += " What is inferred follows from the other stream's duty." * bool(inferred)
    if (record := points.result.reconciliation) and record.applied:
        caption += " They are corrected for the estimated biases; result.json has them as read."
    return _table(points, caption, cells)


def _overall(points: PointSets) -> Table:
    cells = _results(points, _OVERALL)
    caption = "The reduced points."
    caption += " U refers to the outer area." * points.has("u_w_m2k")
    caption += " ε is the effectiveness, and Cr the capacity ratio." * points.has("effectiveness")
    caption += _about_uncertainty(points, cells)
    cells[Column("Flags", words=True)] = [", ".join(x) for x in points.reduced.flags[_SHOWN]]
    if not points.reduced.has_u.all():
        caption += " A point in brackets is left out of the fits, and a dash is a missing value."
    return _table(points, caption, cells)


def _results(points: PointSets, columns: dict[str, Column]) -> Cells:
    cells = {}
    for key, column in columns.items():
        if points.has(key):
            cells[column] = _values(points, key)
            if key in (points.result.uncertainty.key, points.reduced.overall_key):
                shares = points.expanded(key) / points[key]
                cells[Column("±")] = [percent(share) for share in shares[_SHOWN]]
    return cells


def _about_uncertainty(points: PointSets, cells: Cells) -> str:
    if Column("±") not in cells:
        return ""
    if not points.limits.known:
        return f" The uncertainty is unknown, as {knowledge.UNKNOWN}."
    return f" ± is the expanded uncertainty of the value before it (k = 2{points.limits.caveat})."


def _table(points: PointSets, caption: str, cells: Cells) -> Table:
    used = points.reduced.has_u[_SHOWN]
    numbers = [str(row) if kept else f"({row})" for row, kept in enumerate(used, 1)]
    rows = list(zip(numbers, *cells.values(), strict=True))
    caption += cut_short(len(points.result.points))
    muted = frozenset(np.flatnonzero(~used).tolist())
    return filled(Table(caption, [Column("Point"), *cells], rows, muted))


def _values(points: PointSets, key: str) -> list[str]:
    values = points[key][_SHOWN].tolist()
    if key.startswith("t_") or key == "lmtd_k":
        return [fixed(value, 2) for value in values]
    if key in ("f_lmtd", "effectiveness", "capacity_ratio"):
        return [fixed(value, 3) for value in values]
    in_grams = key in MEASURED and MEASURED[key].default_unit == "kg/s"
    return [number(1e3 * value if in_grams else value) for value in values]


def _seconds(time: float) -> str:
    return f"{time:.1f}".removesuffix(".0")
