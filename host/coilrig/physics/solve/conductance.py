"""The laws that an exchanger is rated by: a film on each side, or its UA as a whole.

Each answers one question about a balance: how much of the surface does it need?
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import exp
from typing import Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array, Mask, as_array, positive
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import ANY, PowerLaw, SinglePhaseLaw, Span
from coilrig.physics.network import Network, Zone

Columns = Mapping[str, Array]  # by point key, in default units
Changes = Mapping[str, float]  # of a law's constants, each on a scale where 1 is large
Rows = NDArray[np.intp] | slice

# The codes of a row that has no result.
FAILURES = (
    *("missing-input", "no-duty", "correction-range", "choked", "temperature-cross"),
    *("no-solution", "no-march", "property-range"),
)

_FLOW_SLACK = 1.02  # samples scatter about the points that a fit's range comes from
_PR_SLACK = 1.05
_SLACK_K = 1.0
_STEP = 1e-6
_USUAL_FOULING = 1e-4  # m2 K/W


@dataclass
class Rated:
    """Arrays by point key (temperatures in kelvin), and where each flag's code applies.

    `fill` is the surface that the duty needs, over the exchanger's own.
    """

    values: dict[str, Array]
    flags: dict[str, Mask]
    fill: Array

    @property
    def failed(self) -> Mask:
        return np.asarray(np.logical_or.reduce([self.flags[code] for code in FAILURES]))

    def take(self, rows: Rows) -> "Rated":
        return Rated(
            {key: column[rows] for key, column in self.values.items()},
            {code: where[rows] for code, where in self.flags.items()},
            self.fill[rows],
        )

    @staticmethod
    def joined(parts: list["Rated"]) -> "Rated":
        return Rated(
            {key: np.concatenate([part.values[key] for part in parts]) for key in parts[0].values},
            {key: np.concatenate([part.flags[key] for part in parts]) for key in parts[0].flags},
            np.concatenate([part.fill for part in parts]),
        )


def _outside(values: Array, span: Span, slack: float) -> Mask:
    return (values < span[0] / slack) | (values > span[1] * slack)


@dataclass(frozen=True)
class AnnulusFactor:
    """The annulus film is that of the rig's own law, times `factor`."""

    factor: float = 1.0

    def alpha(self, network: Network, point: Columns) -> Array:
        assert network.alpha_annulus is not None
        return self.factor * network.alpha_annulus

    def outside(self, point: Columns) -> Mask:
        return np.zeros(len(point["q_w"]), bool)  # the balance checks the rig's law

    def nudged(self, level: float, exponent: float) -> Self:
        return replace(self, factor=self.factor * exp(level))

    def lack(self, model: Exchanger) -> str | None:
        return None if model.annulus.film else _NO_ANNULUS_LAW

    def __str__(self) -> str:
        return f", annulus film x {self.factor:.4g}" * (self.factor != 1)


@dataclass(frozen=True)
class AnnulusByReynolds:
    """The annulus has a fitted Nu = a Re^b Pr^c, on its hydraulic diameter."""

    law: PowerLaw

    def alpha(self, network: Network, point: Columns) -> Array:
        assert network.outer_conduction is not None
        return self.law.nusselt(point["re_annulus"], point["pr_annulus"]) * network.outer_conduction

    def outside(self, point: Columns) -> Mask:
        return _outside(point["re_annulus"], self.law.re_range, _FLOW_SLACK)

    def nudged(self, level: float, exponent: float) -> Self:
        law = self.law
        return replace(self, law=replace(law, a=law.a * exp(level), b=law.b + exponent))

    def lack(self, model: Exchanger) -> str | None:
        if model.has_nusselt("annulus"):
            return None
        return (
            "the annulus's law needs its Re; give geometry.shell_inner_diameter, and the "
            "viscosity and conductivity of its fluid"
        )

    def __str__(self) -> str:
        return f", annulus Nu = {self.law.a:.4g} Re^{self.law.b:.4g} Pr^{self.law.c:.3g}"


@dataclass(frozen=True)
class AnnulusByFlow:
    """alpha = level (flow_annulus / flow)^exponent in W/(m2 K); without `flow`, the level."""

    level: float
    exponent: float = 0.0
    flow: float | None = None
    flow_range: Span = ANY

    def alpha(self, network: Network, point: Columns) -> Array:
        if self.flow is None:
            return np.full_like(network.ua, self.level)
        return self.level * (point["flow_annulus"] / self.flow) ** self.exponent

    def outside(self, point: Columns) -> Mask:
        if self.flow is None:
            return np.zeros(len(point["q_w"]), bool)
        return _outside(point["flow_annulus"], self.flow_range, _FLOW_SLACK)

    def nudged(self, level: float, exponent: float) -> Self:
        return replace(self, level=self.level * exp(level), exponent=self.exponent + exponent)

    def lack(self, model: Exchanger) -> str | None:
        if self.flow and model.service.changing == "annulus":
            return "a film that changes phase does not follow flow_annulus; give its level alone"
        return None

    def __str__(self) -> str:
        shape = f" (flow/{self.flow:.4g} kg/s)^{self.exponent:.4g}" if self.flow else ""
        return f", annulus film {self.level:.4g}{shape} W/(m2 K)"


