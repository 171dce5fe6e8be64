"""From measured quantities to duty, U and film coefficients, a point a row."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from coilrig.analysis.points import sensors
from coilrig.analysis.points.tables import numeric_columns, require
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.flags import MEANINGLESS, Flag, codes
from coilrig.physics.fluids import water
from coilrig.physics.services import condenser, evaporator, liquid
from coilrig.physics.services.zones import Balance, Model, Network, Streams, positive
from coilrig.physics.surfaces.geometry import Geometry
from coilrig.rig.loader import load_rig
from coilrig.rig.method import MethodName
from coilrig.rig.model import Rig

FlagMask = NDArray[np.int32]

_SERVICES = {"condenser": condenser, "evaporator": evaporator, "liquid": liquid}
_CHUNK = 16384  # points; the arrays of one chunk stay in the processor's cache
_THERMOMETER_K = 0.2  # taken as the vapour thermometer's limit where the rig states none
_DUTIES = ("q_absorber", "q_generator", "q_evaporator")
_ESSENTIAL = ("u_w_m2k", "re_annulus", "nu_annulus", "re_tube", "nu_tube")


@dataclass(eq=False)
class Points(Mapping[str, Any]):
    """Arrays by point key: the inputs, then the results. "flags" is a list of codes a point."""

    inputs: dict[str, Array]
    results: dict[str, Array]
    mask: FlagMask
    geometry: Geometry
    network: Network | None = None

    @cached_property
    def flags(self) -> list[list[str]]:
        names = {int(mask): codes(int(mask)) for mask in np.unique(self.mask)}
        return [list(names[mask]) for mask in self.mask.tolist()]

    @property
    def usable(self) -> NDArray[np.bool_]:
        """The points that fits may use."""
        return ~self.flagged(MEANINGLESS | Flag.EXCLUDED)

    def flagged(self, flag: Flag) -> NDArray[np.bool_]:
        return np.asarray((self.mask & int(flag)) != 0)

    def add_flag(self, flag: Flag, where: NDArray[np.bool_]) -> None:
        self.mask[where] |= int(flag)
        self.__dict__.pop("flags", None)

    def __getitem__(self, key: str) -> Any:
        if key == "flags":
            return self.flags
        return self.results[key] if key in self.results else self.inputs[key]

    def __iter__(self) -> Iterator[str]:
        return iter((*self.inputs, *self.results, "flags"))

    def __len__(self) -> int:
        return len(self.inputs) + len(self.results) + 1


def reduce(rig: Rig | str | os.PathLike[str], table: Any, method: str | None = None) -> Points:
    """Reduce each row of `table`, a dict of arrays or a DataFrame in default units.

    A bad row gets NaN and a flag, and leaves the others alone.
    """
    rig = load_rig(rig)
    model = model_of(rig, method)
    columns = numeric_columns(rig, table)
    require(rig, columns)
    size = len(columns["flow_annulus"])
    results: dict[str, Array] = {}
    mask = np.zeros(size, np.int32)
    for start in range(0, max(size, 1), _CHUNK):
        rows = slice(start, start + _CHUNK)
        part = evaluate(rig, model, {name: values[rows] for name, values in columns.items()})
        results = results or {key: np.empty(size) for key in part.results}
        for key, values in part.results.items():
            results[key][rows] = values
        mask[rows] = part.mask
    return Points(columns, results, mask, model.geometry)


def model_of(rig: Rig, method: str | None = None) -> Model:
    method = method or rig.method.name
    if method not in get_args(MethodName):
        raise CoilrigError(
            f"there is no method {method!r}; {suggest(method, get_args(MethodName))}"
        )
    if method == "published" and rig.service == "liquid":
        raise CoilrigError("liquid service has no published method; use the method consistent")
    return Model(
        rig.exchanger,
        rig.annulus_film,
        published=method == "published",
        superheated_inlet=rig.method.superheated_inlet,
        heat_balance_limit=rig.method.heat_balance_limit,
    )


def evaluate(rig: Rig, model: Model, columns: Mapping[str, Array]) -> Points:
    """Reduce checked columns, of any one shape, in one piece."""
    with np.errstate(all="ignore"):
        balance: Balance = _SERVICES[rig.service].balance(model, streams_of(rig, columns))
        if all(name in columns for name in _DUTIES):
            supplied = positive(columns["q_generator"] + columns["q_evaporator"])
            cop = balance.values["cop"] = columns["q_absorber"] / supplied
            balance.flag(Flag.UNDEFINED_COP, ~np.isfinite(cop))
    results = balance.values
    if "t_sat" in results:
        results = {"t_sat_c": results.pop("t_sat") - ZERO_CELSIUS, **results}
    balance.flag(Flag.MISSING_INPUT, ~_finite([columns[name] for name in rig.required]))
    mask = np.zeros(np.shape(columns["flow_annulus"]), np.int32)
    for flag, where in balance.flags.items():
        mask |= where * np.int32(flag)
    unexplained = ~_finite([results[key] for key in _ESSENTIAL]) & ((mask & int(MEANINGLESS)) == 0)
    mask |= unexplained * np.int32(Flag.PROPERTY_RANGE)
    return Points(dict(columns), results, mask, model.geometry, balance.network)


def _finite(arrays: list[Array]) -> NDArray[np.bool_]:
    return np.asarray(np.logical_and.reduce([np.isfinite(values) for values in arrays]))


def streams_of(rig: Rig, columns: Mapping[str, Array]) -> Streams:
    def liquid_pressure(name: str) -> Array:
        # It hardly moves a liquid's properties, so a missing one must not cost the point.
        pressure = as_array(columns.get(name, np.nan)) * 1e3
        return np.where(np.isnan(pressure), water.P_STANDARD, pressure)

    thermometer = "t_tube_out" if rig.service == "evaporator" else "t_tube_in"
    t_limit = sensors.limit(rig, thermometer, columns)
    p_limit = sensors.limit(rig, "p_tube", columns)
    if "p_tube" in sensors.gauge_channels(rig, columns):
        p_limit = p_limit + np.nan_to_num(sensors.limit(rig, "p_ambient", columns))
    return Streams(
        p_tube=liquid_pressure("p_tube") if rig.service == "liquid" else columns["p_tube"] * 1e3,
        t_tube_in=columns["t_tube_in"] + ZERO_CELSIUS if "t_tube_in" in columns else None,
        t_tube_out=columns["t_tube_out"] + ZERO_CELSIUS,
        t_annulus_in=columns["t_annulus_in"] + ZERO_CELSIUS,
        t_annulus_out=columns["t_annulus_out"] + ZERO_CELSIUS,
        flow_annulus=columns["flow_annulus"],
        flow_tube=columns.get("flow_tube"),
        p_annulus=liquid_pressure("p_annulus"),
        t_vapor_limit=np.where(t_limit > 0, t_limit, _THERMOMETER_K),
        p_tube_limit=np.nan_to_num(p_limit) * 1e3,
    )
