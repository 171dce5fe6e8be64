"""The single-cell dynamic model, in two forms: each side of the exchanger is one stirred tank."""

from collections.abc import Collection
from dataclasses import replace
from math import pi

import numpy as np

from coilrig.physics.arrays import Array, Mask
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.fluids.base import Phase
from coilrig.physics.fluids.water import WATER
from coilrig.physics.solve.cells import Cell, integrate
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.outlets import Carrier, Drawn, Entering, Metered
from coilrig.physics.streams import SideName

Values = dict[str, Array]

_DIAMETERS = {
    "tube": ("tube_inner_diameter",),
    "annulus": ("tube_outer_diameter", "shell_inner_diameter"),
}


def lack(inlets: Inlets, rated: Collection[str]) -> str | None:
    """Why there can be no dynamics, given the keys of a rating, and what would allow them."""
    model = inlets.model
    holding = [side.side for side in (inlets.tube, inlets.annulus) if not isinstance(side, Drawn)]
    keys = [key for side in holding for key in _DIAMETERS[side]]
    missing = [key for key in keys if not getattr(model.surface.dimensions, key)]
    if missing := missing + ["length"] * (not model.surface.length):
        return (
            f"the dynamics need the volume of each stream; give {', '.join(missing)} in [geometry]"
        )
    for carrier in inlets.carriers:
        if "density" not in carrier.fluid.known:
            return (
                f"the dynamics need the mass of each stream; state fluids.{carrier.side}'s density"
            )
    if isinstance(inlets.tube, Metered) and "l_subcool_m" not in rated:
        return (
            "the dynamics need to know how much of the tube holds liquid, which a UA does not "
            "tell; use a fit of the films"
        )
    return None


def published_lack(inlets: Inlets, rated: Collection[str]) -> str | None:
    model = inlets.model
    pipe = model.surface.plain and model.surface.annulus and isinstance(inlets.annulus, Carrier)
    if pipe and "nu_tube" in rated and {model.tube.fluid, model.annulus.fluid} == {WATER}:
        return None
    return (
        "the published form is for a double pipe with both films known, water in the tube and "
        "liquid water around it; use --form consistent"
    )


def conserving(inlets: Inlets, rated: Values, time: Array, starts: Mask) -> Values:
    """One heat flow leaves the tube and enters the annulus: Q = Q* + UA D.

    Q*, T* and UA are the rating's. Where a given flow changes phase its state is its enthalpy,
    so it holds latent heat. A side without a given flow draws what it condenses or boils.
    `rated` must be finite; the cells are steady at each row of `starts`.
    """
    direction, sides = inlets.direction, (inlets.tube, inlets.annulus)
    tube, annulus = (_cell(inlets, side, rated) for side in sides)
    ua = rated["ua_total_w_k"]
    if not any(isinstance(side, Drawn) for side in sides):
        ua = np.fmin(ua, _most_coupling(inlets, rated, tube, annulus))
    first = np.flatnonzero(starts)[np.cumsum(starts) - 1]  # of each row's stretch
    # What a cell holds stays as it was at the start, or energy would come and go with it.
    tube, annulus = (
        cell
        if isinstance(side, Drawn)
        else replace(cell, capacity=cell.capacity[first], coupling=ua)
        for side, cell in zip(sides, (tube, annulus), strict=True)
    )
    x_tube, x_annulus = integrate(tube, annulus, time, starts)

    duty = rated["q_w"] + direction * ua * (tube.warmer(x_tube) - annulus.warmer(x_annulus))
    stored = tube.capacity * x_tube + annulus.capacity * x_annulus
    values = {"t_tube_out": rated["t_tube_out"] + tube.warmer(x_tube)}
    if not isinstance(inlets.annulus, Drawn):
        values["t_annulus_out"] = x_annulus
    values |= {
        "q_w": duty,
        "q_tube_w": rated["q_w"] - direction * tube.flow * (x_tube - tube.steady),
        "q_annulus_w": rated["q_w"] + direction * annulus.flow * (x_annulus - annulus.steady),
        "stored_j": stored - stored[first],
    }
    for side in (side.side for side in sides if isinstance(side, Drawn)):
        values |= {f"q_{side}_w": duty, f"flow_{side}": rated[f"flow_{side}"] * duty / rated["q_w"]}
    if isinstance(inlets.tube, Metered):
        values["quality_out"] = np.clip((x_tube - tube.boils) / (tube.dries - tube.boils), 0, 1)
    return values


def _most_coupling(inlets: Inlets, rated: Values, tube: Cell, annulus: Cell) -> Array:
    """Crossed outlets limit it, or a step could push one beyond the other stream's inlet."""
    t_tube, t_annulus = rated["t_tube_out"], rated["t_annulus_out"]
    slope = np.where(tube.steady < tube.boils, tube.below, tube.above)
    spare = np.fmin(
        annulus.flow * np.abs(inlets.tube.t_start - t_annulus),
        tube.flow / slope * np.abs(t_tube - inlets.annulus.t_start),
    )
    wet = (tube.boils < tube.steady) & (tube.steady < tube.dries)
    cross = inlets.direction * (t_annulus - t_tube)
    return np.where((cross > 0) & ~wet, spare / cross, np.inf)


