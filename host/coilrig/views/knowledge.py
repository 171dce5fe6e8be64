"""What a result can claim and what it lacks, worded once for every view."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.forms import Form
from coilrig.analysis.points.findings import Finding
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.result.records import Result
from coilrig.analysis.uncertainty import budgets
from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.physics.arrays import Array, Mask
from coilrig.rig.model import Rig

APPARENT = (
    "it describes this exchanger under the method's assumptions, and is no film coefficient to "
    "publish"
)
UNKNOWN = "the rig file states no limits of error"
STATE_LIMITS = f"The uncertainty is unknown: {UNKNOWN}. Give each channel its limit."


@dataclass(frozen=True)
class Coefficient:
    """A point key that can be the main result. `symbol` is for terminals, `name` for pages."""

    key: str
    symbol: str
    name: str
    unit: str = "W/(m² K)"


COEFFICIENTS = {
    each.key: each
    for each in (
        Coefficient("alpha_tube_w_m2k", "alpha_tube", "α in the tube"),
        Coefficient("alpha_annulus_w_m2k", "alpha_annulus", "α in the annulus"),
        Coefficient("u_w_m2k", "U", "U"),
        Coefficient("ua_w_k", "UA", "UA", "W/K"),
    )
}


@dataclass(frozen=True)
class Limits:
    """Scatter says nothing of a sensor's bias, so with no limit at all nothing is `known`."""

    known: bool
    lacking: list[str]  # the readings in use that have none

    @classmethod
    def of(cls, rig: Rig, points: Points) -> Self:
        taps, channels = ["p_tube_out"] * ("friction_multiplier" in points.results), rig.channels
        read = [name for name in (*points.needed, *taps) if name != "t_ambient"]
        lacking = [name for name in read if name not in channels or not channels[name].limit]
        return cls(len(lacking) < len(read), lacking)

    @property
    def caveat(self) -> str:
        """A clause for any figure of uncertainty that is too small for want of some limits."""
        return f"; too small, as no limit is stated for {', '.join(self.lacking)}" * bool(
            self.lacking
        )

    @property
    def intervals(self) -> str:
        """What the interval of a fitted constant holds."""
        if self.known:
            return f"95 % intervals{self.caveat}"
        return "95 % intervals from scatter alone, which are not the uncertainty"


def headline(result: Result) -> Coefficient:
    """The film that the balance solves for; where no point has one, U or UA."""
    return COEFFICIENTS[result.uncertainty.key]


def overall(points: Points) -> Coefficient:
    return COEFFICIENTS[points.overall_key]


def stated_at(points: Points, key: str) -> Mask:
    """The points whose value of this coefficient stands."""
    return points.has_u if key == points.overall_key else points.usable


def expanded(result: Result, limits: Limits, key: str) -> Array:
    """Each point's expanded uncertainty, or NaN where it is unknown."""
    table = result.points
    if not limits.known or key not in table.budgets:
        return np.full(len(table), np.nan)
    size = COVERAGE * budgets.standard(table.budgets[key], table.reduced[key])
    return np.where(size > 0, size, np.nan)


def typical_uncertainty(result: Result) -> float:
    """Expanded and relative, of the headline result: the median over the points."""
    shares = budgets.relative_expanded(result.points.reduced, result.points.budgets)
    return float(np.median(shares)) if len(shares) else np.nan


def why_apparent(fit: Correlation) -> str:
    return f"{APPARENT} (see {', '.join(fit.apparent_because) or 'the warnings'})"


def forms_of(result: Result) -> Iterator[tuple[str, list[Form]]]:
    """Each ranking of forms that offers a choice, after words that say whose it is."""
    groups = [(f" for {one.solution}", one.forms) for one in result.solutions]
    for whose, forms in groups if len(groups) > 1 else [("", result.forms)]:
        if len(forms) > 1:
            yield whose, forms


def lumped_fits(result: Result) -> Iterator[tuple[str, Correlation]]:
    """Of a marching result: the consistent fits that a device takes, and whose each is."""
    if lumped := result.consistent:
        groups = [(f" for {x.solution}", x.correlation, x.joint) for x in lumped.solutions]
        pooled = [("", lumped.correlation, lumped.joint)]
        for whose, balance, joint in groups if len(groups) > 1 else pooled:
            if fit := quoted(balance, joint):
                yield whose, fit


def quoted(balance: Correlation | None, joint: Correlation | None) -> Correlation | None:
    """The energy-balance fit, unless the joint fit alone exists or is sound."""
    return joint if balance is None or (joint and joint.sound and not balance.sound) else balance


def unlocking(warnings: list[Finding]) -> list[Finding]:
    """The notes that name what more the rig file would have to say."""
    return [each for each in warnings if each["code"] == "unlock"]


def why_no_correlation(result: Result) -> str:
    points = result.points.reduced
    if not points.has_u.any():
        return "No point is usable, so there is no correlation. The warnings say why."
    if "nu_tube" not in points.results and unlocking(result.warnings):
        return "There is no correlation, as these points and this rig file give no tube film."
    used = int(points.usable.sum())
    if not used:
        return (
            f"There is no correlation: the points have a {overall(points).name}, but the energy "
            "balance leaves none of them a film. The warnings say why."
        )
    return (
        f"There is no correlation: {used} usable point{'s' * (used > 1)} cannot give one. Take "
        "more, over a wide range of flow."
    )


def exchanger_facts(result: Result) -> Iterator[str]:
    """Short phrases that say what was analysed."""
    exchanger = result.points.reduced.exchanger
    service, area = exchanger.service, exchanger.surface.area
    for side, fluid in result.exchanger.fluids.items():
        change = (" condensing" if service.hot == side else " boiling") * (service.changing == side)
        yield f"{fluid}{change} {'in' if side == 'tube' else 'outside'} the tube"
    stated = result.points.reduced.inputs.get("counterflow")
    if stated is not None and np.isfinite(stated).any():
        yield "each point in its own arrangement"
    elif service.changing != "annulus":
        yield result.exchanger.arrangement
    yield f"outer area {area:.4g} m²" if area else "area unknown"
