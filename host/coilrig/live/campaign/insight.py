"""What the points so far say: the Wilson plot, the constants, and the best point to take next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coilrig.analysis.checks.knowledge import check_knowledge
from coilrig.analysis.fitting import wilson
from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.estimates import FIT
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.series import Series
from coilrig.analysis.study import Study
from coilrig.live.campaign.plan import Condition
from coilrig.live.recent import Means
from coilrig.live.wording import figures, label
from coilrig.prediction.next_point import Candidate, outlook
from coilrig.rig.measurements import Measurements
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.text import plain
from coilrig.views import knowledge
from coilrig.views.figures.wilson import resistance_unit
from coilrig.views.knowledge import Limits

Entry = dict[str, Any]

_USUAL_EXPONENT = 0.8  # for the live plot, whose series share one axis, when the rig's is "fit"
_MOSTLY = 0.8  # of a variance


@dataclass(frozen=True)
class Insight:
    count: int = 0
    wilson: Entry = field(default_factory=dict)
    constants: list[Entry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    best: Entry | None = None
    flags: dict[int, list[str]] = field(default_factory=dict)  # by point number


def insight(rig: Rig, points: Mapping[int, Means], remaining: Sequence[Condition]) -> Insight:
    """`points` are the means of each point, by its number."""
    if not points:
        return Insight()
    numbers, names = list(points), dict.fromkeys(name for one in points.values() for name in one)
    table = Measurements(
        {name: np.array([one.get(name, np.nan) for one in points.values()]) for name in names}
    )
    with np.errstate(all="ignore"):
        study = Study(rig, table, Options())
        plot = _wilson(study, numbers)
        found, _ = study.correlations()
    ahead = outlook(rig, table, [each.settings for each in remaining])
    fit, limits = knowledge.quoted(found.correlation, found.joint), Limits.of(rig, study.points)
    return Insight(
        len(points),
        plot,
        _constants(fit, found.joint, limits),
        [*_remarks(fit, limits)] if fit else [*_overall(study)],
        _best(ahead.candidates, remaining),
        dict(zip(numbers, study.points.flags, strict=True)),
    )


def _wilson(study: Study, numbers: list[int]) -> Entry:
    stated, points = study.rig.method.wilson_exponent, study.points
    exponent = _USUAL_EXPONENT if stated == "fit" else stated
    fits = [wilson.classical(study.errors, one, exponent) for one in study.series]
    # One axis needs one stream; a series too short for a line cannot say which was varied.
    sides = [fit.varied for fit in fits if fit.slope is not None] or [
        *study.exchanger.service.held
    ][:1]
    varied = max(sorted(set(sides)), key=sides.count)
    side = varied.removeprefix("flow_")
    abscissa = wilson.abscissa(points, varied, study.rows)

    def drawn(series: Series, fit: wilson.WilsonPlot) -> Entry:
        lined = fit.slope is not None and fit.abscissa == abscissa
        return {
            "name": series.name,
            "points": [numbers[row] for row in series.rows],
            "x": wilson.read(points, abscissa)[series.rows] ** -exponent,
            "y": 1 / points[points.overall_key][series.rows],
            "line": {"intercept": fit.intercept, "slope": fit.slope, "r2": fit.r2}
            if lined
            else None,
        }

    series = [drawn(one, fit) for one, fit in zip(study.series, fits, strict=True)]
    return {
        "exponent": exponent,
        "side": side,
        "x_title": f"{side} {'flow in kg/s' if abscissa == varied else 'velocity in m/s'}",
        "y_title": f"1/{knowledge.overall(points).name} ({resistance_unit(points.overall_key)})",
        "series": plain(series),
    }


def _constants(tube: Correlation | None, joint: Correlation | None, limits: Limits) -> list[Entry]:
    """Of Nu = a Re^b Pr^c, and what the joint fit finds of the annulus film."""
    if tube is None:
        return []
    found = [(tube, "a", tube.a), (tube, "b", tube.b), (tube, "c", tube.c)]
    if joint and joint.annulus_factor is not None:
        found.append((joint, "annulus_factor", joint.annulus_factor))
    if joint and joint.annulus_level is not None:
        found.append((joint, "annulus_level", joint.annulus_level))
    return [
        {
            "name": name.replace("_level", " film, W/(m² K)").replace("_", " "),
            "text": figures(value, 3),
            "interval": _interval(fit, name, limits),
            "apparent": fit.apparent,
        }
        for fit, name, value in found
        if np.isfinite(value)
    ]


def _interval(fit: Correlation, name: str, limits: Limits) -> str:
    if name in fit.held:
        return "held"
    if not limits.known:
        return "unknown"
    if name not in fit.uncertainty or not np.isfinite(ends := fit.uncertainty[name].interval).all():
        return "not yet known"
    return " to ".join(figures(end, 3) for end in ends)


def _remarks(fit: Correlation, limits: Limits) -> Iterator[str]:
    if not fit.physical:
        yield "these constants are not physical yet; do not use them"
        return
    if fit.apparent:
        yield f"this fit is apparent, by {', '.join(fit.apparent_because)}: {knowledge.APPARENT}"
    if not limits.known:
        yield f"the uncertainty is unknown: {knowledge.UNKNOWN}"
    elif "b" not in fit.held:
        budget = {name: np.nan_to_num(x) ** 2 for name, x in fit.uncertainty["b"].budget.items()}
        total, scatter = sum(budget.values()), budget.pop(FIT, 0.0)
        if budget and scatter < (1 - _MOSTLY) * total:
            worst = max(budget, key=budget.__getitem__)
            source = label(worst) if worst in MEASURED else worst.replace("_", " ")
            yield f"b's interval comes mostly from limits of error, above all that of the {source}"


def _overall(study: Study) -> Iterator[str]:
    """For an exchanger whose energy balance gives no film: U so far, and what would give more."""
    points = study.points
    if "nu_tube" in points.results or not len(study.rows):
        return
    coefficient = knowledge.overall(points)
    values = points[coefficient.key][study.rows]
    ends = " to ".join(dict.fromkeys(figures(end, 3) for end in (values.min(), values.max())))
    yield f"{coefficient.name} so far: {ends} {coefficient.unit}"
    for note in knowledge.unlocking([*check_knowledge(study.rig, points)]):
        yield note["message"]


def _best(candidates: list[Candidate], remaining: Sequence[Condition]) -> Entry | None:
    if not candidates or candidates[0].gain <= 1:
        return None
    condition, narrowing = remaining[candidates[0].index], candidates[0].narrowing
    text = f"point {condition.number} ({condition}) would narrow the constants most"
    if narrowing and narrowing >= 0.01:
        text += f": the scatter's part in b by about {100 * narrowing:.0f}\xa0%"
    return {"number": condition.number, "text": text}
