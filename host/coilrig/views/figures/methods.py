"""The film coefficient of each series by energy balance, by Wilson plot and by the joint fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.films import solved_side
from coilrig.views.figures.labels import FILM_UNIT
from coilrig.views.figures.laws import Law, laws_of
from coilrig.views.figures.point_sets import Entry, PointSets, Rows, rows_of, series_label
from coilrig.views.figures.style import SERIES

METHODS = ("energy balance", "Wilson plot", "joint fit")

_MOST_SERIES = 24


@dataclass(frozen=True)
class Estimates:
    """`values` has a row for each of METHODS: the coefficient, then its interval; NaN if none."""

    label: str
    side: str
    assumed: bool  # the balance takes this side's film from a correlation, and solves for the other
    values: Array


def estimates(points: PointSets) -> list[Estimates]:
    """For each series that more than the energy balance has something to say about."""
    joint = {
        law.solution: law for law in laws_of(points.result) if law.kind == "joint" and law.sound
    }
    expanded = {side: points.expanded(f"alpha_{side}_w_m2k") for side in ("tube", "annulus")}
    found = []
    for plot in points.result["wilson"]:
        side = "tube" if plot["varied"] == "flow_annulus" or plot["slope"] is None else "annulus"
        rows = rows_of(plot)
        # Sensor bias is common to a series' points, so their mean is no surer than they are.
        mean, half = points[f"alpha_{side}_w_m2k"][rows].mean(), expanded[side][rows].mean()
        law = joint.get(plot["solution"] if points.several_solutions else None)
        by_joint = _joint(points, law, rows, side) if law else np.full(3, np.nan)
        values = as_array([[mean, mean - half, mean + half], _wilson(plot, side), by_joint])
        if np.isfinite(values[1:, 0]).any():
            label = series_label(plot, points.several_solutions) or "no series"
            found.append(Estimates(label, side, side != solved_side(points.result), values))
    return found


def _wilson(plot: Entry, side: str) -> list[Any]:
    key = f"alpha_{side}_w_m2k"
    return [plot.get(key), *_interval(plot, key)]


def _interval(entry: Entry, key: str) -> list[Any]:
    return list(entry["uncertainty"].get(key, {}).get("interval") or (None, None))


def _joint(points: PointSets, law: Law, rows: Rows, side: str) -> Array:
    alpha = points[f"alpha_{side}_w_m2k"][rows]
    if side == "annulus":
        factors = [law.fit["annulus_factor"], *_interval(law.fit, "annulus_factor")]
        return as_array(alpha.mean() * as_array(factors))
    re = points["re_tube"][rows]
    fitted = alpha / points["nu_tube"][rows] * law.nusselt(re, points["pr_tube"][rows])
    band_re, nu, low, high = law.band()
    return as_array([(fitted * np.interp(re, band_re, end / nu)).mean() for end in (nu, low, high)])


def charts(found: list[Estimates]) -> Iterator[Chart]:
    for side in ("tube", "annulus"):
        if alike := [entry for entry in found if entry.side == side]:
            yield _chart(alike, side)


def _chart(found: list[Estimates], side: str) -> Chart:
    shown = found[:_MOST_SERIES]
    values, places = np.array([entry.values for entry in shown]), np.arange(len(shown))
    names = ("assumed", *METHODS[1:]) if shown[0].assumed else METHODS
    traces = [
        Trace(alpha, places + 0.2 * (index - 1), SERIES[index], name, x_interval=(low, high))
        for index, name in enumerate(names)
        for alpha, low, high in [values[:, index].T]
        if np.isfinite(alpha).any()
    ]
    caption = (
        f"The mean film coefficient in the {side} for each series, with 95 % intervals. The "
        "methods read the same sensors, so they can agree more closely than the intervals suggest."
    ) + f" Only the first {_MOST_SERIES} series are drawn." * (len(found) > len(shown))
    series = Axis(categories=[entry.label for entry in shown])
    height = float(np.clip(40 * len(shown), 70, max(175, 20 * len(shown))))
    return Chart(
        "methods" if side == "tube" else "methods-annulus",
        caption,
        Axis(f"α in the {side}, {FILM_UNIT}"),
        [Panel(series, traces, height=height)],
    )
