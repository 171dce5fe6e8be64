"""The outlet states that go with a duty: each stream's energy balance, read forwards."""

from dataclasses import dataclass, fields, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array, positive
from coilrig.physics.fluids import water
from coilrig.physics.fluids.water import WATER
from coilrig.physics.streams import Stream, Streams

Service = Literal["condenser", "evaporator", "liquid"]


@dataclass(frozen=True)
class Inlets:
    """What is imposed on an exchanger, in K, Pa and kg/s, as flat arrays of one length.

    A condenser has `t_tube_in` only for superheated steam. It has `flow_tube`, or `t_tube_out`
    if it draws as much steam as it can cool to that temperature; with neither, the condensate
    leaves saturated. The other services have `t_tube_in` and `flow_tube`.
    """

    service: Service
    p_tube: Array
    p_annulus: Array
    t_annulus_in: Array
    flow_annulus: Array
    t_tube_in: Array | None = None
    flow_tube: Array | None = None
    t_tube_out: Array | None = None

    def arrays(self) -> dict[str, Array]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def take(self, rows: NDArray[np.intp] | slice) -> Self:
        taken = {name: values[rows] for name, values in self.arrays().items()}
        return replace(self, **taken)  # type: ignore[arg-type]

    @property
    def t_tube_start(self) -> Array:
        """The tube's temperature where heat transfer begins."""
        if self.service == "condenser":
            return WATER.saturation(self.p_tube).temperature
        assert self.t_tube_in is not None
        if self.service == "evaporator":
            return np.minimum(self.t_tube_in, WATER.saturation(self.p_tube).temperature)
        return self.t_tube_in

    @property
    def h_tube_in(self) -> Array:
        if self.service != "condenser":
            return WATER.liquid(self.t_tube_start, self.p_tube).enthalpy
        if self.t_tube_in is None:
            return WATER.saturation(self.p_tube).vapor.enthalpy
        return WATER.vapor(np.maximum(self.t_tube_in, self.t_tube_start), self.p_tube).enthalpy

    @property
    def direction(self) -> Array:
        """+1 where heat passes from the tube to the annulus, -1 where it passes back."""
        if self.service == "liquid":
            return np.where(self.t_tube_start >= self.t_annulus_in, 1.0, -1.0)
        return np.full(len(self.p_tube), 1.0 if self.service == "condenser" else -1.0)


def streams_at(inlets: Inlets, duty: Array, counterflow: bool = True) -> Streams:
    """What thermometers would read while `duty` passes from the hotter stream to the colder."""
    gain = inlets.direction * duty
    if inlets.flow_tube is None:
        t_tube_out = inlets.t_tube_start if inlets.t_tube_out is None else inlets.t_tube_out
    elif inlets.service == "liquid":
        t_tube_out = _warmed(inlets.t_tube_start, inlets.p_tube, -gain / inlets.flow_tube)
    else:
        t_tube_out = _temperature(inlets.h_tube_in - gain / inlets.flow_tube, inlets.p_tube)
    t_annulus_out = _warmed(inlets.t_annulus_in, inlets.p_annulus, gain / inlets.flow_annulus)
    return Streams(
        Stream(inlets.t_tube_in, t_tube_out, inlets.flow_tube, inlets.p_tube),
        Stream(inlets.t_annulus_in, t_annulus_out, inlets.flow_annulus, inlets.p_annulus),
        counterflow,
    )


def annulus_duty(inlets: Inlets, t_out: Array) -> Array:
    """The duty that brings the annulus to `t_out`; negative if that is the wrong way."""
    t_in = inlets.t_annulus_in
    gain = inlets.flow_annulus * _cp((t_in + t_out) / 2, inlets.p_annulus) * (t_out - t_in)
    return inlets.direction * gain


def tube_duty(inlets: Inlets, t_out: Array) -> Array:
    """The duty that brings the tube's flow to `t_out`; negative if that is the wrong way."""
    assert inlets.flow_tube is not None
    t_in, pressure = inlets.t_tube_start, inlets.p_tube
    if inlets.service == "liquid":
        drop = _cp((t_in + t_out) / 2, pressure) * (t_in - t_out)
    else:
        t_sat = WATER.saturation(pressure).temperature
        h_out = WATER.liquid(np.minimum(t_out, t_sat), pressure).enthalpy
        if inlets.service == "evaporator":
            h_out = np.where(t_out > t_sat, WATER.vapor(t_out, pressure).enthalpy, h_out)
        drop = inlets.h_tube_in - h_out
    return inlets.direction * inlets.flow_tube * drop


def duty_ceiling(inlets: Inlets) -> Array:
    """The duty at which one stream would reach the other's inlet; NaN where heat cannot pass."""
    ceiling = annulus_duty(inlets, inlets.t_tube_start)
    if inlets.flow_tube is not None:
        ceiling = np.minimum(ceiling, tube_duty(inlets, inlets.t_annulus_in))
    return positive(ceiling)


def _cp(temperature: Array, pressure: Array) -> Array:
    """Finite even for a trial state that would boil or freeze, which the solver turns down."""
    temperature = np.clip(temperature, water.T_MIN, water.T_MAX)
    boiling = WATER.saturation_at_temperature(temperature).pressure
    return WATER.liquid(temperature, np.maximum(pressure, boiling)).cp


def _warmed(t_in: Array, pressure: Array, gain: Array) -> Array:
    """t_out = t_in + gain / cp, with cp at the mean of the two and `gain` in J/kg."""
    t_out = t_in
    for _ in range(4):
        t_out = t_in + gain / _cp((t_in + t_out) / 2, pressure)
    return t_out


def _temperature(enthalpy: Array, pressure: Array) -> Array:
    """Of liquid, wet or superheated water, by Newton's method from the saturation line."""
    line = WATER.saturation(pressure)
    result = np.where(np.isnan(enthalpy), np.nan, line.temperature)
    for state, edge, rows, clamp in (
        (WATER.liquid, line.liquid, enthalpy < line.liquid.enthalpy, np.minimum),
        (WATER.vapor, line.vapor, enthalpy > line.vapor.enthalpy, np.maximum),
    ):
        if not rows.any():
            continue
        t_sat, target = line.temperature[rows], enthalpy[rows]
        found = t_sat + (target - edge.enthalpy[rows]) / edge.cp[rows]
        for _ in range(3):
            found = np.clip(found, water.T_MIN, t_sat + water.SUPERHEAT_MAX - 1)
            near = state(found, pressure[rows])
            found = clamp(found + (target - near.enthalpy) / near.cp, t_sat)
        result[rows] = found
    return result
