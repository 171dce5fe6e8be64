"""The single-cell dynamic model: each side of the exchanger is one stirred tank.

Both forms share one shape. With x a cell's state and * its steady value at the present inlets,

    C_t dx_t/dt = W_t (x_t* - x_t) - G_t D        D = (T_t - T_t*) - (T_a - T_a*)
    C_a dx_a/dt = W_a (x_a* - x_a) + G_a D

A row's inlets hold since the row before, so each step has an exact solution, whatever its length.
"""

from dataclasses import dataclass, replace
from math import exp, pi, sqrt

import numpy as np

from coilrig.physics.arrays import Array, Mask
from coilrig.physics.fluids.base import Phase
from coilrig.physics.fluids.water import WATER
from coilrig.physics.solve.outlets import Inlets
from coilrig.physics.surfaces.base import Duct, Surface

Values = dict[str, Array]

_BATCH = 20_000  # rows held as Python floats at a time
_SUBSTEPS = 24  # to an interval in which the tube's outlet is not in its steady phase
_OVERSHOOT_K = 0.05


@dataclass(frozen=True)
class Cell:
    """One side, a row a moment: x*, C, W and G of the equations above, and how T follows x.

    T is constant between `boils` and `dries`, and has the slopes `below` and `above` outside.
    """

    steady: Array
    capacity: Array
    flow: Array
    coupling: Array
    below: Array
    above: Array
    boils: Array
    dries: Array

    def warmer(self, state: Array) -> Array:
        """T - T*"""
        return self._level(state) - self._level(self.steady)

    def _level(self, state: Array) -> Array:
        subcooled, superheated = (
            np.minimum(state - self.boils, 0),
            np.maximum(state - self.dries, 0),
        )
        return subcooled * self.below + superheated * self.above


def conserving(
    geometry: Surface, inlets: Inlets, rated: Values, time: Array, starts: Mask
) -> Values:
    """One heat flow leaves the tube and enters the annulus: Q = Q* + UA D.

    Q*, T* and UA are the rating's. Where the tube's water changes phase its state is its
    enthalpy, so it holds latent heat. A condenser without a given steam flow draws what it
    condenses. `rated` must be finite; the cells are steady at each row of `starts`.
    """
    direction, t_tube, t_annulus = inlets.direction, rated["t_tube_out"], rated["t_annulus_out"]
    outside = WATER.liquid(t_annulus, inlets.p_annulus)
    annulus = _liquid(t_annulus, outside, inlets.flow_annulus, geometry.annulus, _length(geometry))
    tube = _tube(geometry, inlets, rated)
    ua = rated["ua_total_w_k"]
    if inlets.flow_tube is not None:
        # Crossed outlets limit it, or a step could push one beyond the other stream's inlet.
        slope = np.where(tube.steady < tube.boils, tube.below, tube.above)
        spare = np.fmin(
            annulus.flow * np.abs(inlets.t_tube_start - t_annulus),
            tube.flow / slope * np.abs(t_tube - inlets.t_annulus_in),
        )
        wet = (tube.boils < tube.steady) & (tube.steady < tube.dries)
        cross = direction * (t_annulus - t_tube)
        ua = np.fmin(ua, np.where((cross > 0) & ~wet, spare / cross, np.inf))

    first = np.flatnonzero(starts)[np.cumsum(starts) - 1]  # of each row's stretch
    # What a cell holds stays as it was at the start, or energy would come and go with it.
    annulus = replace(annulus, capacity=annulus.capacity[first], coupling=ua)
    tube = replace(tube, capacity=tube.capacity[first])
    if inlets.flow_tube is not None:
        tube = replace(tube, coupling=ua)
    x_tube, x_annulus = integrate(tube, annulus, time, starts)

    duty = rated["q_w"] + direction * ua * (tube.warmer(x_tube) - annulus.warmer(x_annulus))
    stored = tube.capacity * x_tube + annulus.capacity * x_annulus
    values = {
        "t_tube_out": t_tube + tube.warmer(x_tube),
        "t_annulus_out": x_annulus,
        "q_w": duty,
        "q_tube_w": rated["q_w"] - direction * tube.flow * (x_tube - tube.steady),
        "q_annulus_w": rated["q_w"] + direction * annulus.flow * (x_annulus - t_annulus),
        "stored_j": stored - stored[first],
    }
    if inlets.flow_tube is None:
        values |= {"q_tube_w": duty, "flow_tube": rated["flow_tube"] * duty / rated["q_w"]}
    elif inlets.service != "liquid":
        values["quality_out"] = np.clip((x_tube - tube.boils) / (tube.dries - tube.boils), 0, 1)
    return values


