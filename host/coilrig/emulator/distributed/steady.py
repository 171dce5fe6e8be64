"""The steady state of the distributed plant: shots along the tube until both ends agree.

>>> from coilrig.rig.loader import load_rig
>>> inlets = {"t_tube_in": 60, "t_annulus_in": 20, "flow_tube": 0.05, "flow_annulus": 0.14}
>>> found = distributed_state(load_rig("double-pipe"), inlets, Effects(pressure_drop=True))
>>> found.state["p_tube_out"] < found.state["p_tube"]
True
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import exp, expm1, log

import numpy as np
from scipy.optimize import brentq

from coilrig.emulator.distributed import laws
from coilrig.emulator.distributed.effects import Effects, chosen
from coilrig.emulator.distributed.outside import Outside, Saturated, Stream
from coilrig.emulator.distributed.properties import saturation_line
from coilrig.emulator.distributed.tube import (
    CONDUCTANCE,
    EXCESS,
    HEAT,
    PRESSURE,
    T_OUTSIDE,
    VARIABLE,
    WALL,
    Choked,
    Leg,
    Tube,
)
from coilrig.emulator.distributed.zones import OnePhase, Passage, TwoPhases
from coilrig.emulator.hardware import hardware_of
from coilrig.emulator.inlets import CONDENSATE_COOLING, ROOM_C, State, no_steady_state
from coilrig.emulator.truth import Steady
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.rig.model import Rig

_UNSTATED = {"p_tube": P_STANDARD / 1e3, "p_annulus": P_STANDARD / 1e3, "t_ambient": ROOM_C}
_CLOSED = 2e-6  # of the length, of the inlets' difference, or of the pressure
_NEARLY_CLOSED = 1e-3  # the most that the integrator's own error may leave open
_LIKELY_U = 800.0  # W/(m2 K), for a first shot
_LONGEST = 3.0  # a trial condenser is given up at this many lengths


def distributed_state(rig: Rig, inlets: Mapping[str, float], effects: Effects) -> Steady:
    """`inlets` are in default units. A condenser's flow is found, as in the lumped plant: its
    condensate leaves 60 % of the way from its own Tsat down to the coolant beside it.

    `p_tube` is the outlet's if the rig file says so and has no `p_tube_out`.
    """
    given = _UNSTATED | dict(inlets)
    at_outlet = rig.model.pressure_tap == "outlet" and "p_tube_out" not in rig.channels
    try:
        with np.errstate(all="ignore"):
            if at_outlet and effects.pressure_drop:
                return _from_the_outlet(rig, given, effects)
            return _Point(rig, given, effects).solve()
    except (ValueError, ArithmeticError) as error:
        raise no_steady_state(rig, given, str(error)) from error


def _from_the_outlet(rig: Rig, inlets: State, effects: Effects) -> Steady:
    outlet, found = inlets["p_tube"], {}

    def mismatch(rise: float) -> float:
        try:
            found[rise] = _Point(rig, inlets | {"p_tube": outlet * exp(rise)}, effects).solve()
        except Choked:
            return -1.0
        return log(found[rise].state["p_tube_out"] / outlet)

    steady = found[_root(mismatch, 0.0, 0.1, Choked(), 10 * _CLOSED)]
    steady.state["p_tube"] = steady.state["p_tube_out"] = outlet
    return steady


@dataclass(frozen=True)
class _Shot:
    legs: list[Leg]
    main: Leg
    t_out: float
    flow: float

    @property
    def last(self) -> Array:
        return self.legs[-1].last


class _Point:
    def __init__(self, rig: Rig, inlets: State, effects: Effects) -> None:
        self.model, self.inlets, self.effects = (model := rig.model), inlets, effects
        self.hardware = hardware = hardware_of(rig)
        self.length = hardware.length * model.arrangement.tube_passes
        self.pressure, self.t_room = inlets["p_tube"] * 1e3, inlets["t_ambient"] + ZERO_CELSIUS
        changing, hot = model.service.changing, model.service.hot
        self.condenses, self.boils = changing == hot == "tube", changing == "tube" != hot
        if model.arrangement.corrected and changing != "annulus":
            raise CoilrigError(
                f"the distributed plant has the streams side by side, and this rig has "
                f"{model.arrangement}; use the lumped plant"
            )
        self.t_in = inlets.get("t_tube_in", -np.inf) + ZERO_CELSIUS
        if changing == "tube":
            self.line = saturation_line(model.volatile)
            self.t_sat = float(model.volatile.saturation(self.pressure).temperature)
            if not np.isfinite(self.t_sat):
                raise ValueError("p_tube is off the fluid's saturation line")
            self.t_in = (max if self.condenses else min)(self.t_in, self.t_sat)
        needed = {"flow_tube": not self.condenses, "flow_annulus": changing != "annulus"}
        if not all(inlets[name] > 0 for name in needed if needed[name]):
            raise ValueError("a stream does not flow")
        self.outside: Outside
        if changing == "annulus":
            self.outside = Saturated(rig, hardware, inlets, effects)
        else:
            ends = self.t_in, inlets["t_annulus_in"] + ZERO_CELSIUS, self.t_room
            warmed = self.t_in > ends[1]
            self.outside = Stream(rig, hardware, inlets, effects, (min(ends), max(ends)), warmed)
        self.against = model.arrangement.counterflow and changing != "annulus"
        self.heated = self.outside.t_in > self.t_in

    def solve(self) -> Steady:
        shot = self._condenser() if self.condenses else self._given_flow()
        main, last, outside = shot.main, shot.last, self.outside
        t_outside = float((shot.legs[0].first if self.against else last)[T_OUTSIDE])
        if not all(outside.ends[0] <= t <= outside.ends[1] for t in (t_outside, outside.t_in)):
            raise ValueError("the annulus would boil, or leave the range of its properties")
        if not main.gain(EXCESS):
            raise ValueError("the tube's stream does not boil" if self.boils else "no heat flows")
        kelvin = {
            "t_tube_in": self.t_in,
            "t_tube_out": shot.t_out,
            "t_annulus_in": outside.t_in,
            "t_annulus_out": t_outside,
            "t_wall": main.gain(WALL) / (main.end - main.start),
        }
        state = self.inlets | {name: value - ZERO_CELSIUS for name, value in kelvin.items()}
        state |= {"flow_tube": shot.flow, "p_tube_out": float(last[PRESSURE]) / 1e3}
        if isinstance(outside, Saturated):
            lost = self.effects.heat_loss * self.hardware.length * (outside.t_in - self.t_room)
            state["flow_annulus"] = abs(float(last[HEAT]) - lost) / outside.latent_heat
        film = main.gain(HEAT) / main.gain(EXCESS)
        duty, ua = abs(float(last[HEAT])), float(last[CONDUCTANCE])
        return Steady(state, film, duty, main.end - main.start, ua)

    def _tube(self, flow: float) -> Tube:
        hardware, effects = self.hardware, self.effects
        return Tube(
            Passage(hardware.tube, self.length, flow, self.heated, effects),
            self.outside,
            hardware.area / self.length,
            hardware.wall.ratio,
            hardware.wall.resistance - self.model.fouling,
            effects.heat_loss * hardware.length / self.length,
            self.t_room,
            -1.0 if self.against else 1.0,
            1.01 * self.line.lowest if self.condenses or self.boils else self.pressure / 100,
        )

    def _start(self, variable: float, t_outside: float) -> Array:
        return np.array([variable, self.pressure, t_outside, 0.0, 0.0, 0.0, 0.0])

    def _t_sat(self, place: Array) -> float:
        return self.line.at(place[PRESSURE])["Tsat"]

    def _quality(self, place: Array) -> float:
        known = self.line.at(place[PRESSURE])
        return float(place[VARIABLE] - known["Hl"]) / known["Hvap"]

    def _beside_line(self, tube: Tube, *, gas: bool) -> OnePhase:
        nusselt = self._single_phase(self.effects.zone_film)
        return OnePhase(tube.passage, self.model.volatile, nusselt, self.line, gas=gas)

    def _two_phases(self, tube: Tube) -> TwoPhases:
        film = self.effects.film
        if isinstance(film, PowerLaw):
            return TwoPhases(tube.passage, self.line, film)
        table, what = (laws.BOILING, "boiling") if self.boils else (laws.CONDENSING, "condensing")
        return TwoPhases(tube.passage, self.line, chosen(table, film, f"{what} film"))

    def _single_phase(self, film: str | PowerLaw | None, factor: float = 1.0) -> laws.Nusselt:
        if isinstance(film, PowerLaw):
            return lambda re, pr, *_: factor * film.a * re**film.b * pr**film.c
        if film in laws.FOR_COILS and not self.hardware.tube.coil_diameter:
            raise CoilrigError(f"{film} is for coils, and this tube is straight; choose another")
        law = chosen(laws.SINGLE_PHASE, film, "single-phase film")
        return lambda *where: factor * law(*where)

    def _given_flow(self) -> _Shot:
        """In counterflow, the annulus's outlet is the one that leads back to its inlet."""
        shoot, t_in = self._boil if self.boils else self._exchange, self.outside.t_in
        if not self.against:
            return shoot(t_in)
        span, shots = self.t_in - t_in, {}
        if not span:
            raise ValueError("no heat flows")
        failure: list[ValueError] = [ValueError("the two ends cannot be made to agree")]

        def mismatch(share: float) -> float:
            try:
                shots[share] = shoot(t_in + share * span)
            except ValueError as error:  # the tube was given more heat, or less, than it can take
                failure[0] = error
                return -1.0
            return float(shots[share].last[T_OUTSIDE] - t_in) / span

        try:
            return shots[_root(mismatch, 0.2, 0.2, failure[0])]
        except ValueError:
            raise failure[0] from None

    def _exchange(self, t_outside: float) -> _Shot:
        tube, fluid = self._tube(self.inlets["flow_tube"]), self.model.tube.fluid
        nusselt = self._single_phase(self.effects.film, self.effects.film_factor)
        gas = bool(fluid.is_gas(self.t_in, self.pressure))
        zone = OnePhase(tube.passage, fluid, nusselt, gas=gas)
        leg = tube.cross(zone, 0.0, self.length, self._start(self.t_in, t_outside))
        return _Shot([leg], leg, float(leg.last[VARIABLE]), tube.passage.flow)

    def _boil(self, t_outside: float) -> _Shot:
        tube, end = self._tube(flow := self.inlets["flow_tube"]), self.length
        feed = tube.cross(
            self._beside_line(tube, gas=False),
            0.0,
            end,
            self._start(self.t_in, t_outside),
            lambda place: self._t_sat(place) - place[VARIABLE],
        )
        wet = _with_variable(feed.last, self.line.at(feed.last[PRESSURE])["Hl"])
        boiling = tube.cross(
            self._two_phases(tube), feed.end, end, wet, lambda place: 1 - self._quality(place)
        )
        dry = _with_variable(boiling.last, self._t_sat(boiling.last))
        vapor = tube.cross(self._beside_line(tube, gas=True), boiling.end, end, dry)
        return _Shot([feed, boiling, vapor], boiling, float(vapor.last[VARIABLE]), flow)

    def _condenser(self) -> _Shot:
        """The flow is the one that needs the whole length.

        It is sought by the annulus's NTU, which keeps a trial's outlet short of Tsat. What the
        coolant takes up besides the latent heat is learnt from the shots.
        """
        t_in, fluid = self.outside.t_in, self.model.volatile
        if not self.t_sat > t_in:
            raise ValueError("the coolant is no colder than the vapour")
        known = self.line.at(self.pressure)
        h_in = known["Hl"] + known["Hvap"]
        if self.t_in > self.t_sat:
            h_in = float(fluid.vapor(self.t_in, self.pressure).enthalpy)
        span, capacity = self.t_sat - t_in, self.outside.capacity(t_in)
        drop = h_in - known["Hl"] + CONDENSATE_COOLING * span * known["Cpl"]
        shots, besides = {}, 0.0

        def mismatch(log_ntu: float, haste: float) -> float:
            nonlocal besides
            share = -expm1(-exp(log_ntu)) if self.against else exp(log_ntu)
            for _ in range(12):
                flow = share * (capacity * span - besides) / drop
                t_outside = t_in + (flow * drop + besides) / capacity * self.against
                try:
                    shot = shots[log_ntu] = self._condense(flow, h_in, t_outside)
                except Choked:
                    return log(_LONGEST)
                excess = log(shot.legs[-1].end / self.length)
                if not (self.against and shot.legs[-1].finished):
                    break
                missed = float(t_in - shot.last[T_OUTSIDE])
                besides += capacity * missed
                if abs(missed) / (share * span) < haste * max(1e-4, abs(excess)):
                    break
            return excess

        start = log(min(_LIKELY_U * self.hardware.area / capacity, 2.0))
        with suppress(Choked):
            return shots[_root(partial(mismatch, haste=0.02), start, 0.4, Choked())]
        # Where Tsat falls almost to the coolant, the length turns on microkelvins.
        start = next(reversed(shots), start)
        return shots[_root(partial(mismatch, haste=1e-5), start, 1e-3, Choked())]

    def _condense(self, flow: float, h_in: float, t_outside: float) -> _Shot:
        """As far as the condensate's outlet temperature, however long a tube that takes."""
        tube, end = self._tube(flow), _LONGEST * self.length
        wet = tube.cross(
            self._two_phases(tube), 0.0, end, self._start(h_in, t_outside), self._quality
        )

        def still_warm(place: Array) -> float:
            t_sat = self._t_sat(place)
            return float(place[VARIABLE] - t_sat + CONDENSATE_COOLING * (t_sat - place[T_OUTSIDE]))

        liquid = _with_variable(wet.last, self._t_sat(wet.last))
        cooled = tube.cross(self._beside_line(tube, gas=False), wet.end, end, liquid, still_warm)
        if not wet.finished:
            cooled = Leg(end, end, liquid, liquid, False)
        return _Shot([wet, cooled], wet, float(cooled.last[VARIABLE]), flow)


def _with_variable(place: Array, variable: float) -> Array:
    return np.array([variable, *place[1:]])


def _root(
    rising: Callable[[float], float],
    start: float,
    step: float,
    failure: ValueError,
    closed: float = _CLOSED,
) -> float:
    """Where it is zero. A jump across zero is `failure`."""
    seen: dict[float, float] = {}

    def snapped(x: float) -> float:
        if x not in seen:
            seen[x] = rising(x)
        return 0.0 if abs(seen[x]) < closed else seen[x]

    step = -step if snapped(start) > 0 else step
    for _ in range(20):
        if snapped(start) * snapped(start + step) <= 0:
            with suppress(RuntimeError):
                brentq(snapped, start, start + step, xtol=1e-9, maxiter=50)
            break
        start, step = start + step, 1.5 * step
    best = min(seen, key=lambda x: abs(seen[x]))
    if abs(seen[best]) > _NEARLY_CLOSED:
        raise failure
    return best
