"""The temperature profile along the tube, by default for the point of median duty."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.points.reduction import Points
from coilrig.physics.solve import profile
from coilrig.views.figures import marched
from coilrig.views.figures.chart import Axis, Chart, Note, Panel, Trace
from coilrig.views.figures.labels import number
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import BLUE, DASHED, DASHED_RULE, VERMILION, Style

_TUBE, _ANNULUS = Style(VERMILION, "D", size=3.8), Style(BLUE, "o")


def typical_row(points: Points) -> int | None:
    """Of the point of median duty. None if no point is usable."""
    rows = np.flatnonzero(points.usable if points.usable.any() else points.has_u)
    return int(rows[np.argsort(points["q_w"][rows])[len(rows) // 2]]) if len(rows) else None


def zone_profile(points: Points, row: int | None) -> profile.Profile | None:
    if row is None or not points.has_u[row]:
        return None
    return profile.profile(points.exchanger, _point(points, row))


def path_length(points: Points) -> float | None:
    """In metres, where the tube is one run of known length."""
    exchanger = points.exchanger
    return exchanger.surface.length if exchanger.arrangement.tube_passes == 1 else None


def _point(points: Points, row: int) -> dict[str, float]:
    columns = points.inputs | points.results
    return {key: float(x[row]) for key, x in columns.items() if np.isfinite(x[row])}


def charts(points: PointSets, row: int | None = None) -> Iterator[Chart]:
    lumped = points.result.profiles is None
    return _zone_charts(points, row) if lumped else marched.profile_charts(points, row)


def _zone_charts(points: PointSets, row: int | None) -> Iterator[Chart]:
    reduced, which = points.reduced, ", which has the median duty" * (row is None)
    row = typical_row(reduced) if row is None else row
    if row is None or (along := zone_profile(reduced, row)) is None:
        return
    exchanger, metres, point = reduced.exchanger, path_length(reduced), _point(reduced, row)
    length, unit = (metres, "m") if metres else (100.0, "%")
    counterflow = point.get("counterflow", exchanger.arrangement.counterflow)
    x, saturated = along.position * length, exchanger.service.changing == "annulus"
    traces = [
        Trace(x, along.tube, _TUBE.as_line(1.2), "tube, model"),
        Trace(
            x,
            along.annulus,
            _ANNULUS.as_line(1.2, DASHED),
            "saturation" if saturated else "annulus, model",
        ),
    ]
    for side, style, step in (("tube", _TUBE, 1), ("annulus", _ANNULUS, -1 if counterflow else 1)):
        ends = [point.get(f"t_{side}_{end}", np.nan) for end in ("in", "out")][::step]
        if np.isfinite(ends).any() and not (saturated and side == "annulus"):
            traces.append(Trace([0.0, length], ends, style, f"{side}, measured"))
    borders = np.cumsum([0.0, *(zone.length * length for zone in along.zones)])
    rule = DASHED_RULE.as_line(0.4)
    traces += [Trace([at, at], [-300, 1000], rule, guide=True) for at in borders[1:-1]]
    named = [(zone, at) for zone, at in zip(along.zones, borders, strict=False) if zone.name]
    notes = [Note(zone.name, at + zone.length * length / 2) for zone, at in named]
    lengths = ", ".join(
        f"{zone.name} {number(zone.length * length, 3)} {unit}" for zone, _ in named
    )
    flow = f", in {'counterflow' if counterflow else 'parallel flow'}" * (not saturated)
    caption = (
        f"Temperatures along the tube at point {row + 1}{which}{flow}. Only the ends are "
        "measured; the curves follow from a constant U in "
        + (f"each zone: {lengths}." if named else "a single zone.")
    )
    if exchanger.service.published and not named:
        caption += " The published method takes it so, which leaves out the plateau of boiling."
    title = f"Distance from the tube's inlet, {'m' if metres else '% of its path'}"
    yield Chart(
        "profile", caption, Axis(title), [Panel(Axis("Temperature, °C"), traces, notes=notes)]
    )
