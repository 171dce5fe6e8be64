"""The single-cell dynamic model: each side of the exchanger is one stirred tank.

Both forms share one shape. With x a cell's state and * its steady value at the present inlets,

    C_t dx_t/dt = W_t (x_t* - x_t) - G_t D        D = (T_t - T_t*) - (T_a - T_a*)
    C_a dx_a/dt = W_a (x_a* - x_a) + G_a D

A row's inlets hold since the row before, so each step has an exact solution, whatever its length.
"""

from dataclasses import dataclass
from math import exp, pi, sqrt

import numpy as np

from coilrig.physics import water
from coilrig.physics.arrays import Array
from coilrig.physics.geometry import Geometry
from coilrig.physics.rating_outlets import Inlets
from coilrig.physics.zones import Mask

Values = dict[str, Array]

_BATCH = 20_000  # rows held as Python floats at a time
_REGIME_STEPS = 20  # to a time constant, while the tube's outlet is on its way to another phase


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
    geometry: Geometry, inlets: Inlets, rated: Values, time: Array, starts: Mask
) -> Values:
    """One heat flow leaves the tube and enters the annulus: Q = Q* + UA D.

    The states are enthalpies, so the tube's holds latent heat, and Q*, T* and UA are the
    rating's. A condenser without a given steam flow draws what it condenses. `rated` must be
    finite; the cells are steady at each row of `starts`.
    """
    gain, h_in = inlets.direction * rated["q_w"], inlets.h_tube_in
    t_tube, t_annulus = rated["t_tube_out"], rated["t_annulus_out"]
    flow = rated["flow_tube"] if inlets.flow_tube is None else inlets.flow_tube
    h_tube = h_in - gain / flow
    shape = _tube_shape(inlets, h_tube, t_tube)
    water_in = water.liquid(inlets.t_annulus_in, inlets.p_annulus)
    water_out = water.liquid(t_annulus, inlets.p_annulus)

    # Crossed outlets limit the coupling, or a step could push one beyond the other stream's inlet.
    cross = inlets.direction * (t_annulus - t_tube)
    below, above, boils, dries = shape
    tube_cp = 1 / np.where(h_tube < boils, below, above * (h_tube >= dries))
    spare = np.fmin(
        inlets.flow_annulus * water_out.cp * np.abs(inlets.t_tube_start - t_annulus),
        flow * tube_cp * np.abs(t_tube - inlets.t_annulus_in),
    )
    drawn = inlets.flow_tube is None
    ua = np.fmin(rated["ua_total_w_k"], np.where((cross > 0) & (not drawn), spare / cross, np.inf))

    def held(mass: Array) -> Array:
        """A cell's mass stays as it was at the start of its stretch."""
        return np.asarray(mass[starts][np.cumsum(starts) - 1])

    tube_mass = held(_tube_mass(geometry, inlets, rated))
    annulus_mass = held(water_out.density * geometry.annulus.flow_area * geometry.length)
    tube = Cell(h_tube, tube_mass, flow, ua, *shape)
    if drawn:  # its state is imposed, so the annulus sees no departure
        tube = _linear(np.zeros_like(ua), tube_mass, flow, 0 * ua, np.ones_like(ua))
    h_annulus = water_in.enthalpy + gain / inlets.flow_annulus
    annulus = _linear(h_annulus, annulus_mass, inlets.flow_annulus, ua, 1 / water_out.cp)

    x_tube, x_annulus = integrate(tube, annulus, time, starts)
    tube_warmer, annulus_warmer = tube.warmer(x_tube), annulus.warmer(x_annulus)
    heat = gain + ua * (tube_warmer - annulus_warmer)
    values = {
        "t_tube_out": t_tube + tube_warmer,
        "t_annulus_out": t_annulus + annulus_warmer,
        "q_w": inlets.direction * heat,
        "q_tube_w": inlets.direction * (heat if drawn else flow * (h_in - x_tube)),
        "q_annulus_w": inlets.direction * inlets.flow_annulus * (x_annulus - water_in.enthalpy),
    }
    stored = tube_mass * x_tube + annulus_mass * x_annulus
    values["stored_j"] = stored - held(stored)
    if drawn:
        values["flow_tube"] = heat / (h_in - h_tube)
    elif inlets.service != "liquid":
        values["quality_out"] = np.clip((x_tube - tube.boils) / (tube.dries - tube.boils), 0, 1)
    return values


