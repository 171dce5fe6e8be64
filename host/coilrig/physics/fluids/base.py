"""What every fluid answers. A state outside its range, or in the wrong phase, gives NaN."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.fluids.curves import Curve, Place

P_STANDARD = 101325.0
PROPERTIES = frozenset({"density", "cp", "viscosity", "conductivity"})
PHASE_SLACK = 1e-4  # kelvin past saturation that still counts as on the line


class Phase:
    """Properties of one phase at an array of states, each looked up when it is first read."""

    def __init__(self, look_up: Callable[[str], Array]) -> None:
        self._look_up = look_up

    @cached_property
    def density(self) -> Array:
        return self._look_up("density")

    @cached_property
    def enthalpy(self) -> Array:
        return self._look_up("enthalpy")

    @cached_property
    def cp(self) -> Array:
        return self._look_up("cp")

    @cached_property
    def viscosity(self) -> Array:
        return self._look_up("viscosity")

    @cached_property
    def conductivity(self) -> Array:
        return self._look_up("conductivity")

    @cached_property
    def sound_speed(self) -> Array:
        return self._look_up("sound_speed")

    @cached_property
    def prandtl(self) -> Array:
        return self.cp * self.viscosity / self.conductivity


class Fluid(ABC):
    """Temperatures are in kelvin and pressures in pascal. A NaN pressure is one not stated."""

    name: str
    known: frozenset[str] = PROPERTIES  # which of PROPERTIES it has
    temperatures: tuple[float, float]  # outside them it has no properties

    @property
    @abstractmethod
    def limits(self) -> str:
        """Where it has properties, in words that follow its name."""

    @abstractmethod
    def state(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        """As a stream that does not change phase."""

    def stream(self, t_in: Array, t_out: Array, pressure: Array) -> tuple[Phase, Array]:
        """The state at the mean of the two ends, and the mean heat capacity between them."""
        state = self.state((t_in + t_out) / 2, pressure)
        return state, state.cp

    def metered_density(self, temperature: Array, pressure: Array, *, liquid: bool) -> Array:
        """What a volume flow meter sees. `liquid` is for a feed or a condensate."""
        return self.state(temperature, pressure).density

    def is_gas(self, temperature: ArrayLike, pressure: ArrayLike) -> Mask:
        return np.zeros(np.shape(temperature), np.bool_)

    @property
    def identity(self) -> object:
        """What tells it from every other fluid."""
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fluid) and self.identity == other.identity

    def __hash__(self) -> int:
        return hash(self.identity)


class Volatile(Fluid):
    """A fluid that can condense and boil. It gives its saturation line at `nodes`."""

    nodes: Array  # evenly spaced temperatures
    critical_pressure: float
    molar_mass: float  # kg/kmol
    glide = 0.0  # kelvin from bubble point to dew point

    def __init__(self) -> None:
        self._curves: dict[tuple[str, str], Curve] = {}

    @abstractmethod
    def at_nodes(self, phase: str, name: str) -> Array:
        """A property of saturated "liquid" or "vapor", or "pressure" or "surface_tension"."""

    @abstractmethod
    def liquid(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        """NaN where it would boil."""

    @abstractmethod
    def vapor(self, temperature: ArrayLike, pressure: ArrayLike) -> Phase:
        """NaN where it would condense."""

    def along_line(self, phase: str, name: str) -> Curve:
        if (phase, name) not in self._curves:
            values, linear = self.at_nodes(phase, name), name in ("enthalpy", "surface_tension")
            self._curves[phase, name] = Curve.through(self.nodes, values, logarithmic=not linear)
        return self._curves[phase, name]

    @cached_property
    def _boiling_points(self) -> Curve:
        return Curve.through(np.log(self.at_nodes("liquid", "pressure")), self.nodes)

    @property
    def pressures(self) -> tuple[float, float]:
        """The ends of the saturation line."""
        low, high = np.exp(self._boiling_points.ends)
        return float(low), float(high)

    def saturation(self, pressure: ArrayLike) -> "Saturation":
        with np.errstate(divide="ignore", invalid="ignore"):
            line = Saturation(self, self._boiling_points.at(np.log(as_array(pressure))))
        line.pressure = as_array(pressure)
        return line

    def saturation_at_temperature(self, temperature: ArrayLike) -> "Saturation":
        return Saturation(self, as_array(temperature))


class Saturation:
    """States on a fluid's saturation line."""

    def __init__(self, fluid: Volatile, temperature: Array) -> None:
        self.fluid, self.temperature = fluid, temperature
        self.place = place = Place(temperature, fluid.nodes[0], fluid.nodes[-1])
        self.liquid = Phase(lambda name: place.read(fluid.along_line("liquid", name)))
        self.vapor = Phase(lambda name: place.read(fluid.along_line("vapor", name)))

    @cached_property
    def pressure(self) -> Array:
        return self.place.read(self.fluid.along_line("liquid", "pressure"))

    @cached_property
    def latent_heat(self) -> Array:
        return self.vapor.enthalpy - self.liquid.enthalpy

    @cached_property
    def surface_tension(self) -> Array:
        return self.place.read(self.fluid.along_line("liquid", "surface_tension"))


def stated_or_standard(pressure: ArrayLike) -> Array:
    pressure = as_array(pressure)
    return np.where(np.isnan(pressure), P_STANDARD, pressure)
