"""What an analysis returns."""

from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from coilrig.analysis.points.reduction import Points
from coilrig.analysis.result.document import as_document
from coilrig.analysis.result.records import Result
from coilrig.rig.measurements import Measurements, Window
from coilrig.rig.model import Rig


@dataclass(repr=False)
class Analysis:
    """`result` holds the records. `document` is result.json, and `analysis[key]` reads it."""

    rig: Rig
    measurements: Measurements
    result: Result
    files: list[Path] = field(default_factory=list)  # what was written

    @property
    def points(self) -> Points:
        return self.result.points.reduced

    @property
    def windows(self) -> list[Window]:
        """One for each point of a log, and none for a table of points."""
        return self.result.points.operating.windows

    @cached_property
    def document(self) -> dict[str, Any]:
        return as_document(self.result)

    def __getitem__(self, key: str) -> Any:
        return self.document[key]

    def _repr_html_(self) -> str:
        """How a notebook shows it. The views stand above this layer, so they are found by name."""
        return str(import_module("coilrig.views.report.page").render_notebook(self))

    def __repr__(self) -> str:
        points, warnings = len(self.result.points), len(self.result.warnings)
        return f"<Analysis of {self.rig.id}: {points} points, {warnings} warnings>"
