"""The tube stream's way from inlet to outlet, cut into cells at a given profile of pressure.

Cells are steps of enthalpy, so each zone ends exactly on a node. Arrays have a row for each node
or cell, and a column for each point.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from coilrig.physics import friction
from coilrig.physics.arrays import Array, Mask, as_array, positive
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import Changing
from coilrig.physics.films.single_phase import GNIELINSKI
from coilrig.physics.fluids.base import P_STANDARD, Phase, Saturation
from coilrig.physics.marching.model import LIQUID_FILM, VAPOR_FILM, Model, Passing
from coilrig.physics.streams import Sensible, Streams

_ZONE_UNITS = np.append(1e-6, np.geomspace(0.01, 40.0, 400))
QUALITIES = (1e-7, 0.999)  # most laws are singular at 0 or at 1


@dataclass(frozen=True)
class Leg:
    """One zone. `friction` takes the mass flux."""

    name: str
    temperature: Array  # at the nodes
    quality: Array
    volume: Array  # the momentum's, in m3/kg
    heat: Array  # J/kg that each cell takes up or gives off
    film: Callable[[Passing], Array]
    friction: Callable[[Array], Array]
    sought: bool = False  # its film is known only in shape
    lead: Array | None = None  # the weight of a cell's first node in its mean difference


def middles(nodes: Array) -> Array:
    return as_array((nodes[1:] + nodes[:-1]) / 2)


class Route(ABC):
    """`inlet` and `outlet` are the pressures that are known, NaN where one is not."""

    sign: Array  # +1 where the tube is heated
    cells: int
    compressible: Mask | bool = True
    lowest = 1.0  # Pa

    def __init__(self, exchanger: Exchanger, streams: Streams, model: Model) -> None:
        assert exchanger.surface.tube is not None
        self.exchanger, self.model, self.duct = exchanger, model, exchanger.surface.tube
        self.stream = streams.tube

    def _read_taps(self, reading: Array, *, at_outlet: bool) -> None:
        unknown = np.full(np.shape(reading), np.nan)
        self.reading, second = reading, self.stream.outlet_pressure
        if not self.model.pressure_drop:
            self.inlet, self.outlet = reading, unknown
        elif second is not None:
            self.inlet, self.outlet = reading, positive(second) + 0 * reading
        else:
            self.inlet, self.outlet = (unknown, reading) if at_outlet else (reading, unknown)

    @abstractmethod
    def legs(self, pressure: Array, annulus: Array, offered: Array) -> list[Leg]:
        """`offered` is the duty by the other stream, for an outlet that must follow from it."""

    @abstractmethod
    def own_duty(self, heat: Array) -> Array | None:
        """By the tube's flow meter, where each kilogram takes up or gives off this `heat`."""

    @abstractmethod
    def flow(self, duty: Array, heat: Array) -> Array: ...

    @abstractmethod
    def reference(self) -> Phase:
        """The state that the tube's Re, Pr and Nu refer to, as in the lumped balance."""

    def _friction(self, state: Phase) -> Callable[[Array], Array]:
        return lambda flux: friction.gradient(flux, state.density, state.viscosity, self.duct)


def _graded(start: Array, end: Array, annulus: Array) -> Array:
    """Temperatures at which cells are about equally long, however close the streams come."""
    cells = len(annulus) - 1
    ratio = np.clip(np.abs((end - annulus[-1]) / (start - annulus[0])), 1e-4, 1e4)
    growth = np.log(np.where(np.isfinite(ratio), ratio, 1.0))
    growth = np.where(np.abs(growth) < 1e-9, 1e-9, growth)
    done = np.expm1(np.multiply.outer(np.linspace(0, 1, cells + 1), growth)) / np.expm1(growth)
    return as_array(start + (end - start) * done)


