"""Rating and sizing by marching, against the distributed plant's outlets."""

import numpy as np
import pytest

from coilrig.analysis.points.reduction import evaluate, exchanger_of, streams_of
from coilrig.emulator.distributed.effects import Effects
from coilrig.physics.arrays import ZERO_CELSIUS
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.flags import Flag
from coilrig.physics.marching.forward import rate, size
from tests.host.analysis.distributed import FILM, campaign, pipe, stored

ROOM = {"t_ambient": 22, "flow_annulus": 0.1}
FEED = ROOM | {"p_tube": 45, "t_tube_in": 60, "t_annulus_in": 95}
BOILING = PowerLaw(3.0, 0.5, 0.3)
OUTSIDE = ("t_tube_in", "t_tube_out", "flow_tube", "p_annulus", "t_ambient")
CASES = {
    "condenser": ("condenser", None, ROOM | {"p_tube": 15, "t_annulus_in": 18}),
    "wet": ("evaporator", BOILING, FEED | {"flow_tube": 0.002}),
    "dry": ("evaporator", BOILING, FEED | {"flow_tube": 0.0006}),
    "liquid": ("liquid", None, ROOM | {"flow_tube": 0.2, "t_tube_in": 20, "t_annulus_in": 80}),
    "outside": ("condenser", None, ROOM | {"flow_tube": 0.2, "t_tube_in": 20, "p_annulus": 50}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_plants_film_gives_its_outlets_and_its_length(name):
    service, film, settings = CASES[name]
    outside = name == "outside"
    top = 'phase_change = "annulus"' * outside
    coil = name in ("condenser", "wet", "dry")
    rig = pipe(service, 14.0, coil=coil, top=top, geometry='heat_loss = "0.8 W/(m K)"')
    table, truth = campaign(rig, Effects(True, 0.8, film=film), OUTSIDE * outside, **settings)
    exchanger = exchanger_of(rig, "marching")
    points, streams = evaluate(rig, exchanger, table), streams_of(rig, exchanger, table)
    law = PowerLaw(float((truth * points["nu_tube"] / points[FILM])[0]), 0, 0)

    rated = rate(exchanger, streams, law)
    assert rated.duty == pytest.approx(points["q_w"], rel=0.01)
    assert rated.flow_tube == pytest.approx(table["flow_tube"], rel=0.01)
    assert rated.t_tube_out - ZERO_CELSIUS == pytest.approx(table["t_tube_out"], abs=0.5)
    if not outside:
        assert rated.t_annulus_out - ZERO_CELSIUS == pytest.approx(table["t_annulus_out"], abs=0.1)
    assert size(exchanger, streams, law, rated.duty).length == pytest.approx(3.0, rel=2e-3)


def test_a_duty_that_no_length_can_pass_has_none():
    rig, table, _ = stored("wide-bore-one-tap")
    exchanger = exchanger_of(rig, "marching")
    streams = streams_of(rig, exchanger, {name: values[:2] for name, values in table.items()})
    sized = size(exchanger, streams, PowerLaw(500, 0, 0), np.array([500.0, 5e4]))
    assert np.isfinite(sized.length).tolist() == [True, False]
    flags = sized.balance.flags
    assert (flags[Flag.CHOKED] | flags[Flag.TEMPERATURE_CROSS]).tolist() == [False, True]
