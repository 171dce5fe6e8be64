"""The film coefficient of each series by energy balance, by Wilson plot and by the joint fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.fitting.estimates import Uncertain
from coilrig.analysis.fitting.laws import network_of
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.streams import SIDES, SideName
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import FILM_UNIT
from coilrig.views.figures.laws import Law, laws_of
from coilrig.views.figures.point_sets import PointSets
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
    """For each series of which a Wilson plot or the joint fit gives a film."""
    joint = {
        law.solution: law for law in laws_of(points.result) if law.kind == "joint" and law.sound
    }
    expanded = {side: points.expanded(f"alpha_{side}_w_m2k") for side in SIDES}
    solved = points.reduced.exchanger.service.solves_for
    found = []
    for plot in points.result.wilson:
        side: SideName = "tube" if plot.slope is None else plot.held_side
        rows = plot.points - 1
        # Sensor bias is common to a series' points, so their mean is no surer than they are.
        mean, half = points[f"alpha_{side}_w_m2k"][rows].mean(), expanded[side][rows].mean()
        by_plot = [plot.alpha or np.nan, *_interval(plot.uncertainty.get(f"alpha_{side}_w_m2k"))]
        law = joint.get(plot.solution if points.several_solutions else None)
        by_joint = _joint(points, law, rows, side) if law else np.full(3, np.nan)
        values = np.array([[mean, mean - half, mean + half], by_plot, by_joint], np.float64)
        if not points.limits.known:
            values[:, 1:] = np.nan
        if np.isfinite(values[1:, 0]).any():
            label = points.label(plot.series, plot.solution) or "no series"
            found.append(Estimates(label, side, side != solved and np.isfinite(mean), values))
    return found


def _interval(entry: Uncertain | None) -> Array:
    return entry.interval if entry else np.full(2, np.nan)


def _joint(points: PointSets, law: Law, rows: Index, side: SideName) -> Array:
    fit, reduced = law.fit, points.reduced
    if side == "annulus":
        mean = law.annulus_film(reduced)[rows].mean()
        if fit.annulus_factor is None:  # a free law's interval is known at its central flow only
            return as_array([mean, np.nan, np.nan])
        ends = _interval(fit.uncertainty.get("annulus_factor")) / fit.annulus_factor
        return as_array([mean, *(mean * ends)])
    conduction = network_of(reduced).conduction
    assert conduction is not None
    fitted = (law.fitted(reduced) * conduction)[rows]
    re, band = points["re_tube"][rows], fit.band
    shares = (np.interp(re, band.re, end / band.nu) for end in (band.nu, band.low, band.high))
    return as_array([(fitted * share).mean() for share in shares])


def charts(points: PointSets) -> Iterator[Chart]:
    found = estimates(points)
    for side in SIDES:
        if alike := [entry for entry in found if entry.side == side]:
            yield _chart(points, alike, side)


def _chart(points: PointSets, found: list[Estimates], side: str) -> Chart:
    shown = found[:_MOST_SERIES]
    values, places = np.array([entry.values for entry in shown]), np.arange(len(shown))
    names = ("assumed", *METHODS[1:]) if shown[0].assumed else METHODS
    traces = [
        Trace(alpha, places + 0.2 * (index - 1), SERIES[index], name, x_interval=(low, high))
        for index, name in enumerate(names)
        for alpha, low, high in [values[:, index].T]
        if np.isfinite(alpha).any()
    ]
    caption = f"The mean film coefficient in the {side} for each series"
    if points.limits.known:
        caption += (
            f", with {points.limits.intervals}. The methods read the same sensors, so they can "
            "agree more closely than the intervals suggest."
        )
    else:
        caption += ". Its uncertainty is unknown, and methods that read the same sensors err alike."
    caption += f" Only the first {_MOST_SERIES} series are drawn." * (len(found) > len(shown))
    series = Axis(categories=[entry.label for entry in shown])
    height = float(np.clip(40 * len(shown), 70, max(175, 20 * len(shown))))
    return Chart(
        "methods" if side == "tube" else "methods-annulus",
        caption,
        Axis(f"α in the {side}, {FILM_UNIT}"),
        [Panel(series, traces, height=height)],
    )
