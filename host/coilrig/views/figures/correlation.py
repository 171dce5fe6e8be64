"""Nu against Re, with the fit, its band and published correlations."""

from collections.abc import Iterator

import numpy as np

from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Axis, Band, Chart, Panel, Trace
from coilrig.views.figures.labels import fixed, number
from coilrig.views.figures.laws import Law, laws_of
from coilrig.views.figures.point_sets import PointSets, Rows, rows_of
from coilrig.views.figures.style import FIT, REFERENCES

MOST_SOLUTIONS = 6  # that get figures of their own

_PR_SPAN = 1.02  # beyond it, points differ by their Pr as well as their Re
_NEAR = 3.0  # a published correlation further off than this factor would flatten the figure


def drawn_laws(points: PointSets) -> Iterator[tuple[Law, str, str]]:
    """The fits to the points' own Nu, each with an ending for its files and for its captions."""
    laws = [law for law in laws_of(points.result) if law.measured and law.kind != "joint"]
    solutions = [entry["solution"] for entry in points.result["solutions"]]
    for law in laws:
        ending = "-annulus" * (law.side == "annulus")
        if law.solution is None:
            yield law, ending, ""
        elif (place := solutions.index(law.solution) + 1) <= MOST_SOLUTIONS:
            yield law, f"{ending}-{place}", f", for {law.solution}"


def charts(points: PointSets) -> Iterator[Chart]:
    laws = list(drawn_laws(points))
    for law, ending, whose in laws:
        yield _chart(points, law, ending, whose)
    if not laws and len(points.used):
        yield _chart(points, None, "", "")


def _chart(points: PointSets, law: Law | None, ending: str, whose: str) -> Chart:
    side = law.side if law else "tube"
    rows = rows_of(law.fit) if law else points.used
    re, pr = points[f"re_{side}"], points[f"pr_{side}"]
    c = law.fit["c"] if law and law.sound and np.ptp(np.log(pr[rows])) > np.log(_PR_SPAN) else 0.0
    traces = list(points.traces(re, points[f"nu_{side}"] / pr**c, _with_left_out(points, law)))
    bands, caption = [], f"Nusselt against Reynolds number in the {side}{whose}."
    if law and law.sound:
        band_re, *curves = law.band()
        nu, low, high = (curve / law.fit["band"]["pr"] ** c for curve in curves)
        traces.append(Trace(band_re, nu, FIT, "energy-balance fit"))
        bands.append(Band(band_re, low, high, "95 % band"))
        caption += (
            " The band holds the points' scatter and the errors that the rig file states"
            f", at Pr = {number(law.fit['band']['pr'], 3)}."
        )
    else:
        caption += " No fit is drawn, as the energy balance does not establish one."
    if side == "tube" and (published := _published(points, rows, pr**c)):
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


def _with_left_out(points: PointSets, law: Law | None) -> Rows | None:
    if law is None or law.solution is None:
        return None
    return np.flatnonzero([point["solution"] == law.solution for point in points.result["points"]])


def _published(points: PointSets, rows: Rows, divisor: Array) -> list[Trace]:
    distances, curves = [], []
    for entry in points.result["comparisons"]:
        at, nu = rows_of(entry), as_array(entry["nu"])
        kept = np.isin(at, rows) & ~np.isin(at + 1, entry["outside_range"]) & (nu > 0)
        at, nu = at[kept], nu[kept]
        if len(at) < 2 or np.ptp(np.log(points["re_tube"][at])) < 1e-6:
            continue
        if (distance := np.abs(np.log(nu / points["nu_tube"][at])).max()) < np.log(_NEAR):
            distances.append(distance)
            curves.append((entry["name"], _smoothed(points["re_tube"][at], nu / divisor[at])))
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
