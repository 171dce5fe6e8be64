"""An exchanger in time: an operator works through the campaign, and the rig follows with a lag."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from math import ceil, exp

from coilrig.emulator.forward import State, steady_state
from coilrig.physics.films.laws import PowerLaw
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount

TRUTH = {
    "condenser": PowerLaw(1.684, 0.6897, 1.5398),  # Flores et al. (2013)
    "evaporator": PowerLaw(0.15, 0.7, 0.4),
    "liquid": PowerLaw(0.025, 0.8, 0.4),
}

_SURROUNDINGS = {
    "p_ambient": 85.4,
    "p_annulus": 101.325,
    "q_generator": 1500.0,
    "q_evaporator": 1400.0,
    "q_absorber": 1200.0,
}
_INLETS = {
    "condenser": {"p_tube": 8.2, "t_annulus_in": 17.5, "flow_annulus": 0.0832},
    "evaporator": {
        "p_tube": 21.5,
        "t_tube_in": 31.0,
        "t_annulus_in": 79.5,
        "flow_tube": 0.00025,
        "flow_annulus": 0.035,
    },
    "liquid": {
        "p_tube": 101.325,
        "t_tube_in": 60.0,
        "t_annulus_in": 20.0,
        "flow_tube": 0.05,
        "flow_annulus": 0.14,
    },
}
_SUPERHEATED_INLET_C = 62.0
_DISTILLATE_PER_STEAM = 0.45
_LAG_S = {"t": 35.0, "p": 20.0}  # by a quantity's first letter
_VALVE_LAG_S = 5.0
_SETTLING_S = 360.0


class Plant:
    """`step` moves it on by one sample interval. After the last point it stays there."""

    def __init__(self, rig: Rig, truth: PowerLaw | None = None) -> None:
        self.rig, self.truth = rig, truth or TRUTH[rig.service]
        self.film_factor = 1.0  # below 1, air or fouling has spoilt the tube's film
        self.points = [self._inlets(settings) for settings in self._settings()]
        dwell = rig.campaign.dwell if rig.campaign else 2 * rig.steady.hold
        self.steps_a_point = ceil((max(dwell, rig.steady.hold) + _SETTLING_S) / rig.device.interval)
        self._lock = threading.Lock()
        self._targets: dict[tuple[int, float], State] = {}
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
        key = index, self.film_factor
        if key not in self._targets:
            law = replace(self.truth, a=self.truth.a * key[1])
            state = steady_state(self.rig, law, self.points[index])
            self._targets[key] = {"distillate": _DISTILLATE_PER_STEAM * state["flow_tube"], **state}
        return self._targets[key]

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

    def _settings(self) -> list[dict[str, Amount]]:
        return self.rig.campaign.points() if self.rig.campaign else [{}]

    def _inlets(self, settings: dict[str, Amount]) -> State:
        state = _SURROUNDINGS | _INLETS[self.rig.service]
        if self.rig.method.superheated_inlet:
            state.setdefault("t_tube_in", _SUPERHEATED_INLET_C)
        stated = self.rig.constants | settings
        # The ambient pressure and the temperatures come first, as other amounts refer to them.
        for name in sorted(stated, key=lambda name: (name != "p_ambient", name[0] != "t")):
            state[name] = float(in_default_unit(self.rig, name, stated[name], state))
        return state