def published(inlets: Inlets, rated: Values, time: Array, starts: Mask) -> Values:
    """Eq. 22 of Hernández et al. (2015), with liquid water on both sides:

    dT/dt = (volume flow/volume) (T_in - T) + alpha A (T_other - T) / (rho cp volume)

    Each side has its own alpha A and nothing changes phase, so energy is not conserved. The
    films, the properties and a condenser's steam flow are those of the rating.
    """
    model, outer, surface = inlets.model, inlets.annulus, inlets.model.surface
    assert isinstance(outer, Carrier) and surface.tube and surface.length and surface.area
    t_tube_in = inlets.given.get("t_tube_in", inlets.tube.t_start)
    flow = rated["flow_tube"] if "flow_tube" in rated else inlets.given["flow_tube"]
    inside = WATER.saturation_at_temperature((inlets.tube.t_start + rated["t_tube_out"]) / 2).liquid
    outside = WATER.state((outer.t_start + rated["t_annulus_out"]) / 2, outer.pressure)
    tube = _stirred(t_tube_in, inside, flow, _volume(model, "tube"))
    annulus = _stirred(outer.t_start, outside, outer.flow, _volume(model, "annulus"))
    g_tube = rated["alpha_tube_w_m2k"] * surface.length * pi * surface.tube.hydraulic_diameter
    g_annulus = rated["alpha_annulus_w_m2k"] * surface.area
    ntu_tube, ntu_annulus = g_tube / tube.flow, g_annulus / annulus.flow
    apart = (t_tube_in - outer.t_start) / (1 + ntu_tube + ntu_annulus)
    t_tube, t_annulus = integrate(
        replace(tube, steady=t_tube_in - apart * ntu_tube, coupling=g_tube),
        replace(annulus, steady=outer.t_start + apart * ntu_annulus, coupling=g_annulus),
        time,
        starts,
    )
    return {
        "t_tube_out": t_tube,
        "t_annulus_out": t_annulus,
        "q_tube_w": inlets.direction * tube.flow * (t_tube_in - t_tube),
        "q_annulus_w": inlets.direction * annulus.flow * (t_annulus - outer.t_start),
    }


def _volume(model: Exchanger, side: SideName) -> float:
    duct, surface = model.duct(side), model.surface
    assert duct and surface.length
    passes = surface.dimensions.tube_passes if side == "tube" else 1
    return duct.flow_area * surface.length * passes


def _cell(inlets: Inlets, side: Entering, rated: Values) -> Cell:
    """Uncoupled, with a temperature that passes through the rated outlet."""
    if isinstance(side, Carrier):
        t_out = rated[f"t_{side.side}_out"]
        state = side.fluid.state(t_out, side.pressure)
        return _stirred(t_out, state, side.flow, _volume(inlets.model, side.side))
    zero = np.zeros_like(rated["q_w"])
    if not isinstance(side, Metered):  # its state is imposed, so it never departs from it
        return Cell(zero, zero + 1, zero + 1, zero, zero, zero, zero, zero)
    line, h_out = side.line, side.h_in - inlets.direction * rated["q_w"] / side.flow
    rise = rated["t_tube_out"] - line.temperature
    below, above = (
        np.where(sign * rise > 1e-3, rise / (h_out - phase.enthalpy), 1 / phase.cp)
        for phase, sign in ((line.liquid, -1), (line.vapor, 1))
    )
    mass, edges = _tube_mass(inlets.model, side, rated), (line.liquid.enthalpy, line.vapor.enthalpy)
    return Cell(h_out, mass, side.flow, zero, below, above, *edges)


def _stirred(steady: Array, state: Phase, flow: Array, volume: float) -> Cell:
    """An uncoupled cell whose state is its temperature."""
    capacity, zero, one = state.density * state.cp * volume, 0 * steady, np.ones_like(steady)
    return Cell(steady, capacity, flow * state.cp, zero, one, one, zero, zero)


def _tube_mass(model: Exchanger, tube: Metered, rated: Values) -> Array:
    """What the tube holds, with a homogeneous mixture wherever it is not all liquid."""
    swell = tube.line.liquid.density / tube.line.vapor.density - 1
    if tube.boils:
        swell = swell * np.maximum(rated["quality_out"], 1e-12)
    mixed = np.log1p(swell) / swell  # its mean density over the liquid's, for a linear quality
    liquid = rated["l_subcool_m"] / rated["length_m"]
    filled = liquid + (1 - liquid) * mixed
    return np.asarray(tube.line.liquid.density * _volume(model, "tube") * filled)
