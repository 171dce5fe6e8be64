"""Campaigns whose true films are known: the stored ones, and the distributed plant's."""

import csv
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

import coilrig
from coilrig.emulator.distributed.steady import distributed_state
from coilrig.rig.loader import parse_rig

CASES = Path(__file__).parents[2] / "cases" / "distributed"
CAUSES = {"pressure-drop", "model-gap", "heat-loss", "fouling"}
FILM = "alpha_tube_w_m2k"

_LIMITS = {"t": ("degC", "0.05 K"), "p": ("kPa", "0.05 kPa"), "f": ("kg/s", "0.5 %")}
_ENDS = ("t_annulus_in", "t_annulus_out", "flow_annulus", "t_tube_out", "flow_tube")
READ = {
    "liquid": (*_ENDS, "t_tube_in"),
    "condenser": (*_ENDS, "p_tube"),
    "evaporator": (*_ENDS, "p_tube", "t_tube_in"),
}


def stored(name, *edits):
    """The rig, the table and the true films. Each edit is a pair for str.replace."""
    text = (CASES / name / "rig.toml").read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    with (CASES / name / "data.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    table = dict(zip((key.split()[0] for key in header), np.array(rows, float).T, strict=True))
    return parse_rig(text, name), table, np.loadtxt(CASES / name / "truth.csv", skiprows=1)


def with_method(keys):
    """An edit for a stored rig that has no [method]."""
    return "[channels.", f"[method]\n{keys}\n[channels."


@cache
def analysed(name, method=None):
    rig, table, truth = stored(name)
    return coilrig.analyze(rig, table, method=method), truth


def pipe(service, bore=16.0, *, top="", geometry="", method="", read=(), coil=False, length=3.0):
    geometry += '\ncoil_diameter = "0.3 m"\ncoil_pitch = "0.06 m"' * coil
    channels = "".join(
        '[channels.{}]\nunit = "{}"\nlimit = "{}"\n'.format(name, *_LIMITS[name[0]])
        for name in (*READ[service], *read)
    )
    return parse_rig(f"""
        id = "test"
        service = "{service}"
        {top}
        [geometry]
        tube_inner_diameter = "{bore} mm"
        tube_outer_diameter = "{bore + 2} mm"
        shell_inner_diameter = "{bore + 8} mm"
        length = "{length} m"
        wall_conductivity = "16.3 W/(m K)"
        {geometry}
        [method]
        {method}
        {channels}
    """)


def campaign(rig, effects, keys=None, **settings):
    """Every combination of the settings, as the rig's channels read it, and the true films."""
    grid = product(*map(np.atleast_1d, settings.values()))
    inlets = [dict(zip(settings, map(float, row), strict=True)) for row in grid]
    found = [distributed_state(rig, each, effects) for each in inlets]
    states = [each | one.state for each, one in zip(inlets, found, strict=True)]
    names = keys or (*rig.channels, *["t_ambient"] * ("t_ambient" in settings))
    table = {name: np.array([state[name] for state in states]) for name in names}
    return table, np.array([one.film for one in found])


def warned(result):
    return {each["code"]: each for each in result["warnings"] if each["level"] == "warning"}


def errors(result, truth):
    return result.points[FILM] / truth - 1


def inside(result, truth):
    ends = np.array([point["uncertainty"][FILM]["interval"] for point in result["points"]], float)
    return (ends[:, 0] < truth) & (truth < ends[:, 1])
