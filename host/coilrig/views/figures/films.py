"""The measured coefficients with their error bars, and where that uncertainty comes from."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.fitting import wilson
from coilrig.physics.arrays import Array
from coilrig.rig.flows import SIDE_OF
from coilrig.views import knowledge
from coilrig.views.figures.chart import Axis, Chart, Note, Panel, Trace
from coilrig.views.figures.labels import percent, source_name
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import BLACK, Style

_LAW = Style(BLACK, "_", size=11.0)


def coefficient_charts(points: PointSets) -> Iterator[Chart]:
    film = knowledge.headline(points.result)
    if film.key == points.reduced.overall_key:
        return
    side = points.reduced.exchanger.service.solves_for
    varied = {plot.varied for plot in points.result.wilson if plot.slope is not None}
    along = "annulus" if varied == {"flow_annulus"} else "tube" if varied else side
    x, axis = points[f"re_{along}"], Axis(f"Reynolds number in the {along}")
    caption = f"The film coefficient in the {side} from each point's energy balance."
    yield from _chart(points, "alpha", film, *_spread(points, film.key, x, axis), caption, [])


def overall_charts(points: PointSets) -> Iterator[Chart]:
    """U, or else UA, against the flow that was varied most."""
    reduced, law = points.reduced, points.result.overall
    if not len(rows := np.flatnonzero(reduced.has_u)):
        return
    flows = [x for x in reduced.exchanger.service.held if wilson.was_varied(reduced, x, rows)]
    lined = [plot.varied for plot in points.result.wilson if plot.slope is not None]
    x, axis = _numbered(points)
    if flows:
        flow = max(flows, key=lambda name: (lined.count(name), np.ptp(np.log(points[name][rows]))))
        inferred = ", inferred" * (flow not in reduced.inputs)
        axis = Axis(f"{SIDE_OF[flow].capitalize()} flow{inferred}, g/s")
        x, axis = _spread(points, reduced.overall_key, 1e3 * points[flow], axis)
    coefficient, more = knowledge.overall(reduced), []
    caption = f"Each point's overall coefficient {coefficient.name}."
    if law and law.physical and flows:
        terms = (("flow_tube", law.r_tube), ("flow_annulus", law.r_annulus))
        resistance = law.r0_k_w + sum(r * points[name] ** -law.exponent for name, r in terms if r)
        fitted = points[coefficient.key] / points["ua_w_k"] / resistance
        more.append(Trace(x[rows], fitted[rows], _LAW, "fitted law of UA"))
        caption += " The fitted law is evaluated at the flows of each point."
    yield from _chart(points, "overall", coefficient, x, axis, caption, more)


def _numbered(points: PointSets) -> tuple[Array, Axis]:
    count = len(points.result.points)
    return np.arange(1.0, count + 1), Axis("Point", whole=True, including=(0.6, count + 0.4))


def _spread(points: PointSets, key: str, x: Array, axis: Axis) -> tuple[Array, Axis]:
    """The points' numbers stand in for an x that is unknown, or on which bars would coincide."""
    used = np.sort(x[knowledge.stated_at(points.reduced, key) & np.isfinite(x)])
    collide = len(used) > 2 and np.mean(np.diff(used) <= 0.006 * np.ptp(used)) > 0.3
    if not len(used) or (collide and points.bars(key) is not None):
        return _numbered(points)
    return x, axis


def _chart(
    points: PointSets,
    name: str,
    coefficient: knowledge.Coefficient,
    x: Array,
    axis: Axis,
    caption: str,
    more: list[Trace],
) -> Iterator[Chart]:
    key = coefficient.key
    bars, kept = points.bars(key), knowledge.stated_at(points.reduced, key)
    if bars is not None:
        caption += (
            f" Bars are expanded uncertainties (k = 2{points.limits.caveat}). A sensor's bias is "
            "common to all points, so they scatter less than the bars suggest."
        )
    elif not points.limits.known:
        caption += f" There are no error bars: the uncertainty is unknown, as {knowledge.UNKNOWN}."
    elif np.isfinite(points.expanded(key)).any():
        caption += " Error bars would hide the points; the workbook has their uncertainties."
    if traces := list(points.traces(x, points[key], bars=bars, kept=kept)):
        panel = Panel(Axis(f"{coefficient.name}, {coefficient.unit}"), more + traces)
        yield Chart(name, caption, axis, [panel])


def budget_charts(points: PointSets) -> Iterator[Chart]:
    if not (points.limits.known and (sources := points.result.uncertainty.sources)):
        return
    shares = [100 * entry.share for entry in sources]
    panel = Panel(
        Axis(categories=[source_name(entry.source) for entry in sources]),
        [],
        bars=shares,
        notes=[Note(percent(share / 100), share, y) for y, share in enumerate(shares)],
        height=max(50.0, 16.0 * len(shares)),
    )
    caption = (
        f"Each source's share of the variance of {knowledge.headline(points.result).name}, "
        "averaged over the points in use."
    )
    axis = Axis("Share of the variance, %", including=[1.25 * shares[0]], from_zero=True)
    yield Chart("uncertainty-budget", caption, axis, [panel])
