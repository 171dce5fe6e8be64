"""A rig of each kind that the device's general services take, with readings that it might give."""

import random
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from coilrig import reduce
from coilrig.acquire.runs import calibrated
from coilrig.rig.loader import parse_rig

PIPE = """
tube_inner_diameter = "9 mm"
tube_outer_diameter = "12 mm"
shell_inner_diameter = "20 mm"
length = "3 m"
wall_conductivity = "16 W/(m K)"
"""
COIL = PIPE + 'coil_diameter = "0.25 m"\ncoil_pitch = "30 mm"\n'
BUNDLE = PIPE.replace('"20 mm"', '"90 mm"').replace('"3 m"', '"0.5 m"') + "tubes = 16\n"
OUTSIDE = 'service = "condenser"\nphase_change = "annulus"\n'
LIQUID, CONDENSER, EVAPORATOR = (
    f'service = "{x}"\n' for x in ("liquid", "condenser", "evaporator")
)
OIL = """{ temperature = ["0 degC", "50 degC", "150 degC"], density = "860 kg/m3", \
heat_capacity = ["1800 J/(kg K)", "2000 J/(kg K)", "2450 J/(kg K)"], \
viscosity = ["900 cP", "40 cP", "3 cP"], conductivity = "0.13 W/(m K)" }"""
_UNITS = {"t": "degC", "p": "kPa", "f": "kg/s"}


@dataclass
class Case:
    """A reading is a number, or that with its channel's unit and further keys."""

    head: str
    geometry: str
    readings: dict
    rest: str = ""
    coolprop: bool = field(default=False, kw_only=True)

    @cached_property
    def rig(self):
        text = f'id = "any"\n{self.head}\n[geometry]\n{self.geometry}\n{self.rest}\n'
        text += '[sources.hand]\ndriver = "manual"\n'
        for name, given in self.readings.items():
            _, unit, *keys = given if isinstance(given, tuple) else (given, _UNITS[name[0]])
            text += "\n".join([f'[channels.{name}]\nsource = "hand"\nunit = "{unit}"', *keys, ""])
        return parse_rig(text)

    @property
    def usual(self):
        return {name: x[0] if isinstance(x, tuple) else x for name, x in self.readings.items()}

    def rows(self, count):
        draw = random.Random(1).uniform
        return [
            {
                name: x + draw(-1.5, 1.5) if name[0] == "t" else x * draw(0.94, 1.06)
                for name, x in self.usual.items()
            }
            for _ in range(count)
        ]

    def by_host(self, rows):
        raw = {name: np.array([row[name] for row in rows]) for name in self.readings}
        return reduce(self.rig, calibrated(self.rig, raw))


def without(readings, *names):
    return {name: value for name, value in readings.items() if name not in names}


def fluids(**named):
    lines = (f"{side} = {x if '{' in x else repr(x)}" for side, x in named.items())
    return "[fluids]\n" + "\n".join(lines) + "\n"


WATERS = {
    **{"t_tube_in": 70, "t_tube_out": 52, "flow_tube": 0.05},
    **{"t_annulus_in": 15, "t_annulus_out": 24, "flow_annulus": 0.1},
}
BALANCED = WATERS | {"t_annulus_out": 36, "t_tube_out": 49, "flow_annulus": 0.05}
HEATED = {"t_tube_in": 20, "t_tube_out": 55, "flow_tube": 0.08}
AIR = {"t_tube_in": 25, "t_tube_out": 90, "t_annulus_in": 110}
STEAM = {"p_tube": 100, "t_tube_out": 85, "t_annulus_in": 15, "t_annulus_out": 28}
STEAM["flow_annulus"] = 0.15
BOILER = {"p_tube": 30, "t_tube_in": 45, "t_tube_out": 78, "flow_tube": 4e-4}
BOILER |= {"t_annulus_in": 95, "t_annulus_out": 90, "flow_annulus": 0.04}
WET = BOILER | {"t_tube_out": 66, "flow_tube": 1.5e-3}
DUTY = '[method]\nduty = "{}"\n'.format
ZONES = '[method]\nzone_film = "{}"\n'.format

