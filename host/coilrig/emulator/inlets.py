"""What is fed to the emulated exchanger: the rig file's settings, and usual values for the rest."""

from collections.abc import Mapping

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS
from coilrig.physics.streams import SIDES
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount

State = dict[str, float]  # by quantity, in default units

ROOM_C = 25.0
CONDENSATE_COOLING = 0.6  # of the way from Tsat down to the coolant, as its drain is set

_SURROUNDINGS = {
    "p_ambient": 85.4,
    "t_ambient": ROOM_C,
    "p_tube": 101.325,
    "p_annulus": 101.325,
    "q_generator": 1500.0,
    "q_evaporator": 1400.0,
    "q_absorber": 1200.0,
}
# By the side that changes phase and the hot side: Tsat in degC, and the inlets.
_USUAL: dict[tuple[str | None, str], tuple[float, State]] = {
    ("tube", "tube"): (41.98, {"t_annulus_in": 17.5, "flow_annulus": 0.0832}),
    ("tube", "annulus"): (61.63, {"t_tube_in": 31.0, "t_annulus_in": 79.5, "flow_annulus": 0.035}),
    ("annulus", "annulus"): (105.0, {"t_tube_in": 20.0, "flow_tube": 0.05}),
    ("annulus", "tube"): (45.0, {"t_tube_in": 70.0, "flow_tube": 0.05}),
    (None, "tube"): (
        np.nan,
        {"t_tube_in": 60.0, "t_annulus_in": 20.0, "flow_tube": 0.05, "flow_annulus": 0.14},
    ),
    (None, "annulus"): (
        np.nan,
        {"t_tube_in": 20.0, "t_annulus_in": 60.0, "flow_tube": 0.05, "flow_annulus": 0.14},
    ),
}
_BOILED_W = 590.0  # what a feed that is not set would take to boil
_GAS_SHARE = 0.1  # of a liquid's usual flow
_SUPERHEAT_K = 20.0
_SUPERHEATED_INLET_C = 62.0


def campaign_inlets(rig: Rig) -> list[State]:
    """Of each point of the campaign; without one, of a single point."""
    return [inlets_at(rig, each) for each in (rig.campaign.points() if rig.campaign else [{}])]


def inlets_at(rig: Rig, settings: Mapping[str, Amount]) -> State:
    stated, changing = rig.constants | dict(settings), rig.model.service.changing
    t_sat, usual = _USUAL[changing, rig.hot_side or "tube"]
    state = _SURROUNDINGS | usual
    for side in SIDES:
        if (name := f"t_{side}_in") in state:
            low, high = (end - ZERO_CELSIUS for end in rig.model.side(side).fluid.temperatures)
            margin = min(5.0, (high - low) / 10)
            state[name] = min(max(state[name], low + margin), high - margin)
    # The ambient pressure comes first and the flows last, as amounts refer to one another.
    flows = [name for name in stated if name.startswith("flow") or name == "distillate"]
    for name in sorted(stated.keys() - flows, key=lambda name: (name != "p_ambient", name)):
        state[name] = float(in_default_unit(rig, name, stated[name], state))
    if changing:
        _saturate(rig, state, set(stated), t_sat)
    for side in SIDES:
        if (name := f"flow_{side}") in state and name not in stated:
            kelvin, pressure = state[f"t_{side}_in"] + ZERO_CELSIUS, state[f"p_{side}"] * 1e3
            if side != changing and rig.model.side(side).fluid.is_gas(kelvin, pressure):
                state[name] *= _GAS_SHARE
            state[name] = _within_span(rig, name, state)
    for name in flows:
        state[name] = float(in_default_unit(rig, name, stated[name], state))
    return state


def no_steady_state(rig: Rig, inlets: State, why: str = "") -> CoilrigError:
    given = ", ".join(
        f"{name} {value:.4g}"
        for name, value in inlets.items()
        if any(side in name for side in SIDES)
    )
    return CoilrigError(
        f"the emulated exchanger ({rig.model.service}) has no steady state at {given}"
        f"{why and ': '}{why}; change the rig file's [campaign.settings] or [constants]"
    )


def _saturate(rig: Rig, state: State, stated: set[str], usual_c: float) -> None:
    """Add the pressure of the side that changes phase, and what follows from it."""
    model = rig.model
    fluid, service = model.volatile, model.service
    pressure, thermometer = f"p_{service.changing}", service.vapor_thermometer or ""
    superheated = model.superheated_inlet and service.hot == service.changing
    if pressure not in stated:
        by_temperature = thermometer in stated and not superheated
        kelvin = (state[thermometer] if by_temperature else usual_c) + ZERO_CELSIUS
        if not by_temperature:
            kelvin = min(max(kelvin, fluid.nodes[0]), fluid.nodes[-1])
        kpa = float(fluid.saturation_at_temperature(kelvin).pressure) / 1e3
        state[pressure] = kpa if by_temperature else float(f"{kpa:.3g}")
    line = fluid.saturation(state[pressure] * 1e3)
    t_sat = float(line.temperature) - ZERO_CELSIUS
    if superheated:
        too_cool = t_sat >= _SUPERHEATED_INLET_C
        state.setdefault(thermometer, t_sat + _SUPERHEAT_K if too_cool else _SUPERHEATED_INLET_C)
    if service.changing == "tube" and service.hot == "annulus":
        state.setdefault("flow_tube", float(f"{_BOILED_W / line.latent_heat:.2g}"))
        if "t_tube_in" not in stated and state["t_tube_in"] >= t_sat:
            state["t_tube_in"] = t_sat - 5


def _within_span(rig: Rig, name: str, state: State) -> float:
    """A usual flow that the rig's own meter could not show gives way to the middle of its span."""
    channel = rig.channels.get(name)
    if not (channel and channel.span):
        return state[name]
    low, high = sorted(channel.span.value)
    first, middle, last = (
        float(in_default_unit(rig, name, Amount(low + share * (high - low), channel.unit), state))
        for share in (0.02, 0.5, 1.0)
    )
    return state[name] if min(first, last) <= state[name] <= max(first, last) else middle
