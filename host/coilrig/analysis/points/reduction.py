"""From measured quantities to duty, U and film coefficients, a point a row."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from coilrig.analysis.points import sensors
from coilrig.analysis.points.tables import numeric_columns, require
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask, positive
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import MEANINGLESS, NO_U, Flag, codes
from coilrig.physics.fluids.water import WATER
from coilrig.physics.marching.service import marching, model_of, obstacle
from coilrig.physics.network import Network
from coilrig.physics.services.catalogue import published
from coilrig.physics.streams import SideName, Stream, Streams
from coilrig.rig.loader import load_rig
from coilrig.rig.method import MethodName
from coilrig.rig.model import Rig
from coilrig.rig.quantities import COUNTERFLOW

FlagMask = NDArray[np.int32]

# Every exchanger's points have these, as NaN where its dimensions or fluids do not give them.
COMMON_KEYS = (
    *("u_w_m2k", "ua_w_k"),
    *("re_annulus", "pr_annulus", "nu_annulus", "alpha_annulus_w_m2k"),
    *("re_tube", "pr_tube", "nu_tube", "alpha_tube_w_m2k"),
)

_CHUNK = 16384  # points; the arrays of one chunk stay in the processor's cache
_MARCHED_CHUNK = 512  # each point has some fifty cells
_THERMOMETER_K = 0.2  # taken as the vapour thermometer's limit where the rig states none
_DUTIES = ("q_absorber", "q_generator", "q_evaporator")
_OF_FILMS = ("re_annulus", "nu_annulus", "re_tube", "nu_tube", "alpha_tube_w_m2k")


@dataclass(eq=False)
class Points(Mapping[str, Any]):
    """Arrays by point key: the inputs, then the results. "flags" is a list of codes a point.

    `results` holds only what this exchanger can give.
    """

    inputs: dict[str, Array]
    results: dict[str, Array]
    mask: FlagMask
    exchanger: Exchanger
    network: Network | None = None

    @cached_property
    def flags(self) -> list[list[str]]:
        names = {int(mask): codes(int(mask)) for mask in np.unique(self.mask)}
        return [list(names[mask]) for mask in self.mask.tolist()]

    @property
    def usable(self) -> Mask:
        """The points that every fit may use."""
        return ~self.flagged(MEANINGLESS | Flag.EXCLUDED)

    @property
    def has_u(self) -> Mask:
        """The points that a fit of U or UA may use, with or without a film of their own."""
        return ~self.flagged(NO_U | Flag.EXCLUDED)

    @property
    def overall_key(self) -> str:
        """U where there is an area, and otherwise UA."""
        return "u_w_m2k" if "u_w_m2k" in self.results else "ua_w_k"

    @property
    def needed(self) -> tuple[str, ...]:
        """The inputs that the points were reduced from."""
        return self.exchanger.needs(self.inputs)

    def quantity(self, name: str) -> Array:
        """As measured, or else as found from the other stream's duty."""
        return self.inputs[name] if name in self.inputs else self.results[f"inferred_{name}"]

    def flagged(self, flag: Flag) -> Mask:
        return np.asarray((self.mask & int(flag)) != 0)

    def add_flag(self, flag: Flag, where: Mask) -> None:
        self.mask[where] |= int(flag)
        self.__dict__.pop("flags", None)

    def __getitem__(self, key: str) -> Any:
        if key == "flags":
            return self.flags
        if key in self.results:
            return self.results[key]
        return np.full(len(self.mask), np.nan) if key in COMMON_KEYS else self.inputs[key]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys((*self.inputs, *self.results, *COMMON_KEYS, "flags")))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def reduce(rig: Rig | str | os.PathLike[str], table: Any, method: str | None = None) -> Points:
    """Reduce each row of `table`, a dict of arrays or a DataFrame in default units.

    A bad row gets NaN and a flag, and leaves the others alone.
    """
    rig = load_rig(rig)
    exchanger = exchanger_of(rig, method)
    columns = numeric_columns(rig, table)
    size = len(columns[require(exchanger, columns)[0]])
    results: dict[str, Array] = {}
    mask = np.zeros(size, np.int32)
    chunk = _MARCHED_CHUNK if model_of(exchanger) else _CHUNK
    for start in range(0, max(size, 1), chunk):
        rows = slice(start, start + chunk)
        part = evaluate(rig, exchanger, {name: values[rows] for name, values in columns.items()})
        results = results or {key: np.empty(size) for key in part.results}
        for key, values in part.results.items():
            results[key][rows] = values
        mask[rows] = part.mask
    return Points(columns, results, mask, exchanger)


