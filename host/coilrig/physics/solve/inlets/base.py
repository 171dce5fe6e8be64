"""What every service's inlets answer."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np

from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger, Service
from coilrig.physics.films.laws import SinglePhaseLaw
from coilrig.physics.flags import Flag
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.solve.conductance import FAILURES, Law, Rated, Rows
from coilrig.physics.solve.outlets import Carrier, Entering, celsius
from coilrig.physics.streams import SideName, Streams

KEPT = (
    *("m_vapor_kg_s", "quality_out", "mach_inlet", "lmtd_k", "f_lmtd"),
    *("effectiveness", "ntu", "capacity_ratio", "re_annulus", "pr_annulus", "re_tube", "pr_tube"),
)


class Inlets(ABC):
    """`given` is by quantity, in K, Pa and kg/s, as flat arrays of one length.

    It may hold `counterflow`, as 1 or 0 for each row, and for a march `t_ambient`.
    """

    service: ClassVar[type[Service]]
    duty: ClassVar[SideName | None] = None  # the stream whose ends always show the whole duty
    film_follows_duty = False  # the tube's flow is what changes phase
    film_follows_size = False  # the annulus film depends on the flux, or on the tubes' height

    tube: Entering
    annulus: Entering
    line: Saturation | None = None

    def __init__(self, model: Exchanger, given: Mapping[str, Array]) -> None:
        self.model, self.given = model, given
        self.blank: Array = np.full_like(
            given["flow_tube" if "flow_tube" in given else "flow_annulus"], np.nan
        )
        with np.errstate(all="ignore"):
            self.tube, self.annulus = self._sides()

    @classmethod
    @abstractmethod
    def needs(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        """What nothing can be rated without, chosen to make do with `available`."""

    @classmethod
    @abstractmethod
    def targets(cls, available: Collection[str]) -> tuple[str, ...]:
        """The quantities that would fix the duty, and so ask for the size."""

    @classmethod
    def logged(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        """What drives the model, of all that a log holds."""
        return cls.needs(model, available)

    @abstractmethod
    def _sides(self) -> tuple[Entering, Entering]: ...

    def _carrier(self, side: SideName) -> Carrier:
        given, fluid = self.given, self.model.side(side).fluid
        pressure = given.get(f"p_{side}", self.blank)
        return Carrier(side, given[f"t_{side}_in"], fluid, given[f"flow_{side}"], pressure)

    def _saturation(self, thermometer: str) -> Saturation:
        """By the pressure where that is given, and otherwise by the vapour's temperature."""
        fluid, pressure = self.model.volatile, self.given.get(f"p_{self.model.service.changing}")
        if pressure is None:
            pressure = fluid.saturation_at_temperature(self.given[thermometer]).pressure
        self.line = fluid.saturation(pressure)
        return self.line

    def __len__(self) -> int:
        return len(self.blank)

    def take(self, rows: Rows) -> Self:
        return type(self)(self.model, {name: column[rows] for name, column in self.given.items()})

    @property
    def carriers(self) -> list[Carrier]:
        return [side for side in (self.tube, self.annulus) if isinstance(side, Carrier)]

    @property
    def by_temperature(self) -> bool:
        """Whether a temperature stands for the saturation pressure."""
        return self.line is not None and f"p_{self.model.service.changing}" not in self.given

    @property
    def essential(self) -> dict[str, Array]:
        """All that is given but the carriers' pressures, the arrangement and the room."""
        spare = ("counterflow", "t_ambient", *(f"p_{carrier.side}" for carrier in self.carriers))
        return {name: column for name, column in self.given.items() if name not in spare}

    @property
    def direction(self) -> Array:
        """+1 where heat passes from the tube to the annulus, -1 where it passes back."""
        if hot := self.model.service.hot:
            return np.full_like(self.blank, 1.0 if hot == "tube" else -1.0)
        return np.where(self.tube.t_start >= self.annulus.t_start, 1.0, -1.0)

    @property
    def ceiling(self) -> Array:
        """The duty at which one stream would reach the other's inlet; NaN where none can pass."""
        sign, tube, annulus = self.direction, self.tube, self.annulus
        rooms = annulus.room(sign, tube.t_start), tube.room(-sign, annulus.t_start)
        return positive(np.minimum(*rooms))

    def duty_for(self, target: str, value: Array) -> Array:
        """The duty that gives one of `targets` this value; negative if that is the wrong way."""
        if target == "t_tube_out":
            return -self.direction * self.tube.gain(value)
        return self.direction * self.annulus.gain(value)

    def streams(self, duty: Array) -> Streams:
        """What instruments would read while `duty` passes from the hotter stream to the colder."""
        gain, usual = self.direction * duty, self.model.arrangement.counterflow
        stated = self.given.get("counterflow")
        return Streams(
            self.tube.stream(-gain, self.annulus.t_start),
            self.annulus.stream(gain, self.tube.t_start),
            usual if stated is None else np.where(np.isnan(stated), usual, stated > 0),
        )

    def at(self, law: Law, duty: Array, fill: Array | None = None) -> Rated:
        """The outlets and zones at one duty. Its `fill` is NaN where no size passes that.

        The argument `fill` is the size at which to take a film that follows it, if not the present.
        """
        streams = self.streams(duty)
        rated = self._zones(law, streams, duty, fill)
        for side in (self.tube, self.annulus):
            if (t_out := streams[side.side].t_out) is not None and self._finds_outlet(side.side):
                rated.values[f"t_{side.side}_out"] = t_out.copy()
                rated.fill = np.where(side.holds(t_out), positive(rated.fill), np.nan)
        rated.values = {"q_w": duty, **rated.values}
        return rated

    def _finds_outlet(self, side: SideName) -> bool:
        return True

    def _zones(self, law: Law, streams: Streams, duty: Array, fill: Array | None) -> Rated:
        return self._needed(law, self._balance(streams))

    def _balance(self, streams: Streams) -> Balance:
        superheated = streams.tube.t_in is not None
        return replace(self.model, duty=self.duty, superheated_inlet=superheated).balance(streams)

    def _needed(self, law: Law, balance: Balance, instead: SinglePhaseLaw | None = None) -> Rated:
        known, nowhere = balance.values, np.zeros(len(self), bool)
        point = {
            name: column - ZERO_CELSIUS if name[0] == "t" else column
            for name, column in {**self.given, **balance.temperatures}.items()
            if name[0] != "p"
        }
        rated = law.needs(self.model, balance.network, point | known, instead)
        rated.values |= {key: known[key] for key in KEPT if key in known}
        if self.line:
            rated.values["t_sat"] = self.line.temperature

        def flagged(flag: Flag) -> Mask:
            return balance.flags.get(flag, nowhere)

        rated.flags["annulus-out-of-range"] |= flagged(Flag.OUT_OF_RANGE)
        for flag in (Flag.TEMPERATURE_CROSS, Flag.LOW_CORRECTION, Flag.VARYING_CP):
            rated.flags[flag.code] = flagged(flag)
        rated.flags = {code: nowhere.copy() for code in FAILURES} | rated.flags
        if self.model.arrangement.pattern == "cross" and "f_lmtd" in known:
            # Unlike passes, it could go on to the ceiling; it is only its F that ends.
            rated.flags["correction-range"] = np.isnan(known["f_lmtd"]) & (known["lmtd_k"] > 0)
        return rated

    def describe(self, rated: Rated) -> None:
        """Add what describes a solution, and is of no use in the search for it."""
        if self.line and self.by_temperature:
            rated.values["p_sat_kpa"] = self.line.pressure / 1e3

    def faults(self) -> Iterator[str]:
        """What is wrong with the first row, each with its cure."""
        if self.line and np.isnan(self.line.temperature[0]):
            fluid, pressure = self.line.fluid, f"p_{self.model.service.changing}"
            if self.by_temperature:
                yield (
                    f"the temperature that stands for {pressure} is beyond the saturation line of "
                    f"{fluid.name}, {celsius(fluid.nodes)} to {celsius(fluid.nodes[::-1])}"
                )
            low, high = (end / 1e3 for end in fluid.pressures)
            yield (
                f"{pressure} is {self.line.pressure[0] / 1e3:g} kPa absolute, and {fluid.name} "
                f"saturates at {low:.3g} to {high:.4g} kPa; check its unit"
            )
        yield from self.annulus.faults()
        yield from self.tube.faults()
        for name, column in self.essential.items():
            if not np.isfinite(column[0]) or (name.startswith("flow") and column[0] <= 0):
                yield f"{name} is {column[0]:g}; give a number above zero"
