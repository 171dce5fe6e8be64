"""Other labs' exchangers, and campaigns on them from models that share no code with coilrig."""

from functools import cache
from itertools import product
from math import log, pi

import ht

import coilrig
from coilrig.rig.loader import parse_rig
from tests.host.analysis.campaigns import columns

OIL = {"density": 850.0, "heat_capacity": 2000.0, "viscosity": 2e-3, "conductivity": 0.14}
BRINE = {"density": 1100.0, "heat_capacity": 3500.0, "viscosity": 1.5e-3, "conductivity": 0.5}
UNITS = ("kg/m3", "J/(kg K)", "Pa s", "W/(m K)")
INLETS = {"t_tube_in": 90.0, "flow_tube": 0.3, "t_annulus_in": 20.0, "flow_annulus": 0.25}

TUBES, D_I, D_O, LENGTH, K_WALL = 12, 8e-3, 10e-3, 1.5, 50.0
AREA, WALL = TUBES * pi * D_O * LENGTH, D_O / 2 * log(D_O / D_I) / K_WALL
PIPE = """
tube_inner_diameter = "8 mm"
tube_outer_diameter = "10 mm"
length = "1.5 m"
wall_conductivity = "50 W/(m K)"
"""
BUNDLE = f"{PIPE}tubes = 12\ntube_passes = 2\n"
SHELL = 'shell_inner_diameter = "60 mm"\n'
OUTSIDE = 'phase_change = "annulus"\n'
COLBURN = {"a": 0.023, "b": 0.8, "c": 0.3}


def _stated(fluid):
    pairs = zip(fluid.items(), UNITS, strict=True)
    return "{ " + ", ".join(f'{key} = "{value} {unit}"' for (key, value), unit in pairs) + " }"


STATED = f"tube = {_stated(OIL)}\nannulus = {_stated(BRINE)}"


@cache
def rig(geometry="", fluids=STATED, service="liquid", top="", more=""):
    return parse_rig(
        f'id = "other"\nservice = "{service}"\n{top}\n[fluids]\n{fluids}\n'
        f"[geometry]\n{geometry}\n{more}"
    )


def duty(ua, at, subtype="S&T", shells=None):
    """Oil in the tube and brine around it, by effectiveness and NTU."""
    least, most = sorted([at["flow_tube"] * 2000.0, at["flow_annulus"] * 3500.0])
    share = ht.effectiveness_from_NTU(ua / least, least / most, subtype, n_shell_tube=shells)
    return share * least * (at["t_tube_in"] - at["t_annulus_in"])


def bundle_ua(at):
    """Dittus and Boelter in six tubes a pass, and a shell film of 4000 (flow/0.3)^0.6."""
    re = 4 * at["flow_tube"] / 6 / (pi * D_I * 2e-3)
    inner = 0.023 * re**0.8 * (2000 * 2e-3 / 0.14) ** 0.3 * 0.14 / D_I
    return AREA / (D_O / D_I / inner + WALL + 1 / (4000 * (at["flow_annulus"] / 0.3) ** 0.6))


def bundle_campaign():
    rows = []
    for tube, shell in product((0.3, 0.5, 0.8, 1.2), (0.15, 0.3, 0.6)):
        at = INLETS | {"flow_tube": tube, "flow_annulus": shell}
        q = duty(bundle_ua(at), at)
        rows.append(
            at | {"t_tube_out": 90 - q / tube / 2000, "t_annulus_out": 20 + q / shell / 3500}
        )
    return columns(rows)


@cache
def bundle_analysis(geometry=BUNDLE):
    return coilrig.analyze(rig(geometry), bundle_campaign())