def _trailing(start: Array, end: Array, annulus: Array, expansion: Array) -> tuple[Array, Array]:
    """The same for a vapour, which soon trails the annulus at a distance set by that stream's
    slope and by its own cooling on `expansion`, and may even fall again before the outlet.

    In a cell of k transfer units, the difference becomes e^-k of itself plus (1 - e^-k)/k of that
    push. Its mean is then no LMTD: the first node weighs 1/k - 1/(e^k - 1), which is returned too.
    """
    cells, push = len(expansion), np.diff(annulus, axis=0) + expansion
    first, last = annulus[0] - start, annulus[-1] - end
    units, decay = _ZONE_UNITS / cells, _decay(cells)
    misses = np.multiply.outer(np.exp(-_ZONE_UNITS), first) + np.tensordot(decay, push, 1) - last
    above = np.clip(np.logical_and.accumulate(misses > 0).sum(axis=0), 1, len(units) - 1)
    before, after = (np.take_along_axis(misses, i[np.newaxis], 0)[0] for i in (above - 1, above))
    share = np.clip(np.nan_to_num(before / (before - after)), 0.0, 1.0)
    k = units[above - 1] + share * (units[above] - units[above - 1])
    kept = np.exp(-np.multiply.outer(np.arange(1, cells), k))
    pushed = kept * np.cumsum(push[:-1] / kept, axis=0) * (-np.expm1(-k) / k)
    gaps = np.concatenate([[first], first * kept + pushed, [last]])
    return as_array(annulus - gaps), as_array(1 / k - 1 / np.expm1(k))


@cache
def _decay(cells: int) -> Array:
    """What is left at the outlet of each cell's push, a row for each of _ZONE_UNITS."""
    units = _ZONE_UNITS[:, np.newaxis] / cells
    return as_array(np.exp(-units * np.arange(cells)[::-1]) * -np.expm1(-units) / units)


class SinglePhaseRoute(Route):
    def __init__(self, exchanger: Exchanger, streams: Streams, model: Model, facing: Array) -> None:
        """`facing` is the temperature at which the other stream enters."""
        super().__init__(exchanger, streams, model)
        self.tube = tube = Sensible(exchanger.tube.fluid, self.stream)
        self.sign, self.cells = np.sign(facing - tube.t_in), model.cells
        self.stated = stated = self.stream.stated_pressure + 0 * tube.t_in
        if self.stream.pressure is None and self.stream.outlet_pressure is not None:
            self.reading = self.outlet = self.stream.outlet_pressure
            self.inlet = stated
        else:
            self._read_taps(stated, at_outlet=exchanger.pressure_tap == "outlet")
        # With no pressure at all there is still a drop, counted from one atmosphere.
        self.inlet = np.where(np.isnan(self.inlet) & np.isnan(self.outlet), P_STANDARD, self.inlet)
        self.compressible = tube.fluid.is_gas(tube.t_in, stated) & np.isfinite(stated)

    def legs(self, pressure: Array, annulus: Array, offered: Array) -> list[Leg]:
        tube, model = self.tube, self.model
        tube.takes(self.sign * offered)
        nodes = _graded(tube.t_in, tube.t_out, annulus)
        pressure = np.where(self.compressible, pressure, self.stated)
        state = tube.fluid.state(middles(nodes), middles(pressure))
        leg = Leg(
            "single-phase",
            nodes,
            nodes * np.nan,
            1 / tube.fluid.state(nodes, pressure).density,
            state.cp * np.abs(np.diff(nodes, axis=0)),
            lambda at: model.stream_film(state, at, self.duct),
            self._friction(state),
            sought=True,
        )
        return [leg]

    def own_duty(self, heat: Array) -> Array | None:
        return None if self.tube.gain is None else self.sign * self.tube.gain

    def flow(self, duty: Array, heat: Array) -> Array:
        return self.tube.flow

    def reference(self) -> Phase:
        return self.tube.state


