"""The march itself, for all points at once. In each cell, on the tube's outer area,

    dA = dQ (1/alpha_annulus + R_w + (d_o/d_i)/alpha_tube) / LMTD(T - T_a)
    m_a cp dT_a = -dQ - heat_loss (T_a - T_room) dz         along the annulus's own flow
    dp = -multiplier friction dz - G^2 dv

The level of the sought film makes the cells fill the tube, and with both pressures known the
multiplier makes the drop come out right. Both follow in closed form from the profiles of
pressure, length and T_a, which are swept again until they stand still.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coilrig.physics.arrays import Array, Mask, as_array, positive
from coilrig.physics.exchanger import Duty, Exchanger
from coilrig.physics.lmtd import lmtd
from coilrig.physics.marching.model import Model, Passing
from coilrig.physics.marching.outer import Outer, outer_of, running
from coilrig.physics.marching.routes import Leg, Route, middles, route_of
from coilrig.physics.streams import SideName, Streams

_MOST_SWEEPS = 120
_PATIENCE = 12  # sweeps for which a point may stay choked or crossed before it is given up
_CLOSEST_K = 1e-4  # streams that come closer have met
_KELVIN = 10.0  # a change of temperature that weighs as much as one of the whole length
_RELAXATION = (0.05, 2.0)
_USUAL_DUTY: dict[SideName | None, Duty] = {None: "mean", "tube": "annulus", "annulus": "tube"}


@dataclass(frozen=True)
class Cells:
    """One zone's cells, with means as wall thermocouples would give them."""

    area: Array  # m2, outside the tube
    heat: Array
    difference: Array
    temperature: Array
    outer_film: Array

    @cached_property
    def duty(self) -> Array:
        return as_array(self.heat.sum(axis=0))

    @cached_property
    def whole_area(self) -> Array:
        return as_array(self.area.sum(axis=0))

    def over_area(self, values: Array) -> Array:
        return as_array((values * self.area).sum(axis=0) / self.whole_area)

    def mean_film(self, local: Array) -> Array:
        """Q / integral of (T - T_wall) dA"""
        return as_array(self.duty / (self.heat / local).sum(axis=0))


@dataclass(frozen=True)
class March:
    """The last sweep. Profiles have a row for each node or cell, and a column for each point."""

    route: Route
    outer: Outer
    legs: list[Leg]
    duty: Array
    flow: Array
    q_tube: Array | None
    q_annulus: Array | None  # what it passes to or from the tube, so without its loss
    loss: Array
    pressure: Array
    temperature: Array
    annulus: Array
    area: Array
    heat: Array
    difference: Array
    film: Array
    outer_film: Array
    multiplier: Array
    friction_drop: Array  # Pa, by the law as it stands
    crossed: Mask
    choked: Mask
    overfull: Mask  # the zones of known film need more than the whole tube

    def rows(self, leg: Leg) -> slice:
        before = self.legs[: [each.name for each in self.legs].index(leg.name)]
        start = sum(len(each.heat) for each in before)
        return slice(start, start + len(leg.heat))

    def cells(self, leg: Leg) -> Cells:
        profiles = self.area, self.heat, self.difference, middles(self.temperature), self.outer_film
        return Cells(*(profile[self.rows(leg)] for profile in profiles))

    @property
    def sought(self) -> Leg:
        return next(leg for leg in self.legs if leg.sought)


def march(
    exchanger: Exchanger,
    streams: Streams,
    model: Model,
    duty: Array | None = None,
    stretch: Array | float = 1.0,
) -> tuple[March, Mask]:
    """The march, and where it converged. A `duty` stands in for the outlets' readings, and
    `stretch` scales the exchanger's length."""
    problem = _Problem(exchanger, streams, model, duty, stretch)
    state = problem.first_guess()
    relaxation, before = np.ones(state.shape[1:]), None
    stuck = np.zeros(state.shape[1:], np.intp)
    for _ in range(_MOST_SWEEPS):
        found, swept = problem.sweep(state)
        step = swept - state
        size = np.abs(step).max(axis=0)
        stuck = np.where(found.choked | found.crossed | found.overfull, stuck + 1, 0)
        moving = (size > model.tolerance) & (stuck < _PATIENCE)
        if not moving.any():
            break
        if before is not None:  # Aitken's relaxation, for each point by itself
            change = step - before
            better = -relaxation * (before * change).sum(axis=0) / (change * change).sum(axis=0)
            relaxation = np.clip(np.where(better > 0, better, 1.0), *_RELAXATION)
        state, before = np.where(moving, state + relaxation * step, state), step
    return found, ~(size > model.tolerance)


def along_nodes(legs: list[Leg], name: str) -> Array:
    first, *others = (getattr(leg, name) for leg in legs)
    return np.concatenate([first, *(nodes[1:] for nodes in others)])


