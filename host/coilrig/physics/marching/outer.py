"""The stream outside the tube, as the march meets it."""

from abc import ABC, abstractmethod

import numpy as np

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import Changing, PhaseChangeLaw, SinglePhaseLaw, reynolds
from coilrig.physics.marching.model import Model
from coilrig.physics.services.outside import Outside
from coilrig.physics.streams import Sensible, Streams

Ends = tuple[Array, Array]  # beside the tube's inlet, and beside its outlet


def running(cells: Array) -> Array:
    """The sum of the cells before each node."""
    return np.concatenate([np.zeros_like(cells[:1]), np.cumsum(cells, axis=0)])


class Outer(ABC):
    t_in: Array
    gain: Array | None  # W, where its own readings show it

    @property
    @abstractmethod
    def beside(self) -> Ends: ...

    @abstractmethod
    def takes(self, gain: Array) -> None:
        """Find whatever of it was not measured."""

    @abstractmethod
    def along(self, before: Array, heat: Array, loss: Array, flux: Array) -> tuple[Array, Array]:
        """Its temperature at the nodes and its film in the cells, with properties as at `before`.

        Each cell passes `heat` to or from the tube, and gives `loss` to the room.
        """


class Flowing(Outer):
    def __init__(self, exchanger: Exchanger, streams: Streams, model: Model) -> None:
        self._exchanger, self._streams, self._model = exchanger, streams, model
        self.stream = Sensible(exchanger.annulus.fluid, streams.annulus)
        self.t_in, self.gain = self.stream.t_in, self.stream.gain

    @property
    def beside(self) -> Ends:
        return self._streams.beside_tube(self.stream.t_in, self.stream.t_out)

    def takes(self, gain: Array) -> None:
        self.stream.takes(gain)

    def along(self, before: Array, heat: Array, loss: Array, flux: Array) -> tuple[Array, Array]:
        """Both ends are as measured, so any misfit of the two duties is spread as the heat is."""
        stream, side, duct = self.stream, self._exchanger.annulus, self._exchanger.surface.annulus
        assert isinstance(side.film, SinglePhaseLaw) and duct is not None
        first, second = self.beside
        state = stream.fluid.state(self._model.within(before), stream.measured.stated_pressure)
        way = np.where(self._streams.counterflow, 1.0, -1.0)
        lost, passed = way * running(loss) / (stream.flow * stream.cp), running(heat / state.cp)
        rise = second - first - lost[-1]
        re = reynolds(stream.flow, state.viscosity, duct)
        nu = side.factor * side.film.nusselt(re, state.prandtl, duct, way * rise < 0)
        alpha = nu * state.conductivity / duct.hydraulic_diameter
        return first + lost + rise * passed / passed[-1], alpha


class Saturated(Outer):
    def __init__(self, exchanger: Exchanger, streams: Streams, service: Outside) -> None:
        self._exchanger, flow = exchanger, streams.annulus.flow
        self.line, self.heat = service.outer_state(exchanger, Balance(), streams.annulus)
        self.t_in = self.line.temperature
        self.gain = None if flow is None else -service.sign * flow * self.heat

    @property
    def beside(self) -> Ends:
        return self.t_in, self.t_in

    def takes(self, gain: Array) -> None:
        """Its state is the same at any duty."""

    def along(self, before: Array, heat: Array, loss: Array, flux: Array) -> tuple[Array, Array]:
        side = self._exchanger.annulus
        assert isinstance(side.film, PhaseChangeLaw)
        at = Changing(self.line, flux, bank=self._exchanger.surface.bank)
        return before, as_array(side.factor * side.film.alpha(at))


def outer_of(exchanger: Exchanger, streams: Streams, model: Model) -> Outer:
    if isinstance(service := exchanger.service.lumped, Outside):
        return Saturated(exchanger, streams, service)
    return Flowing(exchanger, streams, model)
