"""The laws that a march assumes, and the rival laws whose spread is its error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from coilrig.physics import friction
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films import boiling, condensing
from coilrig.physics.films.laws import Changing, Setting, SinglePhaseLaw, reynolds
from coilrig.physics.films.single_phase import NU_LAMINAR, by_regime, thermal_entry, turbulence
from coilrig.physics.fluids.base import Phase, Saturation
from coilrig.physics.surfaces.base import Duct

Shape = Callable[[Changing], Array]
State = TypeVar("State")

LIQUID_FILM, VAPOR_FILM = "liquid_zone_film", "vapor_zone_film"
# Standard errors. The liquid is laminar as a rule, where buoyancy moves its film so much;
# the vapour is often in the transition, where published laws differ by more.
_ZONE_ERRORS = {LIQUID_FILM: 0.1, VAPOR_FILM: 0.2}
# A zone's laminar film lies between a developed one and one that starts afresh; the model takes
# the middle, and its interval reaches both.
_ENTRY, _ENTRY_WEIGHT, _ENTRY_ERROR = "zone_entry", 0.5, 0.25
_UNIFORM, _HOMOGENEOUS = "film_uniform", "friction_homogeneous"


@dataclass(frozen=True)
class Passing:
    """What a zone's film depends on, besides the stream's state."""

    flow: Array
    flux: Array  # W/m2 of each cell's inner surface
    lengths: Array


def _developing(state: Phase, at: Passing, duct: Duct, weight: float) -> Array:
    """Each cell's Nu, with this `weight` in the logarithm on a laminar film that starts afresh
    where its zone does. A coil's swirl ends such an entry too soon for it to count."""
    re, pr = reynolds(at.flow, state.viscosity, duct), state.prandtl
    nu = by_regime(re, pr, duct, True)
    if duct.coil_diameter:
        return nu
    peclet, end = re * pr * duct.hydraulic_diameter, np.cumsum(at.lengths, axis=0)
    start = np.maximum(end - at.lengths, 1e-9 * end)
    entry = (end * thermal_entry(peclet / end) - start * thermal_entry(peclet / start)) / at.lengths
    gain = (1 - turbulence(re, duct)) * np.maximum(entry - NU_LAMINAR, 0.0)
    return as_array(nu * (1 + gain / nu) ** weight)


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


def doubts(exchanger: Exchanger) -> dict[str, float]:
    """How far one standard error of the model leans towards each rival.

    Among n rivals each weighs 1/sqrt(n), so together they give the root mean square of the
    differences from the usual law.
    """
    if (setting := exchanger.service.settings.get("tube")) is None:
        return {_UNIFORM: 3**-0.5}
    groups = _FRICTION_RIVALS, _SHAPES[setting][1]
    weights = {name: len(group) ** -0.5 for group in groups for name in group}
    zones = [LIQUID_FILM, *[VAPOR_FILM] * (setting == "boiling inside")]
    if not exchanger.surface.dimensions.coil_diameter:
        weights[_ENTRY] = _ENTRY_ERROR
    return weights | {name: _ZONE_ERRORS[name] for name in zones}


@dataclass(frozen=True)
class Model:
    """`leanings` mix rivals into the usual laws in the logarithm: at 1 a rival takes over."""

    cells: int = 32  # in the zone whose film is sought
    tolerance: float = 1e-8
    pressure_drop: bool = True
    local_film: bool = True  # or else one that is uniform along its zone
    local_properties: bool = True  # or else each single-phase film is the lumped balance's
    leanings: Mapping[str, float] = field(default_factory=dict)

    @property
    def liquid_cells(self) -> int:
        return max(self.cells // 4, 1)

    def leaning(self, name: str, amount: float) -> Self:
        return replace(self, leanings={**self.leanings, name: self.leanings.get(name, 0) + amount})

    def within(self, nodes: Array) -> Array:
        """What each cell of a single-phase zone takes its properties at."""
        local = (nodes[1:] + nodes[:-1]) / 2
        return as_array(local if self.local_properties else 0 * local + (nodes[0] + nodes[-1]) / 2)

    def friction(self, at: friction.Mixture) -> Array:
        return self._mixed(at, friction.muller_steinhagen_heck, _FRICTION_RIVALS)

    def volume(self, line: Saturation, quality: Array) -> Array:
        slip_exponent = (1 - self.leanings.get(_HOMOGENEOUS, 0.0)) / 3
        return friction.momentum_volume(line, quality, slip_exponent)

    def changing_film(self, setting: Setting, at: Changing) -> Array:
        """Its level means nothing."""
        return self._mixed(at, *_SHAPES[setting]) if self.local_film else _uniform(at)

    def stream_film(self, state: Phase, at: Passing, duct: Duct) -> Array:
        """Of a tube that is single-phase throughout. Its level means nothing."""
        re = reynolds(at.flow, state.viscosity, duct)
        alpha = by_regime(re, state.prandtl, duct, True) * state.conductivity
        return as_array(alpha ** (self.local_film - self.leanings.get(_UNIFORM, 0.0)))

    def zone_film(
        self, which: str, state: Phase, at: Passing, duct: Duct, lumped: SinglePhaseLaw
    ) -> Array:
        """Of a single-phase zone beside the one that changes phase."""
        if self.local_properties:
            nu = _developing(state, at, duct, _ENTRY_WEIGHT + self.leanings.get(_ENTRY, 0.0))
        else:
            nu = lumped.nusselt(reynolds(at.flow, state.viscosity, duct), state.prandtl, duct, True)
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


# What the lumped balances assume.
LUMPED = Model(
    cells=128, tolerance=1e-6, pressure_drop=False, local_film=False, local_properties=False
)