def published(
    geometry: Geometry, inlets: Inlets, rated: Values, time: Array, starts: Mask
) -> Values:
    """Eq. 22 of Hernández et al. (2015), with liquid water on both sides:

    dT/dt = (volume flow/volume) (T_in - T) + alpha A (T_other - T) / (rho cp volume)

    Each side has its own alpha A and nothing changes phase, so energy is not conserved. The
    films, the properties and a condenser's steam flow are those of the rating.
    """
    t_tube_in = inlets.t_tube_start if inlets.t_tube_in is None else inlets.t_tube_in
    flow = rated["flow_tube"] if inlets.flow_tube is None else inlets.flow_tube
    inside = water.saturation_at_temperature((inlets.t_tube_start + rated["t_tube_out"]) / 2).liquid
    outside = water.liquid((inlets.t_annulus_in + rated["t_annulus_out"]) / 2, inlets.p_annulus)
    w_tube, w_annulus = flow * inside.cp, inlets.flow_annulus * outside.cp
    g_tube = rated["alpha_tube_w_m2k"] * pi * geometry.d_i * geometry.length
    g_annulus = rated["alpha_annulus_w_m2k"] * geometry.outer_area
    apart = (t_tube_in - inlets.t_annulus_in) / (1 + g_tube / w_tube + g_annulus / w_annulus)
    c_tube = inside.density * inside.cp * geometry.tube.flow_area * geometry.length
    c_annulus = outside.density * outside.cp * geometry.annulus.flow_area * geometry.length
    one = np.ones_like(apart)
    t_tube, t_annulus = integrate(
        _linear(t_tube_in - apart * g_tube / w_tube, c_tube, w_tube, g_tube, one),
        _linear(
            inlets.t_annulus_in + apart * g_annulus / w_annulus,
            c_annulus,
            w_annulus,
            g_annulus,
            one,
        ),
        time,
        starts,
    )
    return {
        "t_tube_out": t_tube,
        "t_annulus_out": t_annulus,
        "q_tube_w": inlets.direction * w_tube * (t_tube_in - t_tube),
        "q_annulus_w": inlets.direction * w_annulus * (t_annulus - inlets.t_annulus_in),
    }


def _linear(steady: Array, capacity: Array, flow: Array, coupling: Array, slope: Array) -> Cell:
    return Cell(steady, capacity, flow, coupling, slope, slope, steady, steady)


def _tube_shape(inlets: Inlets, h_out: Array, t_out: Array) -> tuple[Array, Array, Array, Array]:
    """`below`, `above`, `boils` and `dries` of a curve that passes through the rated outlet."""
    if inlets.service == "liquid":
        slope = 1 / water.liquid(t_out, inlets.p_tube).cp
        return slope, slope, h_out, h_out
    line = water.saturation(inlets.p_tube)
    slopes = []
    for phase, side in ((line.liquid, -1), (line.vapor, 1)):
        rise = t_out - line.temperature
        slopes.append(np.where(side * rise > 1e-3, rise / (h_out - phase.enthalpy), 1 / phase.cp))
    return slopes[0], slopes[1], line.liquid.enthalpy, line.vapor.enthalpy


def _tube_mass(geometry: Geometry, inlets: Inlets, rated: Values) -> Array:
    """What the tube holds, with a homogeneous mixture wherever it is not all liquid."""
    if inlets.service == "liquid":
        density = water.liquid(rated["t_tube_out"], inlets.p_tube).density
        return density * geometry.tube.flow_area * geometry.length
    line = water.saturation(inlets.p_tube)
    swell = line.liquid.density / line.vapor.density - 1
    if inlets.service == "evaporator":
        swell = swell * np.maximum(rated["quality_out"], 1e-12)
    mixed = np.log1p(swell) / swell  # its mean density over the liquid's, for a linear quality
    filled = rated["l_subcool_m"] + (geometry.length - rated["l_subcool_m"]) * mixed
    return np.asarray(line.liquid.density * geometry.tube.flow_area * filled)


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
    left, x_steady, x_wash, x_gain, below, above, boils, dries = row[:8]
    y_steady, y_wash, y_gain, y_slope = row[8:]
    regime = (x_steady > dries) - (x_steady < boils)
    budget = 20 * _REGIME_STEPS
    while left > 0:
        step, slope = left, below if x < boils else above if x > dries else 0.0
        if boils == dries:
            slope = below
        elif (x > dries) - (x < boils) != regime:
            rise = below * (min(x - boils, 0) - min(x_steady - boils, 0))
            rise += above * (max(x - dries, 0) - max(x_steady - dries, 0))
            slope, budget = rise / (x - x_steady), budget - 1
            if budget > 0 and x_wash + x_gain * slope > 0:
                step = min(left, 1 / (_REGIME_STEPS * (x_wash + x_gain * slope)))
        dx, dy = _decay(
            x - x_steady,
            y - y_steady,
            (x_wash + x_gain * slope) * step,
            x_gain * y_slope * step,
            y_gain * slope * step,
            (y_wash + y_gain * y_slope) * step,
        )
        x, y, left = x_steady + dx, y_steady + dy, left - step
    return x, y


def _decay(x: float, y: float, a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """exp([[-a, b], [c, -d]]) (x, y), for entries that are not negative and a d >= b c."""
    half = (a - d) / 2
    spread = sqrt(max(half * half + b * c, 0.0))
    slow, ratio = exp(min(spread - (a + d) / 2, 0.0)), exp(-2 * spread)
    even = slow * (1 + ratio) / 2
    odd = slow * ((1 - ratio) / (2 * spread) if spread > 1e-8 else 1.0)
    return even * x + odd * (b * y - half * x), even * y + odd * (c * x + half * y)