Annulus = AnnulusFactor | AnnulusByReynolds | AnnulusByFlow

_BY_UA = 'or rate by a result\'s overall law, or by a stated UA, as in --correlation "ua=500"'
_NO_ANNULUS_LAW = (
    "no law gives this rig's annulus film; use a result's joint fit, add the film in W/(m2 K) to "
    f"the constants as annulus_level=3000, {_BY_UA}"
)


@dataclass(frozen=True)
class Films:
    """Nu = a Re^b Pr^c in the tube, the annulus film that goes with it, and any fitted fouling."""

    tube: PowerLaw
    annulus: Annulus = AnnulusFactor()
    pr_range: Span = ANY
    fouling: float = 0.0  # m2 K/W on the outer area, beyond what the rig file states
    as_printed: bool = False  # the film was found with d_o/d_i left out

    def suited(self, model: Exchanger) -> Exchanger:
        """`model` without an annulus law that this one replaces."""
        return model if isinstance(self.annulus, AnnulusFactor) else _without_film(model)

    def lack(self, model: Exchanger) -> str | None:
        """Why it cannot rate `model`, and what would let it."""
        surface, fluid = model.surface, model.tube.fluid
        if not (surface.tube and surface.wall and surface.area):
            keys = ("tube_inner_diameter", "tube_outer_diameter", "wall_conductivity")
            missing = ", ".join(key for key in keys if not getattr(surface.dimensions, key))
            return f"Nu = a Re^b Pr^c needs the tube's size; give {missing} in [geometry], {_BY_UA}"
        if not model.has_nusselt("tube"):
            return (
                f"Nu = a Re^b Pr^c needs the viscosity and conductivity of {fluid.name}; state "
                f"them in fluids.tube, {_BY_UA}"
            )
        return self.annulus.lack(model)

    def needs(
        self,
        model: Exchanger,
        network: Network | None,
        point: Columns,
        instead: SinglePhaseLaw | None = None,
    ) -> Rated:
        """The zones, with this law's film in the main one, or a heated liquid's `instead`."""
        assert network is not None and network.conduction is not None and model.surface.tube
        re, pr = point["re_tube"], point["pr_tube"]
        if instead:
            nu = instead.nusselt(re, pr, model.surface.tube, True)
        else:
            nu = self.tube.nusselt(re, pr)
        alpha, outer = nu * network.conduction, self.annulus.alpha(network, point)
        wall = replace(network.wall, resistance=network.wall.resistance + self.fouling)
        main = Zone(network.ua, alpha * wall.ratio if self.as_printed else alpha)
        areas = [zone.area(wall, outer) for zone in (main, *network.sides)]
        area = sum(areas[1:], areas[0])
        whole = sum((side.ua for side in network.sides), network.ua)
        metres = (model.surface.length or np.nan) / network.area
        # U is as a reduction has it, which parts the zones only beside a law of the rig's.
        ua, under = (whole, area) if network.alpha_annulus is None else (network.ua, areas[0])
        values = {
            **{key: side * metres for key, side in zip(_SIDE_ZONES, areas[1:], strict=False)},
            "ua_w_k": ua,
            "ua_total_w_k": whole,
            "u_w_m2k": ua / under,
            "nu_tube": nu,
            "alpha_tube_w_m2k": alpha,
            "alpha_annulus_w_m2k": outer,
        }
        if network.outer_conduction is not None:
            values["nu_annulus"] = outer / network.outer_conduction
        beyond = _outside(re, self.tube.re_range, _FLOW_SLACK)
        beyond |= _outside(pr, self.pr_range, _PR_SLACK)
        flags = {
            "out-of-range": beyond & (instead is None),
            "annulus-out-of-range": self.annulus.outside(point),
        }
        return Rated(values, flags, area / network.area)

    def nudged(self, changes: Changes) -> Self:
        """`a` and `annulus` change by their logarithms."""
        a, b, c, level, exponent, fouling = (
            changes.get(name, 0.0)
            for name in ("a", "b", "c", "annulus", "annulus_exponent", "fouling")
        )
        tube = self.tube
        return replace(
            self,
            tube=replace(tube, a=tube.a * exp(a), b=tube.b + b, c=tube.c + c),
            annulus=self.annulus.nudged(level, exponent),
            fouling=self.fouling + fouling * _USUAL_FOULING,
        )

    def __str__(self) -> str:
        tube, fouled = self.tube, f", fouling {self.fouling:.3g} m2 K/W" * bool(self.fouling)
        return f"Nu = {tube.a:.5g} Re^{tube.b:.5g} Pr^{tube.c:.5g}{self.annulus}{fouled}"


