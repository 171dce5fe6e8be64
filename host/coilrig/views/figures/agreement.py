"""How closely the fits return the measurements: parity plots and residuals."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array
from coilrig.physics.flags import Flag
from coilrig.views.figures.chart import Axis, Chart, Note, Panel, Trace
from coilrig.views.figures.correlation import drawn_laws
from coilrig.views.figures.labels import percent
from coilrig.views.figures.laws import Law
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.figures.style import DASHED_RULE, RULE

_TOLERANCES = (0.01, 0.02, 0.05, 0.1)  # the widest that shows in the frame is drawn
_UNSOUND = " The fit is not to be relied on, however closely it returns its own points."


def charts(points: PointSets) -> Iterator[Chart]:
    laws = list(drawn_laws(points))
    for law, ending, whose in laws:
        side, rows = law.side, law.rows
        measured, fitted = law.measured(points.reduced), law.fitted(points.reduced)
        if not (np.isfinite(fitted[rows]).all() and np.isfinite(measured[rows]).any()):
            continue
        doubt = _UNSOUND * (not law.sound)
        caption = f"Fitted against measured Nusselt number in the {side}{whose}.{doubt}"
        titles = f"Measured Nu in the {side}", f"Fitted Nu in the {side}"
        yield _parity(points, f"parity{ending}", caption, titles, measured, fitted, rows)
        yield _residuals(
            points, law, 100 * (measured / fitted - 1), f"residuals{ending}", whose + "." + doubt
        )
    if duty := points.result.duty:
        rows, simulated = duty.points - 1, np.full(len(points["q_w"]), np.nan)
        simulated[rows] = duty.simulated_w
        caption = (
            "The duty that the fitted films would pass at the measured temperature differences, "
            f"against the measured duty; rms deviation {percent(duty.rms_deviation)}."
        ) + _UNSOUND * (not all(law.sound for law, _, _ in laws))
        titles = "Measured duty, W", "Simulated duty, W"
        yield _parity(points, "duty", caption, titles, points["q_w"], simulated, rows)


def _parity(
    points: PointSets,
    name: str,
    caption: str,
    titles: tuple[str, str],
    measured: Array,
    fitted: Array,
    rows: Index,
) -> Chart:
    both = np.append(measured[rows], fitted[rows])
    low, high = np.nanmin(both), np.nanmax(both)
    showing = [share for share in _TOLERANCES if share < (high / low - 1) / 2]
    share, ends = max(showing, default=_TOLERANCES[0]), np.array([0.0, 2 * high])
    including = (min(low, high / (1 + 2 * share)), high)
    traces = [
        *points.traces(measured, fitted, rows),
        Trace(ends, ends, RULE, "equal", guide=True),
        *(
            Trace(ends, ends * factor, DASHED_RULE, f"±{100 * share:g} %", guide=True)
            for factor in (1 - share, 1 + share)
        ),
    ]
    x, y = (Axis(title, including=including) for title in titles)
    return Chart(name, caption, x, [Panel(y, traces)])


def _residuals(points: PointSets, law: Law, residuals: Array, name: str, rest: str) -> Chart:
    rows, re = law.rows, points[f"re_{law.side}"]
    outliers = rows[points.reduced.flagged(Flag.OUTLIER)[rows]]
    largest = max(float(np.nanmax(np.abs(residuals[rows]))), 0.01)
    zero = Trace([re[rows].min() / 2, re[rows].max() * 2], [0, 0], RULE, guide=True)
    panel = Panel(
        Axis("Deviation of Nu from the fit, %", including=(-largest, largest)),
        [*points.traces(re, residuals, rows), zero],
        notes=[Note(str(row + 1), re[row], residuals[row]) for row in outliers],
    )
    caption = (
        f"Residuals of the fit in the {law.side}{rest} A pattern within or between series is "
        "something that the power law does not describe."
    ) + " Numbers mark the points flagged as outliers." * bool(len(outliers))
    return Chart(name, caption, Axis(f"Reynolds number in the {law.side}", log=True), [panel])
