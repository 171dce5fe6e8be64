"""Work done through the released interface alone, so that any release can run it.

results.json.gz is what commit 2eb873f gave for it. It must never be written by later code.
"""

import json
from pathlib import Path

import numpy as np

import coilrig
from tests.host.analysis import campaigns

EXAMPLES = Path(__file__).parents[2] / "examples"
FLORES = dict(zip("abc", campaigns.FLORES, strict=True))
COLBURN = {"a": 0.023, "b": 0.8, "c": 0.3}
BOILING = {"a": 0.5, "b": 0.8, "c": 1 / 3}
STEAM = {"p_tube": 8.2, "t_tube_out": 27.5, "t_annulus_in": 17.5, "flow_annulus": "5 L/min"}
FEED = {"p_tube": 21.5, "t_tube_in": 31, "flow_tube": [3e-4, 7e-4, 0.05], "t_annulus_in": 70}
WATER = {"t_tube_in": 60, "flow_tube": 0.04, "t_annulus_in": 17.5, "flow_annulus": 0.15}
LIMITS = 'arrangement = "parallel"\nlimits = { length = "1 cm", tube_inner_diameter = "0.1 mm" }\n#'


def _noisy(table):
    return campaigns.noisy(table, np.random.default_rng(1), kelvin=0.01, share=0.002)


def _analysis(rig, data, **options):
    document = coilrig.analyze(rig, data, **options).document
    points = document["points"]
    return {key: document[key] for key in document.keys() - {"versions", "rig"}} | {
        "points": points[:: max(1, len(points) // 4)]
    }


def _parallel():
    rig = campaigns.edited_rig("double-pipe", ('arrangement = "counter"', LIMITS))
    return _analysis(rig, _noisy(campaigns.liquid(parallel=True)))


def _step(rig, inlets, law, **step):
    run = coilrig.simulate(rig, inlets, law, step=step)
    return {key: values[::25].tolist() for key, values in run.model.items()}


LOG, THESIS = EXAMPLES / "benchlink-condenser.csv", EXAMPLES / "evaporator-2020-measured.csv"
STUDIES = {
    "condenser": lambda: _analysis(
        "helical-condenser", _noisy(campaigns.condenser()), monte_carlo=100
    ),
    "condenser, published": lambda: _analysis(
        "helical-condenser", _noisy(campaigns.condenser()), method="published"
    ),
    "evaporator": lambda: _analysis("helical-evaporator", _noisy(campaigns.evaporator())),
    "liquid": lambda: _analysis("double-pipe", _noisy(campaigns.liquid()), wilson_exponent="fit"),
    "liquid, parallel": _parallel,
    "example log": lambda: _analysis("helical-condenser", LOG),
    "thesis": lambda: _analysis("helical-evaporator", THESIS, method="consistent"),
    "thesis, published": lambda: _analysis("helical-evaporator", THESIS, method="published"),
    "rated condenser": lambda: coilrig.rate("helical-condenser", STEAM, FLORES).document,
    "sized condenser": lambda: (
        coilrig.rate("helical-condenser", STEAM, FLORES, duty=[1e3, 2e3, 2e4]).document
    ),
    "rated evaporator": lambda: (
        coilrig.rate("helical-evaporator", FEED | {"flow_annulus": 0.04}, BOILING).document
    ),
    "rated liquid": lambda: coilrig.rate("double-pipe", WATER, COLBURN).document,
    "condenser step": lambda: _step("helical-condenser", STEAM, FLORES, p_tube="8.9 kPa"),
    "liquid step": lambda: _step("double-pipe", WATER, COLBURN, t_tube_in="70 degC"),
}


def run(name):
    return json.loads(json.dumps(STUDIES[name]()))