def published(
    geometry: Surface, inlets: Inlets, rated: Values, time: Array, starts: Mask
) -> Values:
    """Eq. 22 of Hernández et al. (2015), with liquid water on both sides:

    dT/dt = (volume flow/volume) (T_in - T) + alpha A (T_other - T) / (rho cp volume)

    Each side has its own alpha A and nothing changes phase, so energy is not conserved. The
    films, the properties and a condenser's steam flow are those of the rating.
    """
    t_tube_in = inlets.t_tube_start if inlets.t_tube_in is None else inlets.t_tube_in
    flow = rated["flow_tube"] if inlets.flow_tube is None else inlets.flow_tube
    inside = WATER.saturation_at_temperature((inlets.t_tube_start + rated["t_tube_out"]) / 2).liquid
    outside = WATER.liquid((inlets.t_annulus_in + rated["t_annulus_out"]) / 2, inlets.p_annulus)
    tube = _liquid(t_tube_in, inside, flow, geometry.tube, _length(geometry))
    annulus = _liquid(
        inlets.t_annulus_in, outside, inlets.flow_annulus, geometry.annulus, _length(geometry)
    )
    g_tube = (
        rated["alpha_tube_w_m2k"] * _length(geometry) * pi * _duct(geometry.tube).hydraulic_diameter
    )
    g_annulus = rated["alpha_annulus_w_m2k"] * (geometry.area or np.nan)
    ntu_tube, ntu_annulus = g_tube / tube.flow, g_annulus / annulus.flow
    apart = (t_tube_in - inlets.t_annulus_in) / (1 + ntu_tube + ntu_annulus)
    t_tube, t_annulus = integrate(
        replace(tube, steady=t_tube_in - apart * ntu_tube, coupling=g_tube),
        replace(annulus, steady=inlets.t_annulus_in + apart * ntu_annulus, coupling=g_annulus),
        time,
        starts,
    )
    return {
        "t_tube_out": t_tube,
        "t_annulus_out": t_annulus,
        "q_tube_w": inlets.direction * tube.flow * (t_tube_in - t_tube),
        "q_annulus_w": inlets.direction * annulus.flow * (t_annulus - inlets.t_annulus_in),
    }


def _duct(duct: Duct | None) -> Duct:
    assert duct is not None
    return duct


def _length(surface: Surface) -> float:
    return surface.length or np.nan


def _liquid(steady: Array, state: Phase, flow: Array, duct: Duct | None, length: float) -> Cell:
    """An uncoupled cell whose state is its temperature."""
    capacity = state.density * state.cp * _duct(duct).flow_area * length
    zero, one = np.zeros_like(steady), np.ones_like(steady)
    return Cell(steady, capacity, flow * state.cp, zero, one, one, zero, zero)


def _tube(geometry: Surface, inlets: Inlets, rated: Values) -> Cell:
    """Uncoupled, with a temperature that passes through the rated outlet."""
    t_out, zero = rated["t_tube_out"], np.zeros_like(rated["q_w"])
    if inlets.flow_tube is None:  # its state is imposed, so it never departs from it
        return Cell(zero, zero + 1, zero + 1, zero, zero, zero, zero, zero)
    if inlets.service == "liquid":
        state = WATER.liquid(t_out, inlets.p_tube)
        return _liquid(t_out, state, inlets.flow_tube, geometry.tube, _length(geometry))
    line = WATER.saturation(inlets.p_tube)
    h_out = inlets.h_tube_in - inlets.direction * rated["q_w"] / inlets.flow_tube
    rise = t_out - line.temperature
    below, above = (
        np.where(side * rise > 1e-3, rise / (h_out - phase.enthalpy), 1 / phase.cp)
        for phase, side in ((line.liquid, -1), (line.vapor, 1))
    )
    edges = line.liquid.enthalpy, line.vapor.enthalpy
    return Cell(
        h_out, _tube_mass(geometry, inlets, rated), inlets.flow_tube, zero, below, above, *edges
    )


