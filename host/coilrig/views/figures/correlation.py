"""Nu against Re, with the fit, its band and published correlations."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array, as_array
from coilrig.views import knowledge
from coilrig.views.figures.chart import Axis, Band, Chart, Panel, Trace
from coilrig.views.figures.labels import fixed, number
from coilrig.views.figures.laws import Law, laws_of, quoted_laws
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import FIT, REFERENCES

MOST_SOLUTIONS = 6  # that get figures of their own in a report

_PR_SPAN = 1.02  # beyond it, points differ by their Pr as well as their Re
_NEAR = 3.0  # a published correlation further off than this factor would flatten the figure


def drawn_laws(points: PointSets) -> Iterator[tuple[Law, str, str]]:
    """The fits to the points' own Nu, and the joint fit where it is the answer.

    Each comes with an ending for its files and one for its captions.
    """
    balances = [law for law in laws_of(points.result) if law.kind != "joint"]
    joint = [law for law in quoted_laws(points.result) if law.kind == "joint"]
    solutions = [entry.solution for entry in points.result.solutions]
    for law in (*balances, *joint):
        second = law.kind == "joint" and any(x.solution == law.solution for x in balances)
        ending = f"-{law.kind}" * (second or law.kind == "annulus")
        if law.solution is None:
            yield law, ending, ""
        elif (place := solutions.index(law.solution) + 1) <= MOST_SOLUTIONS:
            yield law, f"{ending}-{place}", f", for {law.solution}"


def charts(points: PointSets) -> Iterator[Chart]:
    laws = list(drawn_laws(points))
    for law, ending, whose in laws:
        yield _chart(points, law, ending, whose)
    if not laws and np.isfinite(points["nu_tube"][points.reduced.usable]).any():
        yield _chart(points, None, "", "")


def _chart(points: PointSets, law: Law | None, ending: str, whose: str) -> Chart:
    reduced, side = points.reduced, law.side if law else "tube"
    joint = law is not None and law.kind == "joint"
    rows = law.rows if law else np.flatnonzero(reduced.usable)
    re, pr = points[f"re_{side}"], points[f"pr_{side}"]
    nu = law.measured(reduced) if law else points["nu_tube"]
    c = law.fit.c if law and law.sound and np.ptp(np.log(pr[rows])) > np.log(_PR_SPAN) else 0.0
    kept = reduced.has_u if joint else reduced.usable
    traces = list(points.traces(re, nu / pr**c, _with_left_out(points, law), kept=kept))
    bands, caption = [], f"Nusselt against Reynolds number in the {side}{whose}."
    if joint:
        caption += " Each point is what its U leaves after the wall and the fitted annulus film."
    if law and law.sound:
        band, limits = law.fit.band, points.limits
        fitted, low, high = (curve / band.pr**c for curve in (band.nu, band.low, band.high))
        name = f"{'joint' if joint else 'energy-balance'} fit{', apparent' * law.fit.apparent}"
        traces.append(Trace(band.re, fitted, FIT, name))
        bands.append(Band(band.re, low, high, "95 % band" if limits.known else "scatter alone"))
        holds = f"and the errors that the rig file states{limits.caveat}"
        if not limits.known:
            holds = f"alone; the uncertainty is unknown, as {knowledge.UNKNOWN}"
        caption += f" The band, at Pr = {number(band.pr, 3)}, holds the points' scatter {holds}."
        caption += f" The fit is apparent: {knowledge.APPARENT}." * law.fit.apparent
    else:
        caption += " No fit is drawn, as these points do not establish one."
    if side == "tube" and (published := _published(points, rows, nu, pr**c)):
        traces += published
        caption += (
            " The nearest published correlations are evaluated at the measured points that lie in"
            " their range, and smoothed; the table has them all."
        )
    label = f"Nu/Prᶜ, with c = {fixed(c, 3)}" if c else f"Nusselt number in the {side}"
    return Chart(
        f"correlation{ending}",
        caption,
        Axis(f"Reynolds number in the {side}", log=True),
        [Panel(Axis(label, log=True), traces, bands)],
    )


def _with_left_out(points: PointSets, law: Law | None) -> Index | None:
    if law is None or law.solution is None:
        return None
    return np.flatnonzero([solution == law.solution for solution in points.solutions])


def _published(points: PointSets, rows: Index, measured: Array, divisor: Array) -> list[Trace]:
    distances, curves = [], []
    for entry in points.result.comparisons:
        at, nu = entry.points - 1, as_array(entry.nu)
        kept = np.isin(at, rows) & ~np.isin(entry.points, entry.outside_range) & (nu > 0)
        at, nu = at[kept], nu[kept]
        if len(at) < 2 or np.ptp(np.log(points["re_tube"][at])) < 1e-6:
            continue
        if (distance := np.abs(np.log(nu / measured[at])).max()) < np.log(_NEAR):
            distances.append(distance)
            curves.append((entry.name, _smoothed(points["re_tube"][at], nu / divisor[at])))
    nearest = [curves[index] for index in sorted(np.argsort(distances)[: len(REFERENCES)])]
    return [
        Trace(re, nu, style, name)
        for (name, (re, nu)), style in zip(nearest, REFERENCES, strict=False)
    ]


def _smoothed(re: Array, nu: Array) -> tuple[Array, Array]:
    """A least-squares curve in the logarithms: straight, unless there is range enough to bend."""
    x = np.log(re)
    bends = np.ptp(x) > np.log(2) and len(np.unique(x.round(1))) > 3
    grid = np.linspace(x.min(), x.max(), 15)
    return np.exp(grid), np.exp(np.polynomial.Polynomial.fit(x, np.log(nu), 1 + bends)(grid))
