import numpy as np
import pytest
from ht.hx import effectiveness_from_NTU

import coilrig
from coilrig.rig.loader import parse_rig

FLUID = '{ heat_capacity = "1000 J/(kg K)" }'


def rig(geometry):
    head = f'id = "a"\nservice = "liquid"\n[fluids]\ntube = {FLUID}\nshell = {FLUID}\n'
    return parse_rig(f"{head}[geometry]\n{geometry}")


def outlets(effectiveness, ratio):
    return {"t_tube_in": 90, "t_annulus_in": 10, "flow_tube": 0.1, "flow_annulus": 0.1 / ratio} | {
        "t_tube_out": 90 - 80 * effectiveness,
        "t_annulus_out": 10 + 80 * effectiveness * ratio,
    }


@pytest.mark.parametrize("ratio", [0.03, 0.5, 1 - 1e-9])
@pytest.mark.parametrize(
    ("geometry", "kind", "shells"),
    [
        ("", "counterflow", None),
        ('arrangement = "parallel"', "parallel", None),
        ('arrangement = "cross"', "crossflow", None),
        ("tube_passes = 2", "S&T", 1),
        ("tube_passes = 4\nshell_passes = 2", "S&T", 2),
    ],
)
def test_the_lmtd_and_f_give_back_the_ntu_of_the_effectiveness_method(
    geometry, kind, shells, ratio
):
    ntu = np.array([0.05, 0.7, 2.5])
    reached = np.array([effectiveness_from_NTU(each, ratio, kind, shells) for each in ntu])
    points = coilrig.reduce(rig(geometry), outlets(reached, ratio))
    assert points["ua_w_k"] == pytest.approx(100 * ntu, rel=2e-4)
    assert points["ntu"] == pytest.approx(ntu, rel=2e-4)
    assert points["effectiveness"] == pytest.approx(reached)
    assert points["capacity_ratio"] == pytest.approx(ratio)


def test_outlets_near_or_beyond_what_one_shell_can_give_are_flagged():
    points = coilrig.reduce(rig("tube_passes = 2"), outlets(np.array([0.5, 0.55, 0.6]), 1.0))
    assert points["f_lmtd"][0] == pytest.approx(0.802, abs=1e-3)  # Bowman's chart at P 0.5, R 1
    assert points["flags"] == [[], ["low-correction"], ["temperature-cross"]]