def exchanger_of(rig: Rig, method: str | None = None) -> Exchanger:
    """The rig's exchanger, with the service of that method."""
    method, exchanger = method or rig.method.name, rig.model
    if method not in get_args(MethodName):
        raise CoilrigError(
            f"there is no method {method!r}; {suggest(method, get_args(MethodName))}"
        )
    if method == "marching":
        if why := obstacle(exchanger):
            raise CoilrigError(f"the marching method {why}; or use the method consistent")
        return marching(exchanger)
    if method != "published":
        return exchanger
    if (service := published(exchanger.service)) is None:
        raise CoilrigError(
            f"{exchanger.service} has no published method; use the method consistent"
        )
    surface, fluids = exchanger.surface, {exchanger.tube.fluid, exchanger.annulus.fluid}
    if not (surface.plain and surface.wall and surface.annulus and surface.area) or fluids != {
        WATER
    }:
        raise CoilrigError(
            "the published method is for water in a double pipe whose dimensions are all known; "
            "use the method consistent"
        )
    return replace(exchanger, service=service)


def evaluate(rig: Rig, exchanger: Exchanger, columns: Mapping[str, Array]) -> Points:
    """Reduce checked columns, of any one shape, in one piece."""
    with np.errstate(all="ignore"):
        balance = exchanger.balance(streams_of(rig, exchanger, columns))
        if all(name in columns for name in _DUTIES):
            supplied = positive(columns["q_generator"] + columns["q_evaporator"])
            cop = balance.values["cop"] = columns["q_absorber"] / supplied
            balance.flag(Flag.UNDEFINED_COP, ~np.isfinite(cop))
    results = {key: kelvin - ZERO_CELSIUS for key, kelvin in balance.temperatures.items()}
    results |= balance.values
    balance.flag(Flag.MISSING_INPUT, ~_finite([columns[name] for name in exchanger.needs(columns)]))
    mask = np.zeros(np.shape(results["q_w"]), np.int32)
    for flag, where in balance.flags.items():
        if where.any():
            mask |= where * np.int32(flag)
    points = Points(dict(columns), results, mask, exchanger, balance.network)
    unexplained = ~np.isfinite(results[points.overall_key]) & ~points.flagged(NO_U)
    if films := [results[key] for key in _OF_FILMS if key in results]:
        unexplained |= ~_finite(films) & ~points.flagged(MEANINGLESS)
    points.add_flag(Flag.PROPERTY_RANGE, unexplained & ~points.flagged(Flag.UNKNOWN_FLOW))
    points.add_flag(Flag.NO_DUTY, unexplained & points.flagged(Flag.UNKNOWN_FLOW))
    return points


def _finite(arrays: list[Array]) -> Mask:
    return np.asarray(np.logical_and.reduce([np.isfinite(values) for values in arrays]))


def streams_of(rig: Rig, exchanger: Exchanger, columns: Mapping[str, Array]) -> Streams:
    def kelvin(name: str) -> Array | None:
        return columns[name] + ZERO_CELSIUS if name in columns else None

    def stream(side: SideName) -> Stream:
        pressure = f"p_{side}"
        measured = Stream(
            kelvin(f"t_{side}_in"),
            kelvin(f"t_{side}_out"),
            columns.get(f"flow_{side}"),
            columns[pressure] * 1e3 if pressure in columns else None,
            outlet_pressure=columns[f"{pressure}_out"] * 1e3
            if f"{pressure}_out" in columns
            else None,
        )
        if side != exchanger.service.changing:
            return measured
        t_limit = sensors.limit(rig, str(exchanger.service.vapor_thermometer), columns)
        p_limit = sensors.limit(rig, pressure, columns)
        if pressure in sensors.gauge_channels(rig, columns):
            p_limit = p_limit + np.nan_to_num(sensors.limit(rig, "p_ambient", columns))
        t_limit = np.where(t_limit > 0, t_limit, _THERMOMETER_K)
        return replace(measured, t_limit=t_limit, p_limit=np.nan_to_num(p_limit) * 1e3)

    usual = exchanger.arrangement.counterflow
    stated = columns.get(COUNTERFLOW)
    counterflow = usual if stated is None else np.where(np.isnan(stated), usual, stated > 0)
    return Streams(
        stream("tube"), stream("annulus"), counterflow, kelvin("t_ambient"), kelvin("t_wall")
    )
