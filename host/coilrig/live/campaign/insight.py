"""What the points so far say: the Wilson plot, the constants, and the best point to take next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coilrig.analysis.fitting import wilson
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
    ahead = outlook(rig, table, [each.settings for each in remaining])
    return Insight(
        len(points),
        plot,
        _constants(plain(ahead.correlation), plain(ahead.joint)),
        _remarks(plain(ahead.correlation)),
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

    def drawn(series: Series, fit: wilson.WilsonPlot) -> Entry:
        lined = fit.slope is not None and fit.varied == varied
        return {
            "name": series.name,
            "points": [numbers[row] for row in series.rows],
            "x": wilson.read(points, wilson.abscissa(points, varied, series.rows))[series.rows]
            ** -exponent,
            "y": 1 / points[points.overall_key][series.rows],
            "line": {"intercept": fit.intercept, "slope": fit.slope, "r2": fit.r2}
            if lined
            else None,
        }

    series = [drawn(one, fit) for one, fit in zip(study.series, fits, strict=True)]
    return {"exponent": exponent, "side": side, "series": plain(series)}


def _constants(tube: Entry | None, joint: Entry | None) -> list[Entry]:
    """Of Nu = a Re^b Pr^c, and the joint fit's factor on the annulus correlation."""
    entries = []
    for name, fit in (("a", tube), ("b", tube), ("c", tube), ("annulus_factor", joint)):
        if fit is None or fit.get(name) is None:
            continue
        low, high = fit["uncertainty"].get(name, {}).get("interval") or (None, None)
        known = "held" if name in fit["held"] else "not yet known"
        if low is not None and high is not None:
            known = f"{figures(low, 3)} to {figures(high, 3)}"
        entries.append(
            {"name": name.replace("_", " "), "text": figures(fit[name], 3), "interval": known}
        )
    return entries


def _remarks(tube: Entry | None) -> list[str]:
    if tube is None:
        return []
    if not tube["physical"]:
        return ["these constants are not physical yet; do not use them"]
    if "b" in tube["held"]:
        return []
    budget = {name: (x or 0.0) ** 2 for name, x in tube["uncertainty"]["b"]["budget"].items()}
    total, scatter = sum(budget.values()), budget.pop("fit", 0.0)
    if not budget or scatter >= (1 - _MOSTLY) * total:
        return []
    worst = max(budget, key=budget.__getitem__)
    source = label(worst) if worst in MEASURED else worst.replace("_", " ")
    return [f"b's interval comes mostly from limits of error, above all that of the {source}"]


def _best(candidates: list[Candidate], remaining: Sequence[Condition]) -> Entry | None:
    if not candidates or candidates[0].gain <= 1:
        return None
    condition, narrowing = remaining[candidates[0].index], candidates[0].narrowing
    text = f"point {condition.number} ({condition}) would narrow the constants most"
    if narrowing and narrowing >= 0.01:
        text += f": the scatter's part in b by about {100 * narrowing:.0f}\xa0%"
    return {"number": condition.number, "text": text}