_SIDE_ZONES = ("l_subcool_m", "l_superheat_m")


@dataclass(frozen=True)
class OverallLaw:
    """1/UA = r0 + r_tube flow_tube^-n + r_annulus flow_annulus^-n, in K/W with flows in kg/s.

    That is the UA of `area`, if one is known; another area has the same U. `ranges` are by point
    key, in default units.
    """

    r0: float
    r_tube: float = 0.0
    r_annulus: float = 0.0
    exponent: float = 0.8
    ranges: Mapping[str, Span] = field(default_factory=dict)
    area: float | None = None

    @property
    def slopes(self) -> dict[str, float]:
        """By the flows that it depends on."""
        both = {"flow_tube": self.r_tube, "flow_annulus": self.r_annulus}
        return {flow: slope for flow, slope in both.items() if slope}

    def suited(self, model: Exchanger) -> Exchanger:
        return _without_film(model)  # so that the balance gives the UA of all zones together

    def lack(self, model: Exchanger) -> str | None:
        if self.area and not model.surface.area:
            return "a U needs an area; give geometry.area, or --area"
        return None

    def resistance(self, point: Columns) -> Array:
        terms = (slope * point[flow] ** -self.exponent for flow, slope in self.slopes.items())
        return as_array(sum(terms, np.full_like(point["ua_w_k"], self.r0)))

    def beyond(self, point: Columns) -> dict[str, Mask]:
        """Where each quantity is outside its range."""
        return {
            key: _outside(point[key], (low, high), _FLOW_SLACK)
            if key.startswith("flow")
            else (point[key] < low - _SLACK_K) | (point[key] > high + _SLACK_K)
            for key, (low, high) in self.ranges.items()
            if key in point
        }

    def needs(
        self,
        model: Exchanger,
        network: Network | None,
        point: Columns,
        instead: SinglePhaseLaw | None = None,
    ) -> Rated:
        area, needed = model.surface.area, point["ua_w_k"]
        ua = (area / self.area if area and self.area else 1.0) / positive(self.resistance(point))
        values = {"ua_w_k": needed, "ua_total_w_k": needed, "ua_available_w_k": ua}
        if area:
            values["u_w_m2k"] = ua / area
        nowhere = np.zeros(len(needed), bool)
        beyond = np.logical_or.reduce([nowhere, *self.beyond(point).values()])
        return Rated(values, {"out-of-range": beyond, "annulus-out-of-range": nowhere}, needed / ua)

    def nudged(self, changes: Changes) -> Self:
        """The slopes change by their logarithms, and `r0` by a share of a typical resistance."""
        terms = (abs(r) * self.ranges[flow][0] ** -self.exponent for flow, r in self.slopes.items())
        return replace(
            self,
            r0=self.r0 + changes.get("r0", 0.0) * sum(terms, abs(self.r0)),
            r_tube=self.r_tube * exp(changes.get("flow_tube", 0.0)),
            r_annulus=self.r_annulus * exp(changes.get("flow_annulus", 0.0)),
        )

    def __str__(self) -> str:
        if self.slopes:
            terms = (f" + {r:.4g} {flow}^-{self.exponent:.3g}" for flow, r in self.slopes.items())
            return f"1/UA = {self.r0:.4g}{''.join(terms)} K/W, flows in kg/s"
        if self.area:
            return f"U = {1 / (self.r0 * self.area):.5g} W/(m2 K)"
        return f"UA = {1 / self.r0:.5g} W/K"


Law = Films | OverallLaw
SomeLaw = TypeVar("SomeLaw", bound=Law)


def log_slopes(value: Callable[[SomeLaw], Array], law: SomeLaw, names: Iterable[str]) -> Array:
    """d ln(value) for a unit change of each constant, a row a point."""

    def ratio(name: str) -> Array:
        up, down = (cast(SomeLaw, law.nudged({name: step})) for step in (_STEP, -_STEP))
        return value(up) / value(down)

    return as_array(np.log(np.column_stack([ratio(name) for name in names])) / (2 * _STEP))


def _without_film(model: Exchanger) -> Exchanger:
    return replace(model, annulus=replace(model.annulus, film=None))