CASES = {
    "no geometry": Case(LIQUID, "", WATERS),
    "an area, in parallel flow": Case(LIQUID, 'area = "0.12 m2"\narrangement = "parallel"', WATERS),
    "two passes": Case(LIQUID, BUNDLE + "tube_passes = 2", BALANCED),
    "two shells": Case(LIQUID, BUNDLE + "tube_passes = 4\nshell_passes = 2", BALANCED),
    "crossflow": Case(LIQUID, 'area = "0.3 m2"\narrangement = "cross"', BALANCED),
    "one flow": Case(LIQUID, PIPE, without(WATERS, "flow_annulus")),
    "one outlet": Case(LIQUID, PIPE, without(WATERS, "t_tube_out")),
    "the tube's duty": Case(LIQUID, PIPE, WATERS, DUTY("tube") + 'fouling = "1e-4 m2 K/W"'),
    "oil by a stopwatch": Case(
        LIQUID,
        COIL,
        WATERS | {"flow_annulus": (4.0, "s", 'collected = "500 mL"', 'meter_at = "outlet"')},
        fluids(annulus=OIL),
    ),
    "an orifice and a bucket": Case(
        LIQUID,
        PIPE,
        WATERS
        | {"flow_tube": (1.0, "kPa", 'orifice = { diameter = "7 mm", coefficient = 0.61 }')}
        | {"flow_annulus": (6.0, "L", 'over = "60 s"')},
    ),
    "steam outside": Case(OUTSIDE, BUNDLE + "tube_passes = 2", HEATED | {"p_annulus": 150}),
    "steam outside, by two thermometers and its condensate": Case(
        OUTSIDE,
        PIPE,
        without(HEATED, "t_tube_out")
        | {"t_annulus_in": 110, "t_annulus_out": 107, "flow_annulus": (0.3, "L/min")},
    ),
    "boiling outside": Case(
        EVAPORATOR + 'phase_change = "annulus"',
        PIPE,
        {"t_tube_in": 90, "t_tube_out": 78, "flow_tube": 0.08, "p_annulus": 20},
    ),
    "a condenser of no known size": Case(CONDENSER, "", STEAM),
    "a condensing bundle": Case(CONDENSER, BUNDLE, STEAM),
    "a condenser by its vapour's temperature": Case(
        CONDENSER, PIPE, without(STEAM, "p_tube") | {"t_tube_in": 100}
    ),
    "no condensate thermometer": Case(CONDENSER, PIPE, without(STEAM, "t_tube_out")),
    "a condenser by its condensate": Case(
        CONDENSER, PIPE, without(STEAM, "flow_annulus") | {"flow_tube": (0.2, "L/min")}
    ),
    "condensate by a coil's law": Case(CONDENSER, COIL, STEAM, ZONES("manlapaz-churchill")),
    "condensate at Gnielinski's corner": Case(CONDENSER, PIPE, STEAM, ZONES("gnielinski")),
    "an evaporator by the mean duty": Case(EVAPORATOR, COIL, BOILER, DUTY("mean")),
    "an evaporator with no feed meter": Case(EVAPORATOR, COIL, without(BOILER, "flow_tube")),
    "a wet evaporator by its temperature": Case(EVAPORATOR, COIL, without(WET, "p_tube")),
    "a wet evaporator of known area": Case(EVAPORATOR, 'area = "0.1 m2"', WET),
    "air by its volume and gauge pressure": Case(
        OUTSIDE,
        PIPE,
        AIR | {"flow_tube": (8, "m3/h"), "p_tube": (3, "bar gauge"), "p_ambient": 85},
        fluids(tube="air"),
        coolprop=True,
    ),
    "air by its standard volume": Case(
        OUTSIDE, PIPE, AIR | {"flow_tube": (200, "SLPM")}, fluids(tube="air"), coolprop=True
    ),
    "carbon dioxide against glycol": Case(
        LIQUID,
        COIL,
        WATERS | {"p_tube": (2000, "kPa", "valid = [1000, 3000]"), "t_annulus_in": -5},
        fluids(tube="CO2", annulus="INCOMP::MEG-30%"),
        coolprop=True,
    ),
    "R134a condensing": Case(
        CONDENSER,
        COIL,
        STEAM
        | {"p_tube": 1300, "t_tube_in": 70, "t_tube_out": 46, "t_annulus_out": 20}
        | {"flow_annulus": 0.06, "flow_tube": 0.006},
        fluids(tube="R134a") + DUTY("tube") + "superheated_inlet = true",
        coolprop=True,
    ),
    "R134a boiling against glycol": Case(
        EVAPORATOR,
        COIL,
        {"p_tube": 300, "t_tube_in": -5, "t_tube_out": 8, "flow_tube": 0.005}
        | {"t_annulus_in": 25, "t_annulus_out": 19, "flow_annulus": 0.04},
        fluids(tube="R134a", annulus="INCOMP::MEG-30%"),
        coolprop=True,
    ),
}
