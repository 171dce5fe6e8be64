"""The laws that a march assumes, and the rival laws whose spread is its error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from coilrig.physics import friction
from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.films import boiling, condensing
from coilrig.physics.films.laws import Changing, Setting, SinglePhaseLaw, reynolds
from coilrig.physics.films.single_phase import by_regime
from coilrig.physics.fluids.base import Phase, Saturation
from coilrig.physics.surfaces.base import Duct

Shape = Callable[[Changing], Array]
State = TypeVar("State")

LIQUID_FILM, VAPOR_FILM = "liquid_zone_film", "vapor_zone_film"
# Standard errors. The liquid is laminar as a rule, where an entry length moves its film so much;
# the vapour is often in the transition, where published laws differ by more.
_ZONE_ERRORS = {LIQUID_FILM: 0.1, VAPOR_FILM: 0.2}
_UNIFORM, _HOMOGENEOUS = "film_uniform", "friction_homogeneous"


def _uniform(at: Changing) -> Array:
    return as_array(np.ones(np.shape(at.quality)))


_FRICTION_RIVALS: Mapping[str, friction.TwoPhaseFriction] = {
    "friction_friedel": friction.friedel,
    "friction_lockhart_martinelli": friction.lockhart_martinelli,
    _HOMOGENEOUS: friction.homogeneous,
}
# The film's usual shape along the tube, and its rivals. No boiling law has earned the first place.
_SHAPES: Mapping[Setting, tuple[Shape, Mapping[str, Shape]]] = {
    "condensing inside": (
        condensing.shah,
        {_UNIFORM: _uniform, "film_cavallini": condensing.cavallini},
    ),
    "boiling inside": (
        _uniform,
        {"film_convective": boiling.convective_enhancement, "film_nucleate": boiling.cooper},
    ),
}


def doubts(setting: Setting | None) -> dict[str, float]:
    """How far one standard error of the model leans towards each rival.

    Among n rivals each weighs 1/sqrt(n), so together they give the root mean square of the
    differences from the usual law.
    """
    if setting is None:
        return {_UNIFORM: 3**-0.5}
    groups = _FRICTION_RIVALS, _SHAPES[setting][1]
    weights = {name: len(group) ** -0.5 for group in groups for name in group}
    zones = [LIQUID_FILM, *[VAPOR_FILM] * (setting == "boiling inside")]
    return weights | {name: _ZONE_ERRORS[name] for name in zones}


@dataclass(frozen=True)
class Model:
    """`leanings` mix rivals into the usual laws in the logarithm: at 1 a rival takes over."""

    cells: int = 32  # in the zone whose film is sought
    tolerance: float = 1e-9
    pressure_drop: bool = True
    local_film: bool = True  # or else one that is uniform along its zone
    zone_films: bool = True  # by regime and curvature, or else as the lumped balances take them
    leanings: Mapping[str, float] = field(default_factory=dict)

    @property
    def liquid_cells(self) -> int:
        return max(self.cells // 4, 1)

    def leaning(self, name: str, amount: float) -> Self:
        return replace(self, leanings={**self.leanings, name: self.leanings.get(name, 0) + amount})

    def friction(self, at: friction.Mixture) -> Array:
        return self._mixed(at, friction.muller_steinhagen_heck, _FRICTION_RIVALS)

    def volume(self, line: Saturation, quality: Array) -> Array:
        slip_exponent = (1 - self.leanings.get(_HOMOGENEOUS, 0.0)) / 3
        return friction.momentum_volume(line, quality, slip_exponent)

    def changing_film(self, setting: Setting, at: Changing) -> Array:
        """Its level means nothing."""
        return self._mixed(at, *_SHAPES[setting]) if self.local_film else _uniform(at)

    def stream_film(self, state: Phase, flow: Array, duct: Duct, heated: Mask) -> Array:
        """Of a tube that is single-phase throughout. Its level means nothing."""
        re = reynolds(flow, state.viscosity, duct)
        alpha = by_regime(re, state.prandtl, duct, heated) * state.conductivity
        return as_array(alpha ** (self.local_film - self.leanings.get(_UNIFORM, 0.0)))

    def zone_film(
        self, which: str, state: Phase, flow: Array, duct: Duct, lumped: SinglePhaseLaw
    ) -> Array:
        """Of a single-phase zone beside the one that changes phase."""
        law = by_regime if self.zone_films else lumped.nusselt
        nu = law(reynolds(flow, state.viscosity, duct), state.prandtl, duct, True)
        factor = np.exp(self.leanings.get(which, 0.0))
        return as_array(factor * nu * state.conductivity / duct.hydraulic_diameter)

    def _mixed(
        self,
        at: State,
        usual: Callable[[State], Array],
        rivals: Mapping[str, Callable[[State], Array]],
    ) -> Array:
        mixed = base = usual(at)
        for name, rival in rivals.items():
            if amount := self.leanings.get(name):
                ratio = rival(at) / base  # a fluid may lack a property that a rival needs
                mixed = mixed * np.where(ratio > 0, ratio, 1.0) ** amount
        return mixed


# What the lumped balances assume, but for the local properties.
LUMPED = Model(cells=128, tolerance=1e-6, pressure_drop=False, local_film=False, zone_films=False)