class _ChangingRoute(Route):
    def __init__(
        self, exchanger: Exchanger, streams: Streams, model: Model, vapor: Array | None
    ) -> None:
        """Without a pressure, `vapor` is Tsat at the end where the stream is vapour."""
        super().__init__(exchanger, streams, model)
        self.fluid = fluid = exchanger.volatile
        self.lowest = fluid.pressures[0] * 1.001
        heated = exchanger.service.hot == "annulus"
        self.sign = as_array(1.0 if heated else -1.0)
        if self.stream.pressure is not None:
            self._read_taps(self.stream.pressure, at_outlet=exchanger.pressure_tap == "outlet")
        else:
            assert vapor is not None
            self._read_taps(fluid.saturation_at_temperature(vapor).pressure, at_outlet=heated)
            if heated and model.pressure_drop:
                self.inlet, self.outlet = self.reading * np.nan, self.reading
        # The film changes fastest where the vapour ends, so the cells are finest there.
        self._from_liquid = np.sin(np.linspace(0, np.pi / 2, model.cells + 1)) ** 2.6

    def flow(self, duty: Array, heat: Array) -> Array:
        return duty / heat

    def _changing(self, name: str, line: Saturation, enthalpy: Array) -> Leg:
        quality = np.clip((enthalpy - line.liquid.enthalpy) / line.latent_heat, 0.0, 1.0)
        x, model, duct = np.clip(middles(quality), *QUALITIES), self.model, self.duct
        within = self.fluid.saturation_at_temperature(middles(line.temperature))
        setting = self.exchanger.service.settings["tube"]
        return Leg(
            name,
            line.temperature,
            quality,
            model.volume(line, quality),
            np.abs(np.diff(enthalpy, axis=0)),
            lambda at: model.changing_film(setting, Changing(within, at.flux, at.flow, x, duct)),
            lambda flux: model.friction(friction.Mixture(within, x, flux, duct)),
            sought=True,
        )

    def _liquid(self, name: str, nodes: Array, pressure: Array, heat: Array) -> Leg:
        state = self.fluid.liquid(self.model.within(nodes), pressure)
        law, cells = self.exchanger.zone_film, len(nodes) - 1
        steps = np.abs(np.diff(nodes, axis=0))
        span = steps.sum(axis=0)
        return Leg(
            name,
            nodes,
            0 * nodes,
            1 / state.density[np.minimum(np.arange(cells + 1), cells - 1)],
            np.where(span == 0, 0.0, heat * steps / span),
            lambda at: self.model.zone_film(LIQUID_FILM, state, at, self.duct, law),
            self._friction(state),
        )

    def _cooled(self, reading: Array | None, t_sat: Array, pressure: Array) -> tuple[Array, Array]:
        """The temperature and enthalpy of condensate or feed, which is at most saturated."""
        temperature = t_sat if reading is None else np.minimum(reading, t_sat)
        return temperature, self.fluid.liquid(temperature, pressure).enthalpy


class CondensingRoute(_ChangingRoute):
    """Superheat is given up in the condensing zone, whose wall is wet."""

    def __init__(self, exchanger: Exchanger, streams: Streams, model: Model) -> None:
        super().__init__(exchanger, streams, model, streams.tube.t_in)
        self.cells = model.cells + model.liquid_cells

    def legs(self, pressure: Array, annulus: Array, offered: Array) -> list[Leg]:
        cells, tube = self.model.cells, self.stream
        line, turn = self.fluid.saturation(pressure[: cells + 1]), pressure[cells]
        h_in, h_liquid, t_turn = (
            line.vapor.enthalpy[0],
            line.liquid.enthalpy[-1],
            line.temperature[-1],
        )
        if self.exchanger.superheated_inlet:
            assert tube.t_in is not None
            h_in = self.fluid.vapor(
                np.maximum(tube.t_in, line.temperature[0]), pressure[0]
            ).enthalpy
        t_out, h_out = self._cooled(tube.t_out, t_turn, turn)
        enthalpy = h_liquid + np.multiply.outer(self._from_liquid[::-1], h_in - h_liquid)
        nodes = _graded(t_turn, t_out, annulus[cells:])
        return [
            self._changing("condensing", line, enthalpy),
            self._liquid("subcooling", nodes, turn, np.maximum(h_liquid - h_out, 0.0)),
        ]

    def own_duty(self, heat: Array) -> Array | None:
        return None if self.stream.flow is None else self.stream.flow * heat

    def reference(self) -> Phase:
        return self.fluid.saturation(self.reading).vapor


