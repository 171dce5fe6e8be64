"""What an analysis returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coilrig.analysis.points.reduction import Points
from coilrig.rig.measurements import Measurements, Window
from coilrig.rig.model import Rig

FORMAT = 1

# Every point has these, null where its service lacks one.
POINT_KEYS = (
    "t_sat_c",
    "q_w",
    "m_vapor_kg_s",
    "lmtd_k",
    "l_subcool_m",
    "u_w_m2k",
    "ua_w_k",
    "re_annulus",
    "pr_annulus",
    "nu_annulus",
    "alpha_annulus_w_m2k",
    "re_tube",
    "pr_tube",
    "nu_tube",
    "alpha_tube_w_m2k",
)


@dataclass(repr=False)
class Analysis:
    """`document` is result.json in plain Python types, and `analysis[key]` reads it.

    `windows` has an entry for each point of a log, and none for a table of points.
    """

    rig: Rig
    measurements: Measurements
    windows: list[Window]
    points: Points
    document: dict[str, Any]
    files: list[Path] = field(default_factory=list)  # what was written

    def __getitem__(self, key: str) -> Any:
        return self.document[key]

    def __repr__(self) -> str:
        points, warnings = len(self["points"]), len(self["warnings"])
        return f"<Analysis of {self.rig.id}: {points} points, {warnings} warnings>"
