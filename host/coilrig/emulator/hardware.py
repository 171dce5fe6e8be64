"""The exchanger that the emulator builds: the rig file's, with stand-ins for what it leaves out.

A real exchanger has a bore and a wall whether or not its owner knows them.
"""

from dataclasses import dataclass, replace
from math import pi, sqrt

import numpy as np

from coilrig.emulator.inlets import State, inlets_at
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.fluids.base import Fluid, Phase
from coilrig.physics.streams import SideName
from coilrig.physics.surfaces.base import Bank, Dimensions, Duct, Wall
from coilrig.physics.surfaces.catalogue import surface_of
from coilrig.rig.model import Rig

_LIQUID_FLUX, _GAS_FLUX, _BOILING_FLUX = 1000.0, 30.0, 5.0  # kg/(m2 s)
_VAPOR_BORE = 0.016
_OUTER_TO_BORE = 1.2
_LENGTH_IN_BORES = 250
_STEEL = 16.3  # W/(m K)
_GAS_DENSITY = 200.0  # kg/m3; below it a fluid's stand-in properties are a gas's
_STAND_INS = {"viscosity": (1.8e-5, 2e-3), "conductivity": (0.026, 0.3), "density": (1.2, 1000.0)}


@dataclass(frozen=True)
class Hardware:
    tube: Duct
    annulus: Duct
    wall: Wall  # with the fouling that the rig file states
    bank: Bank
    area: float
    length: float  # of the shell


def hardware_of(rig: Rig) -> Hardware:
    surface = rig.model.surface
    if not (surface.tube and surface.annulus and surface.wall and surface.area):
        surface = surface_of(_completed(rig, surface.dimensions))
    assert surface.tube and surface.annulus and surface.wall and surface.bank
    assert surface.area and surface.length
    return Hardware(
        surface.tube, surface.annulus, surface.wall, surface.bank, surface.area, surface.length
    )


def with_transport(fluid: Fluid, state: Phase) -> Phase:
    """`state`, with stand-ins for the properties that the rig file does not give."""
    if fluid.known >= _STAND_INS.keys():
        return state

    def look_up(name: str) -> Array:
        if name in fluid.known or name not in _STAND_INS:
            found: Array = getattr(state, name)
            return found
        return np.where(state.density < _GAS_DENSITY, *_STAND_INS[name]) + 0 * state.cp

    return Phase(look_up)


def _completed(rig: Rig, given: Dimensions) -> Dimensions:
    """The passages are sized for the middle of the campaign."""
    settings = rig.campaign.settings if rig.campaign else {}
    middle = inlets_at(rig, {name: each[len(each) // 2] for name, each in settings.items()})
    d_i, d_o, shell = (
        given.tube_inner_diameter,
        given.tube_outer_diameter,
        given.shell_inner_diameter,
    )
    if not d_o and given.area and given.length:
        d_o = given.area / (pi * given.length * given.tubes)
    if not d_i and d_o:
        d_i = d_o / _OUTER_TO_BORE
    if not d_i:
        d_i = sqrt(4 / pi * _passage(rig, "tube", middle) * given.tube_passes / given.tubes)
    widest = shell / sqrt(given.tubes) if shell else np.inf
    if not d_o:
        d_i = given.tube_inner_diameter or min(d_i, widest / 1.6)
        d_o = min(d_i * _OUTER_TO_BORE, (d_i + widest) / 2)
    shell = shell or sqrt(given.tubes * d_o**2 + 4 / pi * _passage(rig, "annulus", middle))
    length = given.length or _LENGTH_IN_BORES * d_i / given.tube_passes
    return replace(
        given,
        tube_inner_diameter=d_i,
        tube_outer_diameter=d_o,
        shell_inner_diameter=shell,
        length=None if given.area else length,
        wall_conductivity=given.wall_conductivity or _STEEL,
    )


def _passage(rig: Rig, side: SideName, inlets: State) -> float:
    """The flow area, in m2, that a designer would give this stream."""
    flow, model = inlets.get(f"flow_{side}"), rig.model
    if not flow or not flow > 0:
        return pi / 4 * _VAPOR_BORE**2
    if model.service.changing == side:
        return flow / _BOILING_FLUX
    kelvin, pressure = inlets[f"t_{side}_in"] + ZERO_CELSIUS, inlets[f"p_{side}"] * 1e3
    light = model.side(side).fluid.state(kelvin, pressure).density < _GAS_DENSITY
    return flow / (_GAS_FLUX if light else _LIQUID_FLUX)
