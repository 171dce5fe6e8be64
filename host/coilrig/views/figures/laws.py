"""The fitted correlations of a result, as the summary, the figures and the page use them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.fits import AnnulusLaw, Correlations
from coilrig.analysis.fitting.laws import area_ratio, network_of, outer_shape
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.result.records import Result
from coilrig.physics.arrays import Array, as_array, positive
from coilrig.physics.streams import SideName
from coilrig.views.knowledge import quoted

Kind = Literal["energy-balance", "joint", "annulus"]


@dataclass(frozen=True)
class Law:
    """Nu = a Re^b Pr^c, fitted to measurements."""

    kind: Kind
    solution: str | None
    fit: Correlation

    @property
    def side(self) -> SideName:
        return "annulus" if self.kind == "annulus" else "tube"

    @property
    def sound(self) -> bool:
        return self.fit.sound

    @property
    def rows(self) -> Index:
        return self.fit.points - 1

    @property
    def observed(self) -> str:
        """What its deviations are of."""
        return "U" if self.kind == "joint" else "Nu"

    def fitted(self, points: Points) -> Array:
        """The law's Nu at every point."""
        re, pr = (np.log(points[f"{group}_{self.side}"]) for group in ("re", "pr"))
        return as_array(np.exp(self.fit.ln_a + self.fit.b * re + self.fit.c * pr))

    def measured(self, points: Points) -> Array:
        """Each point's own Nu: for a joint fit, what its U leaves after the fitted annulus film."""
        if self.kind != "joint":
            return as_array(points[f"nu_{self.side}"])
        network, every = network_of(points), np.arange(len(points.mask))
        spare = 1 - area_ratio(network, every, np.zeros(len(every)), self.annulus_film(points))
        whole = sum((zone.ua for zone in network.sides), network.ua)
        spare -= (self.fit.fouling_m2k_w or 0.0) * whole / network.area
        resistance = positive(spare * network.area / network.ua)
        assert network.conduction is not None
        return as_array(network.wall.ratio / resistance / network.conduction)

    def annulus_film(self, points: Points) -> Array:
        """Of a joint fit, at every point."""
        fit = self.fit
        if fit.annulus_level is None:
            return as_array((fit.annulus_factor or 1.0) * points["alpha_annulus_w_m2k"])
        x, scale = (each / np.exp(np.log(each[self.rows]).mean()) for each in outer_shape(points))
        return as_array(fit.annulus_level * scale * x ** (fit.annulus_exponent or 0.0))


def fits_of(result: Result) -> Iterator[tuple[Kind, str | None, Correlation | AnnulusLaw]]:
    """Every fit, pooled and then by solution. A lone solution's would repeat the pooled ones."""
    pooled = Correlations(result.correlation, result.joint, result.annulus_correlation)
    labels = result.points.operating.labels["solution"]
    used = {labels[row] for row in np.flatnonzero(result.points.reduced.has_u)}
    for group in (pooled, *(result.solutions if len(used) > 1 else ())):
        kinds: dict[Kind, Correlation | AnnulusLaw | None] = {
            "energy-balance": group.correlation,
            "joint": group.joint,
            "annulus": group.annulus_correlation,
        }
        yield from ((kind, group.solution, fit) for kind, fit in kinds.items() if fit)


def laws_of(result: Result) -> Iterator[Law]:
    """Several solutions need not share a correlation, so their pooled fits are left out."""
    several = len(result.solutions) > 1
    for kind, solution, fit in fits_of(result):
        if isinstance(fit, Correlation) and (solution is not None) == several:
            yield Law(kind, solution, fit)


def quoted_laws(result: Result) -> list[Law]:
    """The energy-balance fits, as `coilrig push` sends; the joint fit where it alone is sound."""
    laws = list(laws_of(result))
    fits = {(law.solution, law.kind): law.fit for law in laws}
    return [
        law
        for law in laws
        if law.kind == "annulus"
        or law.fit
        is quoted(fits.get((law.solution, "energy-balance")), fits.get((law.solution, "joint")))
    ]
