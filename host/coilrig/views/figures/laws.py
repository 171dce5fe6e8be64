"""The fitted correlations of a result, as the figures and the page use them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.result.tables import fits_of
from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.point_sets import Entry


@dataclass(frozen=True)
class Law:
    """Nu = a Re^b Pr^c. `kind` is "energy-balance", "joint" or "annulus"."""

    kind: str
    solution: str | None
    fit: Entry

    @property
    def side(self) -> str:
        return "annulus" if self.kind == "annulus" else "tube"

    @property
    def measured(self) -> bool:
        """False for the rig file's own annulus correlation, restated as a power law."""
        return "band" in self.fit

    @property
    def sound(self) -> bool:
        return self.measured and bool(self.fit["identifiable"] and self.fit["physical"])

    def nusselt(self, re: Array, pr: Array) -> Array:
        ln_a, b, c = as_array([self.fit[key] for key in ("ln_a", "b", "c")])
        return as_array(np.exp(ln_a + b * np.log(re) + c * np.log(pr)))

    def band(self) -> tuple[Array, ...]:
        """Re, Nu and the ends of Nu's interval, at the central Pr."""
        return tuple(as_array(self.fit["band"][key]) for key in ("re", "nu", "low", "high"))


def laws_of(result: Entry) -> Iterator[Law]:
    """Several solutions need not share a correlation, so their pooled fits are left out."""
    several = len(result["solutions"]) > 1
    for kind, solution, fit in fits_of(result):
        if (solution is not None) == several:
            yield Law(kind, solution, fit)
