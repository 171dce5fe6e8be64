"""Rigs, correlations and random inlet conditions for the rating's and the simulation's tests."""

from functools import cache

import pytest
from hypothesis import strategies as st

from coilrig import load_rig
from coilrig.physics.fluids.water import WATER
from tests.host.analysis.campaigns import edited_rig

PRESETS = {
    "condenser": "helical-condenser",
    "evaporator": "helical-evaporator",
    "liquid": "double-pipe",
}
LAWS = {
    "condenser": {"a": 1.684, "b": 0.6897, "c": 1.5398},
    "evaporator": {"a": 0.3, "b": 0.7, "c": 0.4},
    "liquid": {"a": 0.023, "b": 0.8, "c": 0.3},
}
NOMINAL = {
    "condenser": {
        "p_tube": 8.2,
        "t_tube_out": 27.5,
        "t_annulus_in": 17.5,
        "flow_annulus": 0.083224,
    },
    "evaporator": {
        "p_tube": 21.5,
        "t_tube_in": 31.0,
        "flow_tube": 5e-4,
        "t_annulus_in": 79.5,
        "flow_annulus": 0.035,
    },
    "liquid": {"t_tube_in": 60.0, "flow_tube": 0.05, "t_annulus_in": 20.0, "flow_annulus": 0.14},
}
FAILURES = {"missing-input", "no-duty", "temperature-cross", "property-range", "no-solution"}

every_service = pytest.mark.parametrize("service", list(PRESETS))
both_arrangements = pytest.mark.parametrize("arrangement", ["counter", "parallel"])


@cache
def rig_of(service, arrangement="counter"):
    return edited_rig(PRESETS[service], ('"counter"', f'"{arrangement}"'))


def t_sat(kpa):
    return float(WATER.saturation(kpa * 1e3).temperature) - 273.15


@st.composite
def conditions(draw, service, *, metered=False):
    """Inlets that a bench could have. A `metered` condenser is given its steam flow."""

    def between(low, high):
        return draw(st.floats(low, high))

    drawn = {"flow_annulus": between(0.02, 0.2)}
    if service == "liquid":
        cold, hot = between(5, 35), between(40, 90)
        tube, annulus = draw(st.permutations([cold, hot]))
        return drawn | {"t_tube_in": tube, "t_annulus_in": annulus, "flow_tube": between(0.01, 0.1)}
    drawn["p_tube"] = between(5, 40)
    saturation = t_sat(drawn["p_tube"])
    if service == "evaporator":
        return drawn | {
            "t_tube_in": saturation - between(1, 25),
            "t_annulus_in": saturation + between(5, 20),
            "flow_tube": between(1e-4, 1e-3),
        }
    span = between(8, 25)
    drawn["t_annulus_in"] = saturation - span
    if metered:
        return drawn | {"flow_tube": between(2e-4, 1.5e-3)}
    return drawn | {"t_tube_out": saturation - between(0.02, 0.9) * span}


def wild_conditions(service):
    """Any finite numbers, mixed with ordinary ones so that the solver is reached too."""
    anything = st.floats(allow_nan=False, allow_infinity=False)
    names = [name for name in load_rig(PRESETS[service]).required if name in NOMINAL[service]]

    def near(value):
        scaled = st.floats(-12, 12).map(lambda power: value * 10**power)
        return st.one_of(st.just(value), st.floats(0, 4 * value), scaled, anything)

    choices = [{name: near(NOMINAL[service][name]) for name in names}]
    if service == "condenser":
        metered = {name: choices[0][name] for name in names if name != "t_tube_out"}
        choices.append(metered | {"flow_tube": near(9e-4), "t_tube_in": near(60.0)})
    return st.one_of([st.lists(st.fixed_dictionaries(c), min_size=2, max_size=12) for c in choices])


wild_laws = st.fixed_dictionaries(
    {
        "a": st.one_of(st.floats(0.01, 3), st.floats(1e-300, 1e300)),
        "b": st.one_of(st.floats(0.3, 0.9), st.floats(-90, 90)),
        "c": st.floats(-70, 70),
    }
)
