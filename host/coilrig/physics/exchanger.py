"""The exchanger: two sides, a surface, an arrangement and a service.

Solvers take one. Everything else asks it questions, and never which kind it is.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from coilrig.physics.arrays import Array
from coilrig.physics.balance import Balance
from coilrig.physics.films.laws import FilmLaw, Setting, SinglePhaseLaw
from coilrig.physics.films.single_phase import LAMINAR
from coilrig.physics.fluids.base import Fluid, Volatile
from coilrig.physics.streams import SideName, Streams, other
from coilrig.physics.surfaces.arrangement import Arrangement
from coilrig.physics.surfaces.base import Duct, Surface

Duty = Literal["tube", "annulus", "mean"]
Tap = Literal["inlet", "outlet"]
Face = Literal["inner", "outer"]
Point = Mapping[str, float]  # by point key, in default units

SATURATION = "saturation"  # among what is held: the pressure, or else Tsat


@dataclass(frozen=True)
class Side:
    """`film` is None where it is sought, or where no law is known. `factor` scales the law."""

    fluid: Fluid
    film: FilmLaw | None = None
    factor: Array | float = 1.0


@dataclass(frozen=True)
class Stretch:
    """One zone of a reduced point, for drawing."""

    name: str
    length: float  # as a share of the whole
    duty: float  # likewise
    tube_in: float  # degC
    tube_out: float


class Service(ABC):
    """How the streams divide into zones, what must be measured, and how points are grouped."""

    name: str  # as rig files and results have it
    changing: SideName | None = None  # the side that condenses or boils
    hot: SideName | None = None  # None where either may be
    published = False  # it follows a publication's printed conventions
    solves_for: SideName = "tube"  # the film that the energy balance gives
    settings: Mapping[SideName, Setting] = {}  # which laws describe the side that changes phase
    tube_state = "properties at the mean temperature"  # what the tube's Re, Pr and Nu refer to
    vapor_thermometer: str | None = None  # the quantity that should read Tsat
    # Each flow that a Wilson plot may vary, the usual one first, and what its series hold constant.
    held: Mapping[str, tuple[str, ...]]
    trends: Mapping[str, float] = {"flow_tube": 1.0}  # of the tube's ln Re with each setting

    @property
    def lumped(self) -> "Service":
        """Itself, or the service that it marches along."""
        return self

    @abstractmethod
    def needs(self, exchanger: "Exchanger", available: Collection[str]) -> tuple[str, ...]:
        """The quantities to reduce a point from, chosen to make do with `available`."""

    @abstractmethod
    def balance(self, exchanger: "Exchanger", streams: Streams) -> Balance: ...

    @abstractmethod
    def stretches(self, exchanger: "Exchanger", point: Point) -> list[Stretch]:
        """A reduced point's zones in the tube's order; none if their lengths are not known."""

    def slip(self, exchanger: "Exchanger") -> str | None:
        """How a published method departs from the physics, in words that follow its name."""
        return None

    def __str__(self) -> str:
        where = " outside the tube" if self.changing == "annulus" else ""
        return f"{self.name} service{where}"


@dataclass(frozen=True)
class Exchanger:
    service: Service
    surface: Surface
    arrangement: Arrangement
    tube: Side
    annulus: Side
    duty: Duty | None = None  # whose to trust; None leaves it to the service
    superheated_inlet: bool = False
    heat_balance_limit: float = 0.05
    zone_film: SinglePhaseLaw = LAMINAR  # of condensate or feed, in the lumped balances
    heat_loss: float = 0.0  # W/(m K) from the annulus to the room; the lumped balances leave it out
    pressure_tap: Tap = "inlet"  # where a lone p_tube is read
    fits_fouling: bool = False  # the joint fit measures it
    wall_face: Face = "inner"  # of the tube's metal, whose mean temperature t_wall is

    @property
    def fouling(self) -> float:
        """What is known of it, in m2 K/W on the outer area. The wall's resistance holds it."""
        return self.surface.dimensions.fouling

    def side(self, name: SideName) -> Side:
        return self.tube if name == "tube" else self.annulus

    def duct(self, name: SideName) -> Duct | None:
        return self.surface.tube if name == "tube" else self.surface.annulus

    @property
    def volatile(self) -> Volatile:
        """The fluid that changes phase."""
        fluid = self.side(self.service.changing or "tube").fluid
        assert isinstance(fluid, Volatile)
        return fluid

    def has_nusselt(self, name: SideName) -> bool:
        """Whether a side's passage and fluid are known well enough for Re, Pr and Nu."""
        transport = {"viscosity", "conductivity"} <= self.side(name).fluid.known
        return transport and self.duct(name) is not None

    def needs(self, available: Collection[str]) -> tuple[str, ...]:
        return self.service.needs(self, available)

    def balance(self, streams: Streams) -> Balance:
        return self.service.balance(self, streams)

    def trusts(self, name: SideName) -> bool:
        return self.duty != other(name)

    def choose_duty(self, q_tube: Array | None, q_annulus: Array | None, usual: Duty) -> Array:
        """With one of them unmeasured, the duty is the other stream's."""
        if q_tube is None or q_annulus is None:
            only = q_annulus if q_tube is None else q_tube
            assert only is not None
            return only
        choice = self.duty or usual
        if choice == "mean":
            return (q_tube + q_annulus) / 2
        return q_tube if choice == "tube" else q_annulus

    def with_annulus_factor(self, factor: Array | float) -> "Exchanger":
        return replace(self, annulus=replace(self.annulus, factor=self.annulus.factor * factor))
