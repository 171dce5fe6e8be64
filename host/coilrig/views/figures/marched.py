"""What the marching method adds: the state along the tube, and the tube's friction."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coilrig.physics.marching.along import Along
from coilrig.views.figures.chart import Axis, Chart, Note, Panel, Trace
from coilrig.views.figures.labels import FILM_UNIT, number
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import (
    BLUE,
    DASHED,
    DASHED_RULE,
    FIT,
    REFERENCES,
    VERMILION,
    Style,
)

_TUBE, _ANNULUS = Style(VERMILION, width=1.2), Style(BLUE, width=1.2, dashes=DASHED)


def profile_of(points: PointSets, row: int | None = None) -> Along | None:
    """At this row or else at the median duty, among the points that the result has one for."""
    found = points.result.profiles or []
    if row is not None:
        return next((along for along in found if along.number == row + 1), None)
    ranked = sorted(found, key=lambda along: points["q_w"][along.number - 1])
    return ranked[len(ranked) // 2] if ranked else None


def profile_charts(points: PointSets, row: int | None = None) -> Iterator[Chart]:
    if (along := profile_of(points, row)) is None:
        return
    x, cells = along.position_m, along.cell_position_m
    temperatures = [
        Trace(x, along.t_tube_c, _TUBE, "tube"),
        Trace(x, along.t_annulus_c, _ANNULUS, "annulus"),
    ]
    zones = [zone for zone in along.zones if zone.name] * (len(along.zones) > 1)
    notes = [Note(zone.name, (zone.start_m + zone.end_m) / 2) for zone in zones]
    panels = [Panel(Axis("Temperature, °C"), temperatures, notes=notes, height=90.0)]
    for axis, values in (
        (Axis("Pressure, kPa"), along.p_tube_kpa),
        (Axis("Quality", including=[0.0]), along.quality),
    ):
        if values is not None:
            panels.append(Panel(axis, [Trace(x, values, _TUBE, "tube")], height=62.0))
    films = [
        Trace(cells, along.alpha_tube_w_m2k, _TUBE, "tube"),
        Trace(cells, along.alpha_annulus_w_m2k, _ANNULUS, "annulus"),
    ]
    panels.append(Panel(Axis(f"α, {FILM_UNIT}", from_zero=True), films, height=80.0))
    rule = DASHED_RULE.as_line(0.4)
    borders = [Trace([zone.start_m] * 2, [-1e3, 1e6], rule, guide=True) for zone in zones[1:]]
    lengths = ", ".join(f"{zone.name} {number(zone.end_m - zone.start_m, 3)} m" for zone in zones)
    caption = (
        f"The march along the tube at point {along.number}"
        f"{', which has the median duty' * (row is None)}. Only the ends are measured: the local "
        "laws give the curves their shapes, and the measurements set the level of the tube's film."
    ) + f" The zones are {lengths}." * bool(zones)
    yield Chart(
        "profile",
        caption,
        Axis("Distance from the tube's inlet, m", including=[0.0]),
        [replace(panel, traces=[*panel.traces, *borders]) for panel in panels],
    )


def friction_charts(points: PointSets) -> Iterator[Chart]:
    re, measured = points["re_tube"], points["friction_factor"]
    if not (traces := list(points.traces(re, np.where(measured > 0, measured, np.nan)))):
        return
    caption = "Darcy's friction factor in the tube, from both its pressures."
    if law := points.result.friction:
        ends = np.array(law.re_range)
        traces.append(Trace(ends, law.a * ends**law.b, FIT, "fit"))
        caption += f" The fit is f = {number(law.a)} Re^{number(law.b, 3)}."
    order = np.argsort(re)
    traces.append(
        Trace(re[order], points["friction_factor_smooth"][order], REFERENCES[0], "smooth tube")
    )
    panel = Panel(Axis("Friction factor", log=True), traces)
    yield Chart("friction", caption, Axis("Reynolds number in the tube", log=True), [panel])
