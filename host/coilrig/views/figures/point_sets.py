"""The points of an analysis, grouped so that a series looks the same in every figure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coilrig.analysis.result.analysis import Analysis
from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Trace
from coilrig.views.figures.style import LEFT_OUT, SERIES, Style

Entry = Mapping[str, Any]  # a part of result.json
Rows = NDArray[np.intp]

_MOST_BARS = 120  # more error bars would hide the points


@dataclass(frozen=True)
class Group:
    label: str
    rows: Rows
    style: Style


def rows_of(entry: Entry) -> Rows:
    return np.array(entry["points"], np.intp) - 1


def series_label(entry: Entry, several_solutions: bool) -> str:
    solution = entry["solution"] if several_solutions else None
    return ", ".join(filter(None, (solution, entry["series"])))


class PointSets:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.result = analysis, analysis.document
        self.several_solutions = len(self.result["solutions"]) > 1
        self.used = np.flatnonzero(analysis.points.usable)
        self.groups = self._groups()

    def __getitem__(self, key: str) -> Array:
        return as_array(self.analysis.points[key])

    def expanded(self, key: str) -> Array:
        """The expanded uncertainty, or NaN where there is none."""
        entries = (point["uncertainty"].get(key) for point in self.result["points"])
        return as_array([(entry and entry["expanded"]) or np.nan for entry in entries])

    def has_bars(self, key: str, among: Rows | None = None) -> bool:
        rows = self.used if among is None else among
        return len(rows) <= _MOST_BARS and bool(np.isfinite(self.expanded(key)[rows]).any())

    def traces(
        self, x: Array, y: Array, among: Rows | None = None, bars: Array | None = None
    ) -> Iterator[Trace]:
        """Markers for each group, given a value for every point; `bars` are half-widths in y."""
        shown = np.isfinite(x + y)
        if among is not None:
            shown &= np.isin(np.arange(len(x)), among)
        for group in self.groups:
            if len(rows := group.rows[shown[group.rows]]):
                ends = None if bars is None else ((y - bars)[rows], (y + bars)[rows])
                yield Trace(x[rows], y[rows], group.style, group.label, y_interval=ends)

    def _groups(self) -> list[Group]:
        """By series or, if there are more than styles to tell apart, by solution or not at all."""
        points = [self.result["points"][row] for row in self.used]
        for names in (
            [series_label(point, self.several_solutions) or "no series" for point in points],
            [point["solution"] or "measured" for point in points],
            ["measured"] * len(points),
        ):
            if len(set(names)) <= len(SERIES):
                break
        labels = np.array(names, object)
        groups = [
            Group(name, self.used[labels == np.array(name, object)], style)
            for name, style in zip(dict.fromkeys(names), SERIES, strict=False)
        ]
        return [*groups, Group("left out", np.flatnonzero(~self.analysis.points.usable), LEFT_OUT)]