class BoilingRoute(_ChangingRoute):
    """A wet outlet's quality follows from the duty. So does a dry one's temperature, if `rated`."""

    def __init__(
        self, exchanger: Exchanger, streams: Streams, model: Model, *, rated: bool
    ) -> None:
        super().__init__(exchanger, streams, model, streams.tube.t_out)
        self.cells, self.rated = 2 * model.cells + model.liquid_cells, rated
        tube, line = self.stream, self.fluid.saturation(self.nearest_outlet)
        self.metered = self.reading * np.nan if tube.flow is None else positive(tube.flow)
        self.wet: Mask = np.ones(np.shape(self.reading), np.bool_)
        if tube.t_out is not None and not rated:
            self.wet = tube.t_out - line.temperature <= tube.saturation_band(line)
        self.boils, self._beyond_dry = self.wet, 0 * self.reading

    @property
    def nearest_outlet(self) -> Array:
        return np.where(np.isnan(self.outlet), self.inlet, self.outlet)

    def legs(self, pressure: Array, annulus: Array, offered: Array) -> list[Leg]:
        side, cells, tube = self.model.liquid_cells, self.model.cells, self.stream
        line, start = self.fluid.saturation(pressure[side:-cells]), pressure[side]
        t_start, t_dry = line.temperature[0], line.temperature[-1]
        h_liquid, h_dry = line.liquid.enthalpy[0], line.vapor.enthalpy[-1]
        t_in, h_in = self._cooled(tube.t_in, t_start, start)
        reached = np.minimum(h_in, h_liquid) + offered / self.metered
        if self.rated:
            self.wet, t_out = reached <= h_dry, self._superheated(reached, t_dry, pressure[-1])
        else:
            t_out = t_dry if tube.t_out is None else tube.t_out
        self.boils = ~self.wet | (reached > h_liquid)
        self._beyond_dry = np.where(self.wet, reached - h_dry, 0.0)
        h_end = np.where(self.wet, np.maximum(reached, h_liquid + 1.0), h_dry)
        enthalpy = h_liquid + np.multiply.outer(self._from_liquid, h_end - h_liquid)
        feed = _graded(t_in, t_start, annulus[: side + 1])
        boiling = self._changing("boiling", line, enthalpy)
        beyond = pressure[-cells - 1 :]
        # At one temperature, enthalpy is all but linear in pressure.
        leaving = self.fluid.vapor(np.maximum(t_out, t_dry), np.multiply.outer([1, 0.8], beyond[0]))
        cooling = np.diff(leaving.enthalpy, axis=0) / (0.2 * beyond[0] * leaving.cp[0])
        # Spread evenly: near choking the last fall is acceleration, which a thermometer recovers.
        expansion = np.repeat((beyond[0] - beyond[-1]) / cells * np.nan_to_num(cooling), cells, 0)
        nodes, lead = _trailing(t_dry, t_out, annulus[-cells - 1 :], expansion)
        vapor = self._vapor(np.where(self.wet, t_dry, nodes), beyond, expansion, boiling)
        return [
            self._liquid("preheating", feed, start, np.maximum(h_liquid - h_in, 0.0)),
            boiling,
            replace(vapor, lead=lead),
        ]

    def _superheated(self, enthalpy: Array, start: Array, pressure: Array) -> Array:
        lowest = self.fluid.saturation(pressure).temperature
        temperature = np.maximum(start, lowest)
        for _ in range(3):
            state = self.fluid.vapor(temperature, pressure)
            temperature = np.maximum(temperature + (enthalpy - state.enthalpy) / state.cp, lowest)
        return temperature

    def _vapor(self, nodes: Array, pressure: Array, expansion: Array, boiling: Leg) -> Leg:
        dry = np.maximum(nodes, self.fluid.saturation(pressure).temperature)
        at_nodes = self.fluid.vapor(dry, pressure)
        ends = self.fluid.vapor(dry[[0, -1]], pressure[[0, -1]])
        warmed = np.nan_to_num(
            (self.model.within(dry) - dry[0]) / (dry[-1] - dry[0]), posinf=0, neginf=0
        )

        def look_up(name: str) -> Array:
            """Steam's tables are slow, and but for its density a vapour changes little."""
            if name == "density":
                return middles(at_nodes.density)
            first, last = getattr(ends, name)
            return as_array(first + np.clip(warmed, 0.0, 1.0) * (last - first))

        state = Phase(look_up)
        steps = np.maximum(state.cp * (np.diff(dry, axis=0) + expansion), 0.0)
        heat = steps * (ends.enthalpy[1] - ends.enthalpy[0]) / steps.sum(axis=0)
        return Leg(
            "superheating",
            nodes,
            boiling.quality[-1] + 0 * nodes,
            np.where(self.wet, boiling.volume[-1], 1 / at_nodes.density),
            np.where(self.wet | (steps == 0), 0.0, np.maximum(heat, 0.0)),
            lambda at: self.model.zone_film(VAPOR_FILM, state, at, self.duct, GNIELINSKI),
            self._friction(state),
        )

    def own_duty(self, heat: Array) -> Array | None:
        """A wet outlet hides it, unless even dry vapour falls short of the other stream's."""
        if self.stream.flow is None:
            return None
        return np.where(self._beyond_dry < 0, np.nan, self.metered * (heat - self._beyond_dry))

    def reference(self) -> Phase:
        return self.fluid.saturation(self.reading).liquid


def route_of(
    exchanger: Exchanger, streams: Streams, model: Model, facing: Array, *, rated: bool
) -> Route:
    if exchanger.service.changing != "tube":
        return SinglePhaseRoute(exchanger, streams, model, facing)
    if exchanger.service.hot == "tube":
        return CondensingRoute(exchanger, streams, model)
    return BoilingRoute(exchanger, streams, model, rated=rated)
