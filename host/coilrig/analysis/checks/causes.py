"""What a check of the method's assumptions finds."""

from dataclasses import dataclass

import numpy as np

from coilrig.analysis.points.findings import Finding
from coilrig.analysis.points.steady import Index

MATTERS = 0.05  # of a film


@dataclass(frozen=True)
class Cause:
    """A finding that makes the fits of its points apparent ones."""

    finding: Finding
    unseen: Index | None = None  # rows that a check on a sample did not look at
    spares_joint: bool = False  # the joint fit allows for it

    def taints(self, rows: Index, *, joint: bool = False) -> bool:
        """Of a fit to these rows. One of which no point was looked at gets no benefit of doubt."""
        found = np.isin(rows + 1, self.finding["points"]).any()
        unseen = self.unseen is not None and np.isin(rows, self.unseen).all()
        return bool(found or unseen) and not (joint and self.spares_joint)