def _tube_mass(geometry: Surface, inlets: Inlets, rated: Values) -> Array:
    """What the tube holds, with a homogeneous mixture wherever it is not all liquid."""
    line = WATER.saturation(inlets.p_tube)
    swell = line.liquid.density / line.vapor.density - 1
    if inlets.service == "evaporator":
        swell = swell * np.maximum(rated["quality_out"], 1e-12)
    mixed = np.log1p(swell) / swell  # its mean density over the liquid's, for a linear quality
    filled = rated["l_subcool_m"] + (_length(geometry) - rated["l_subcool_m"]) * mixed
    return np.asarray(line.liquid.density * _duct(geometry.tube).flow_area * filled)


def integrate(tube: Cell, annulus: Cell, time: Array, starts: Mask) -> tuple[Array, Array]:
    """Both states at each row. The annulus's temperature must be linear in its state."""
    table = np.column_stack(
        [
            np.where(starts, -1.0, np.diff(time, prepend=time[:1])),
            *(tube.steady, tube.flow / tube.capacity, tube.coupling / tube.capacity),
            *(tube.below, tube.above, tube.boils, tube.dries),
            *(annulus.steady, annulus.flow / annulus.capacity),
            *(annulus.coupling / annulus.capacity, annulus.below),
        ]
    )
    states = np.empty((len(time), 2))
    x = y = 0.0
    for first in range(0, len(time), _BATCH):
        found = []
        for row in table[first : first + _BATCH].tolist():
            x, y = (row[1], row[8]) if row[0] < 0 else _advance(x, y, row)
            found.append((x, y))
        states[first : first + _BATCH] = found
    return states[:, 0], states[:, 1]


def _advance(x: float, y: float, row: list[float]) -> tuple[float, float]:
    """One interval: in one step while the tube keeps the phase of its steady state."""
    left, x_steady, x_wash, x_gain, below, above, boils, dries = row[:8]
    y_steady, y_wash, y_gain, y_slope = row[8:]
    phase = (x_steady > dries) - (x_steady < boils)
    own_slope = below if phase < 0 or boils == dries else above * phase

    def after(step: float, slope: float) -> tuple[float, float]:
        rates = x_wash + x_gain * slope, x_gain * y_slope, y_gain * slope, y_wash + y_gain * y_slope
        dx, dy = _decay(x - x_steady, y - y_steady, *rates, step)
        return x_steady + dx, y_steady + dy

    def secant(state: float) -> float:
        """(T - T*) / (x - x*)"""
        if boils == dries or state == x_steady or (state > dries) - (state < boils) == phase:
            return own_slope
        rise = below * (min(state - boils, 0) - min(x_steady - boils, 0))
        rise += above * (max(state - dries, 0) - max(x_steady - dries, 0))
        return rise / (state - x_steady)

    if secant(x) == own_slope and secant((whole := after(left, own_slope))[0]) == own_slope:
        return whole
    for _ in range(_SUBSTEPS):
        step, slope = left / _SUBSTEPS, secant(x)
        end = after(step, slope)
        if (secant(end[0]) - slope) * abs(end[0] - x_steady) > _OVERSHOOT_K:
            # It ran into a phase whose temperature pushes back: take the slope of where it ends.
            steep = max(below, above)
            for _ in range(24):
                middle = (slope + steep) / 2
                too_soft = secant(after(step, middle)[0]) > middle
                slope, steep = (middle, steep) if too_soft else (slope, middle)
            end = after(step, steep)
        x, y = end
    return x, y


def _decay(
    x: float, y: float, a: float, b: float, c: float, d: float, t: float
) -> tuple[float, float]:
    """exp([[-a, b], [c, -d]] t) (x, y), for entries that are not negative and a d >= b c."""
    half = (a - d) / 2
    spread = sqrt(max(half * half + b * c, 0.0))
    slow, ratio = exp(min(spread - (a + d) / 2, 0.0) * t), exp(-2 * spread * t)
    even = slow * (1 + ratio) / 2
    odd = slow * ((1 - ratio) / (2 * spread) if spread * t > 1e-8 else t)
    return even * x + odd * (b * y - half * x), even * y + odd * (c * x + half * y)
