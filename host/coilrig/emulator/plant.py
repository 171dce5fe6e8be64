"""An exchanger in time: an operator works through the campaign, and the rig follows with a lag."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from math import ceil, exp

from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.distributed.steady import distributed_state
from coilrig.emulator.forward import lumped_state
from coilrig.emulator.inlets import State, campaign_inlets
from coilrig.emulator.truth import Steady
from coilrig.physics.films.laws import PowerLaw
from coilrig.rig.model import Rig

TRUTH = {
    "condenser": PowerLaw(1.684, 0.6897, 1.5398),  # Flores et al. (2013)
    "evaporator": PowerLaw(0.15, 0.7, 0.4),
    "liquid": PowerLaw(0.025, 0.8, 0.4),
}

_DISTILLATE_PER_STEAM = 0.45
_LAG_S = {"t": 35.0, "p": 20.0}  # by a quantity's first letter
_VALVE_LAG_S = 5.0
_SETTLING_S = 360.0


def truth_of(rig: Rig) -> PowerLaw:
    """The tube's film in the lumped plant."""
    service = rig.model.service
    return TRUTH[service.name if service.changing == "tube" else "liquid"]


class Plant:
    """`step` moves it on by one sample interval. After the last point it stays there.

    With `effects` it is the distributed plant, and `truth` is no more than a likely correlation.
    """

    def __init__(
        self, rig: Rig, truth: PowerLaw | None = None, effects: Effects | None = None
    ) -> None:
        self.rig, self.truth, self.effects = rig, truth or truth_of(rig), effects
        self.film_factor = 1.0  # below 1, air or fouling has spoilt the tube's film
        self.points = campaign_inlets(rig)
        dwell = rig.campaign.dwell if rig.campaign else 2 * rig.steady.hold
        self.steps_a_point = ceil((max(dwell, rig.steady.hold) + _SETTLING_S) / rig.device.interval)
        self._lock = threading.Lock()
        self._solved: dict[tuple[int, float], Steady] = {}
        self._route: Sequence[int] = range(len(self.points))
        self._steps = 0
        for index in self._route:
            self.target(index)  # a plan that cannot work fails now, not in the middle of a run
        self._state = self.target(0)

    @property
    def progress(self) -> float:
        """How much of the route has been run: 1 and more once it is finished."""
        return self._steps / (self.steps_a_point * len(self._route))

    def visit(self, route: Sequence[int]) -> None:
        """Drop the present route, and go through these points of the campaign."""
        with self._lock:
            self._route, self._steps = route, 0

    def target(self, index: int) -> State:
        """The steady state of one point of the campaign."""
        return self.steady(index).state

    def steady(self, index: int) -> Steady:
        """That state, with what no sensor shows of it."""
        key = index, self.film_factor
        if key not in self._solved:
            if self.effects:
                effects = replace(self.effects, film_factor=self.effects.film_factor * key[1])
                found = distributed_state(self.rig, self.points[index], effects)
            else:
                law = replace(self.truth, a=self.truth.a * key[1])
                found = lumped_state(self.rig, law, self.points[index])
            found.state.setdefault("distillate", _DISTILLATE_PER_STEAM * found.state["flow_tube"])
            self._solved[key] = found
        return self._solved[key]

    def step(self) -> State:
        with self._lock:
            index = self._route[min(self._steps // self.steps_a_point, len(self._route) - 1)]
            self._steps += 1
        interval = self.rig.device.interval
        self._state = {
            name: goal
            + (self._state[name] - goal) * exp(-interval / _LAG_S.get(name[0], _VALVE_LAG_S))
            for name, goal in self.target(index).items()
        }
        return self._state
