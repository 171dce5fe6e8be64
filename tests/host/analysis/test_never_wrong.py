"""Over bores, pressures, losses and fouling, a film is right, inside its interval, or apparent."""

import numpy as np
import pytest

import coilrig
from coilrig.emulator.distributed.effects import Effects
from tests.host.analysis.distributed import CAUSES, FILM, campaign, errors, inside, pipe, warned


def drawn(seed):
    """A rig, and its campaign on a plant whose laws are drawn too."""
    random = np.random.default_rng(seed)
    service = ("condenser", "liquid", "evaporator")[seed % 3]
    bore = round(
        random.uniform(*{"liquid": (6, 12), "condenser": (9, 25)}.get(service, (8, 16))), 1
    )
    loss, fouling = random.uniform([0.3, 0.5e-4], [1.0, 3e-4]) * (random.random(2) < 0.5)
    tells_loss, tells_fouling, taps, coil, parallel = (random.random(5) < 0.5).tolist()
    if service == "evaporator":  # its outlet is wet, so nothing in the readings could show them
        tells_loss = tells_fouling = True
    elif service == "condenser" and not coil:  # the doubt of its subcooling zone can hide fouling
        tells_fouling = True
    rig = pipe(
        service,
        bore,
        coil=coil,
        geometry=f'heat_loss = "{loss * tells_loss} W/(m K)"\n'
        + 'arrangement = "parallel"' * parallel,
        method=f'fouling = "{fouling * tells_fouling} m2 K/W"',
        read=["p_tube_out"] * (taps and service != "liquid"),
        length=2.5,
    )
    effects = Effects(True, loss, fouling, friction_factor=random.uniform(0.8, 1.25))
    outer = np.array([1.0, 1.5, 2.2]) * (bore + 5) * (0.0016 if coil else 0.004)
    pressure = np.exp(random.uniform(np.log(10), np.log(100)))
    if service == "condenser":
        settings = {"p_tube": pressure * np.array([1, 1.4, 2]), "t_annulus_in": 18}
    elif service == "liquid":
        flows = bore * np.array([0.005, 0.008, 0.012])
        settings = {"flow_tube": flows, "t_tube_in": 25, "t_annulus_in": 70}
    else:
        flows = bore * np.array([1.5e-4, 2e-4, 2.6e-4])
        settings = {"flow_tube": flows, "p_tube": 45, "t_tube_in": 70, "t_annulus_in": 92}
    return rig, *campaign(rig, effects, flow_annulus=outer, t_ambient=22, **settings)


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.extended) for n in range(3, 39))]
)
def test_no_film_is_confidently_wrong(seed):
    rig, table, truth = drawn(seed)
    for method in ("consistent", "marching"):
        result = coilrig.analyze(rig, table, method=method)
        given = np.isfinite(result.points[FILM])
        right = (np.abs(errors(result, truth)) < 0.05) | inside(result, truth)
        fit = result["correlation"]
        apparent = fit["apparent"] if fit else bool(warned(result).keys() & CAUSES)
        assert apparent or right[given].all(), (method, errors(result, truth), list(warned(result)))
        if method == "marching" and not apparent:
            assert given.mean() > 0.6
