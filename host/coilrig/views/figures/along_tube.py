"""The temperature profile along the tube, for the point of median duty."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.result.analysis import Analysis
from coilrig.physics.solve import profile
from coilrig.views.figures.chart import Axis, Chart, Note, Panel, Trace
from coilrig.views.figures.labels import number
from coilrig.views.figures.style import BLUE, DASHED, DASHED_RULE, VERMILION, Style

_TUBE, _ANNULUS = Style(VERMILION, "D", size=3.8), Style(BLUE, "o")


def typical_profile(analysis: Analysis) -> tuple[int, profile.Profile] | None:
    """A point's row, and its profile. None if no point is usable."""
    points = analysis.points
    if not len(rows := np.flatnonzero(points.usable)):
        return None
    row = int(rows[np.argsort(points["q_w"][rows])[len(rows) // 2]])
    point = analysis["points"][row]
    along = profile.profile(points.exchanger, {k: v for k, v in point.items() if v is not None})
    return (row, along) if along else None


def charts(analysis: Analysis) -> Iterator[Chart]:
    if (typical := typical_profile(analysis)) is None:
        return
    (row, along), exchanger = typical, analysis.points.exchanger
    length, geometry = exchanger.surface.length or 1.0, exchanger.arrangement
    point, ends = analysis["points"][row], [0.0, length]
    tube = [point.get("t_tube_in"), point.get("t_tube_out")]
    annulus = np.array([point.get("t_annulus_in"), point.get("t_annulus_out")], float)[
        :: -1 if geometry.counterflow else 1
    ]
    borders = np.cumsum([0.0, *(zone.length * length for zone in along.zones)])
    traces = [
        Trace(along.position * length, along.tube, _TUBE.as_line(1.2), "tube, model"),
        Trace(
            along.position * length, along.annulus, _ANNULUS.as_line(1.2, DASHED), "annulus, model"
        ),
        Trace(ends, np.array(tube, float), _TUBE, "tube, measured"),
        Trace(ends, annulus, _ANNULUS, "annulus, measured"),
        *(Trace([x, x], [-300, 1000], DASHED_RULE.as_line(0.4), guide=True) for x in borders[1:-1]),
    ]
    named = [(zone, x) for zone, x in zip(along.zones, borders, strict=False) if zone.name]
    notes = [Note(zone.name, x + zone.length * length / 2) for zone, x in named]
    lengths = ", ".join(f"{zone.name} {number(zone.length * length, 3)} m" for zone, _ in named)
    caption = (
        f"Temperatures along the tube at point {row + 1}, which has the median duty, in "
        f"{'counterflow' if geometry.counterflow else 'parallel flow'}. Only the ends are "
        "measured; the curves follow from a constant U in "
        + (f"each zone: {lengths}." if named else "a single zone.")
    )
    if exchanger.service.published and not named:
        caption += " The published method takes it so, which leaves out the plateau of boiling."
    panel = Panel(Axis("Temperature, °C"), traces, notes=notes)
    yield Chart("profile", caption, Axis("Distance from the tube's inlet, m"), [panel])
