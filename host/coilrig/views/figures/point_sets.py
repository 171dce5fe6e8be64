"""The points of an analysis, grouped so that a series looks the same in every figure."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.points.steady import Index
from coilrig.analysis.result.analysis import Analysis
from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.views import knowledge
from coilrig.views.figures.chart import Trace
from coilrig.views.figures.style import LEFT_OUT, SERIES, Style

_MOST_BARS = 120  # more error bars would hide the points


@dataclass(frozen=True)
class Group:
    label: str
    rows: Index
    style: Style


class PointSets:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.result, self.reduced = analysis, analysis.result, analysis.points
        self.limits = knowledge.Limits.of(analysis.rig, self.reduced)
        self.several_solutions = len(self.result.solutions) > 1
        self.solutions = self.result.points.operating.labels["solution"]
        self.groups = self._groups()

    def __getitem__(self, key: str) -> Array:
        """As measured, found or inferred; NaN where this exchanger does not give it."""
        for name in (key, f"inferred_{key}"):
            for columns in (self.reduced.results, self.reduced.inputs):
                if name in columns:
                    return as_array(columns[name])
        return np.full(len(self.solutions), np.nan)

    def has(self, key: str) -> bool:
        return bool(np.isfinite(self[key]).any())

    def label(self, series: str, solution: str | None) -> str:
        return ", ".join(filter(None, (solution if self.several_solutions else None, series)))

    def expanded(self, key: str) -> Array:
        return knowledge.expanded(self.result, self.limits, key)

    def bars(self, key: str) -> Array | None:
        """Half-widths, unless they are unknown or too many."""
        sizes = self.expanded(key)
        return sizes if 0 < np.isfinite(sizes).sum() <= _MOST_BARS else None

    def traces(
        self,
        x: Array,
        y: Array,
        among: Index | None = None,
        bars: Array | None = None,
        kept: Mask | None = None,
    ) -> Iterator[Trace]:
        """Markers for each group, given a value for every point; `bars` are half-widths in y.

        A point that is not `kept`, which by default is one without a U, shows as left out.
        """
        shown, kept = np.isfinite(x + y), self.reduced.has_u if kept is None else kept
        if among is not None:
            shown &= np.isin(np.arange(len(x)), among)
        groups = [Group(one.label, one.rows[kept[one.rows]], one.style) for one in self.groups]
        for group in (*groups, Group("left out", np.flatnonzero(~kept), LEFT_OUT)):
            if len(rows := group.rows[shown[group.rows]]):
                ends = None if bars is None else ((y - bars)[rows], (y + bars)[rows])
                yield Trace(x[rows], y[rows], group.style, group.label, y_interval=ends)

    def _groups(self) -> list[Group]:
        """By series or, if there are more than styles to tell apart, by solution or not at all."""
        rows, series = np.flatnonzero(self.reduced.has_u), self.result.points.series
        for names in (
            [self.label(series[row], self.solutions[row]) or "no series" for row in rows],
            [self.solutions[row] or "measured" for row in rows],
            ["measured"] * len(rows),
        ):
            if len(set(names)) <= len(SERIES):
                break
        labels = np.array(names, object)
        return [
            Group(name, rows[labels == np.array(name, object)], style)
            for name, style in zip(dict.fromkeys(names), SERIES, strict=False)
        ]
