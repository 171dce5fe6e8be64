"""The measured film coefficient with its error bars, and where that uncertainty comes from."""

from collections.abc import Iterator

import numpy as np

from coilrig.physics.arrays import Array
from coilrig.views.figures.chart import Axis, Band, Chart, Note, Panel
from coilrig.views.figures.labels import FILM_UNIT, percent, source_name
from coilrig.views.figures.point_sets import Entry, PointSets
from coilrig.views.figures.style import BLUE


def solved_side(result: Entry) -> str:
    """The side whose film the energy balance solves for."""
    return str(result["uncertainty"]["key"].split("_")[1])


def coefficient_charts(points: PointSets) -> Iterator[Chart]:
    side, key = solved_side(points.result), points.result["uncertainty"]["key"]
    varied = {plot["varied"] for plot in points.result["wilson"] if plot["slope"] is not None}
    along = "annulus" if varied == {"flow_annulus"} else "tube" if varied else side
    bars = points.expanded(key) if points.has_bars(key) else None
    x, axis = points[f"re_{along}"], Axis(f"Reynolds number in the {along}")
    if bars is not None and _bars_collide(x[points.used]):
        x, axis = np.arange(1.0, len(x) + 1), Axis("Point", whole=True)
    if traces := list(points.traces(x, points[key], bars=bars)):
        caption = f"The film coefficient in the {side} from each point's energy balance."
        if bars is not None:
            caption += (
                " Bars are expanded uncertainties (k = 2). A sensor's bias is common to all points,"
                " so they scatter less than the bars suggest."
            )
        elif np.isfinite(points.expanded(key)).any():
            caption += " Error bars would hide the points; the workbook has their uncertainties."
        panel = Panel(Axis(f"α in the {side}, {FILM_UNIT}"), traces)
        yield Chart("alpha", caption, axis, [panel])


def _bars_collide(x: Array) -> bool:
    return len(x) > 2 and bool(np.mean(np.diff(np.sort(x)) < 0.006 * np.ptp(x)) > 0.3)


def budget_charts(result: Entry) -> Iterator[Chart]:
    if not (sources := result["uncertainty"]["sources"]):
        return
    shares = [100 * entry["share"] for entry in sources]
    panel = Panel(
        Axis(categories=[source_name(entry["source"]) for entry in sources]),
        [],
        bands=[
            Band([0, x], [y - 0.3] * 2, [y + 0.3] * 2, color=BLUE) for y, x in enumerate(shares)
        ],
        notes=[Note(percent(share / 100), share, y) for y, share in enumerate(shares)],
        height=max(50.0, 16.0 * len(shares)),
    )
    caption = (
        f"Each source's share of the variance of α in the {solved_side(result)}, averaged over "
        "the points in use."
    )
    axis = Axis("Share of the variance, %", including=[1.25 * shares[0]], from_zero=True)
    yield Chart("uncertainty-budget", caption, axis, [panel])