class _Problem:
    """Its state is an array of the nodes' pressures, their T_a, and the cells' lengths."""

    def __init__(
        self,
        exchanger: Exchanger,
        streams: Streams,
        model: Model,
        duty: Array | None,
        stretch: Array | float,
    ) -> None:
        surface = exchanger.surface
        assert surface.area and surface.length and surface.wall
        self.exchanger, self.model, self.given, self.wall = exchanger, model, duty, surface.wall
        self.area = surface.area * stretch
        self.path = surface.length * exchanger.arrangement.tube_passes * stretch
        self.leak = exchanger.heat_loss * surface.length * stretch  # W/K
        self.room = 0.0 if streams.ambient is None or not exchanger.heat_loss else streams.ambient
        self.outer = outer = outer_of(exchanger, streams, model)
        self.route = route = route_of(exchanger, streams, model, outer.t_in, rated=duty is not None)
        self.scale = np.fmax(route.inlet, route.outlet)

    def first_guess(self) -> Array:
        route, (first, second) = self.route, self.outer.beside
        done = np.linspace(0, 1, route.cells + 1).reshape(-1, *[1] * self.scale.ndim)
        fall = np.nan_to_num(route.inlet - route.outlet)
        pressure = np.where(np.isnan(route.inlet), route.outlet, route.inlet) - fall * done
        shares = np.full_like(pressure[1:], 1 / route.cells)
        return self._state(pressure, first + (second - first) * done, shares)

    def _state(self, pressure: Array, annulus: Array, shares: Array) -> Array:
        return np.concatenate([pressure / self.scale, annulus / _KELVIN, shares])

    def sweep(self, state: Array) -> tuple[March, Array]:
        route, outer, wall, nodes = self.route, self.outer, self.wall, self.route.cells + 1
        pressure = state[:nodes] * self.scale
        pressure = np.where(route.compressible, np.maximum(pressure, route.lowest), pressure)
        annulus, shares = state[nodes : 2 * nodes] * _KELVIN, np.maximum(state[2 * nodes :], 1e-12)

        losses = self.leak * shares * (middles(annulus) - self.room)
        loss = losses.sum(axis=0)
        q_annulus = None if outer.gain is None else -route.sign * (outer.gain + loss)
        offered = self.given if self.given is not None else q_annulus
        legs = route.legs(pressure, annulus, loss * np.nan if offered is None else offered)
        specific = np.concatenate([leg.heat for leg in legs])
        whole = specific.sum(axis=0)
        q_tube, usual = route.own_duty(whole), _USUAL_DUTY[self.exchanger.service.changing]
        duty = self.given
        if duty is None:
            duty = positive(self.exchanger.choose_duty(q_tube, q_annulus, usual))
        flow, heat = route.flow(duty, whole), specific * (duty / whole)
        outer.takes(-route.sign * duty - loss)

        flux = heat / (shares * self.area)
        annulus, outer_film = outer.along(annulus, heat, losses, flux)
        temperature = along_nodes(legs, "temperature")
        apart = route.sign * (annulus - temperature)
        met = (np.minimum(apart[1:], apart[:-1]) < _CLOSEST_K) & (heat > 0)
        apart = np.maximum(apart, _CLOSEST_K)
        difference = lmtd(apart[1:], apart[:-1])
        if (lead := legs[-1].lead) is not None:
            last = apart[-len(legs[-1].heat) - 1 :]
            difference[1 - len(last) :] = lead * last[:-1] + (1 - lead) * last[1:]

        cuts = np.cumsum([len(leg.heat) for leg in legs])[:-1]
        parts = zip(legs, np.split(flux, cuts), np.split(shares * self.path, cuts), strict=True)
        film = np.concatenate([leg.film(Passing(flow, q * wall.ratio, dz)) for leg, q, dz in parts])
        sought = np.concatenate([np.full(leg.heat.shape, leg.sought) for leg in legs])
        ua = heat / difference / self.area
        shares, level, overfull = _fill(
            ua * (1 / outer_film + wall.resistance), ua * wall.ratio / film, sought
        )

        mass_flux, volume = flow / route.duct.flow_area, along_nodes(legs, "volume")
        rubbing = np.concatenate([leg.friction(mass_flux) for leg in legs]) * shares * self.path
        momentum = mass_flux**2 * volume
        swept, multiplier, choked = pressure, loss * np.nan, np.zeros(loss.shape, np.bool_)
        if self.model.pressure_drop:
            swept, multiplier = self._pressures(pressure, rubbing, np.diff(momentum, axis=0))
            choked = ((swept <= route.lowest) | (momentum >= pressure)).any(axis=0)
        found = March(
            *(route, outer, legs, duty, flow, q_tube, q_annulus, loss),
            *(pressure, temperature, annulus, shares * self.area, heat, difference),
            *(np.where(sought, level * film, film), outer_film, multiplier, rubbing.sum(axis=0)),
            crossed=met.any(axis=0),
            choked=choked & route.compressible,
            overfull=overfull,
        )
        return found, self._state(swept, annulus, shares)

    def _pressures(self, before: Array, rubbing: Array, speeding: Array) -> tuple[Array, Array]:
        """A vapour's drops go as 1/p, so its p^2 is summed, which hardly depends on `before`."""
        route, gas = self.route, self.route.compressible
        weight = np.where(gas, 2 * middles(before), 1.0)
        rubbed, sped = running(weight * rubbing), running(weight * speeding)
        inlet, outlet = (np.where(gas, end * end, end) for end in (route.inlet, route.outlet))
        multiplier = (inlet - outlet - sped[-1]) / rubbed[-1]
        fallen = np.where(np.isnan(inlet + outlet), 1.0, multiplier) * rubbed + sped
        left = np.where(np.isnan(inlet), outlet + fallen[-1], inlet) - fallen
        return np.where(gas, np.sqrt(np.maximum(left, route.lowest**2)), left), multiplier


def _fill(outer: Array, inner: Array, sought: Mask) -> tuple[Array, Array, Mask]:
    """Each cell's share of the tube, the sought film's level, and where there is no room for it.

    `outer` is the share that the wall and the annulus film need, and `inner` what the tube's needs.
    """
    known = np.where(sought, 0.0, outer + inner)
    outer, inner = outer * sought, inner * sought
    taken = known.sum(axis=0)
    room = np.maximum(1 - taken, 1e-3)
    spare = (room - outer.sum(axis=0)) / inner.sum(axis=0)
    needed = outer + np.maximum(spare, 0.0) * inner
    shares = known + needed * (room / needed.sum(axis=0))
    return shares / shares.sum(axis=0), 1 / positive(spare), taken >= 1 - 1e-3
