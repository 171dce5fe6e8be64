import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS97

import coilrig
from coilrig.physics.flags import MEANINGLESS
from coilrig.shipped import EXAMPLES
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import CHECK_POINT, edited_rig

CONDENSER = coilrig.load_rig("helical-condenser")
PARALLEL = ('arrangement = "counter"', 'arrangement = "parallel"')


def test_the_condenser_check_point():
    expected = {
        "t_sat_c": 41.979,
        "q_w": 2367.9,
        "m_vapor_kg_s": 9.6188e-4,
        "lmtd_k": 20.820,
        "l_subcool_m": 0.56286,
        "u_w_m2k": 1262.9,
        "re_annulus": 4279.3,
        "alpha_annulus_w_m2k": 2872.1,
        "alpha_tube_w_m2k": 4792.7,
        "re_tube": 19210,
        "pr_tube": 1.0092,
        "nu_tube": 1516.6,
    }
    table = {**CHECK_POINT, "flow_annulus [L/min]": 5.0}
    del table["flow_annulus"]
    points = coilrig.reduce("helical-condenser", table)
    assert {key: points[key][0] for key in expected} == pytest.approx(expected, rel=1e-4)


def test_published_condenser_drops_the_diameter_ratio_and_stretches_he():
    points = coilrig.reduce(CONDENSER, CHECK_POINT, "published")
    film = 1 / points["u_w_m2k"] - 1 / points["alpha_annulus_w_m2k"] - campaigns.WALL
    assert points["alpha_tube_w_m2k"] == pytest.approx(1 / film)
    assert points["alpha_annulus_w_m2k"] / 2872.1 == pytest.approx(1.005, abs=5e-4)


@pytest.mark.parametrize(
    ("rig", "table"),
    [
        (CONDENSER, campaigns.condenser),
        (
            edited_rig("helical-condenser", PARALLEL),
            lambda: campaigns.condenser((8.2,), parallel=True),
        ),
        (
            edited_rig("helical-condenser", ("inlet = false", "inlet = true")),
            lambda: campaigns.condenser((8.2,), t_steam=65.0),
        ),
        ("helical-evaporator", campaigns.evaporator),
        ("double-pipe", campaigns.liquid),
        ("double-pipe", lambda: campaigns.liquid(inlets=(15.0, 70.0), tube_litres=(2.2,))),
        (
            edited_rig("double-pipe", PARALLEL),
            lambda: campaigns.liquid(parallel=True, tube_litres=(2.2,)),
        ),
        (
            edited_rig("helical-condenser", ('service = "condenser"', 'service = "liquid"')),
            lambda: campaigns.liquid(film=campaigns.coil_film, litres=(4.0,)),
        ),
    ],
    ids=[
        "condenser",
        "parallel",
        "superheated",
        "evaporator",
        "liquid",
        "heated",
        "liquid-parallel",
        "coiled",
    ],
)
def test_reduction_recovers_the_film_of_an_independent_forward_model(rig, table):
    table = table()
    points = coilrig.reduce(rig, table)
    assert points["alpha_tube_w_m2k"] == pytest.approx(table["true_alpha"], rel=2e-5)


def test_a_superheated_evaporator_outlet_has_three_zones_that_fill_the_tube():
    row = pd.read_csv(EXAMPLES / "evaporator-2020-measured.csv").iloc[:1]
    point = {key: x[0] for key, x in coilrig.reduce("helical-evaporator", row).items()}
    p = point["p_tube"]
    h_in, h_out = (campaigns.water(point[key], p).h for key in ("t_tube_in", "t_tube_out"))
    latent = IAPWS97(P=p / 1e3, x=1).h - IAPWS97(P=p / 1e3, x=0).h
    assert point["m_vapor_kg_s"] == pytest.approx(point["q_w"] / (h_out - h_in) / 1e3, rel=1e-5)
    boiling = point["m_vapor_kg_s"] * latent * 1e3 / point["u_w_m2k"] / point["lmtd_k"]
    lengths = point["l_subcool_m"], point["l_superheat_m"], boiling / np.pi / campaigns.D_O
    assert min(lengths) > 0
    assert sum(lengths) == pytest.approx(3.0, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "flag"),
    [
        ({"t_annulus_out": 43.0}, "temperature-cross"),
        ({"t_tube_out": 17.0}, "temperature-cross"),
        ({"t_tube_out": 17.5 + 1e-6}, "zone-length"),
        ({"t_annulus_out": 32.0}, "film-resistance"),
        ({"t_annulus_out": 17.0}, "no-duty"),
        ({"flow_annulus": 0.0}, "no-duty"),
        ({"p_tube": np.nan}, "missing-input"),
        ({"p_tube": -77.0}, "property-range"),
    ],
)
def test_a_meaningless_point_is_flagged_and_leaves_its_neighbours_alone(change, flag):
    points = coilrig.reduce(CONDENSER, campaigns.columns([CHECK_POINT, CHECK_POINT | change]))
    assert flag in points["flags"][1]
    assert points.usable.tolist() == [True, False]
    assert points["alpha_tube_w_m2k"] == pytest.approx([4792.7, np.nan], rel=1e-4, nan_ok=True)


def test_condensate_just_above_tsat_is_saturated_liquid():
    points = coilrig.reduce(CONDENSER, CHECK_POINT | {"t_tube_out": [41.978, 42.1]})
    assert ["no-subcooling" in flags for flags in points["flags"]] == [False, True]
    assert points["l_subcool_m"][1] == 0
    assert points["m_vapor_kg_s"][1] == pytest.approx(points["m_vapor_kg_s"][0], rel=1e-5)


def test_the_annulus_film_has_no_step_where_its_correlation_ends():
    flows = np.linspace(0.10, 0.14, 200)
    points = coilrig.reduce(CONDENSER, CHECK_POINT | {"flow_annulus": flows, "t_annulus_out": 22})
    outside = np.array(["out-of-range" in flags for flags in points["flags"]])
    assert points["re_annulus"][outside].min() == pytest.approx(6100, rel=0.02)
    assert points.usable.all()
    assert np.diff(np.log(points["alpha_annulus_w_m2k"])).max() < 0.002


def test_long_tables_are_reduced_in_chunks_without_seams():
    table = {key: np.tile(values, 1200) for key, values in campaigns.condenser().items()}
    alpha = coilrig.reduce(CONDENSER, table)["alpha_tube_w_m2k"]
    np.testing.assert_allclose(alpha, table["true_alpha"], rtol=2e-5)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"p_tube": 8.2}, "t_annulus_out.*not found"),
        (CHECK_POINT | {"p_tube": ["8,2"]}, "p_tube.*not a number"),
        (CHECK_POINT | {"p_tube": [8, 9], "t_tube_out": [1, 2, 3]}, "differ in length"),
        (CHECK_POINT | {"p_annulus [psig]": 1.0}, "ambient"),
        ([1, 2], "dict of arrays"),
    ],
)
def test_a_bad_table_gets_advice(table, words):
    with pytest.raises(coilrig.CoilrigError, match=words):
        coilrig.reduce(CONDENSER, table)


@pytest.mark.parametrize(
    ("preset", "method", "table"),
    [
        ("helical-condenser", "consistent", campaigns.condenser),
        ("helical-condenser", "published", campaigns.condenser),
        ("helical-evaporator", "consistent", campaigns.evaporator),
        ("helical-evaporator", "published", campaigns.evaporator),
        ("double-pipe", "consistent", campaigns.liquid),
    ],
)
@settings(max_examples=40)
@given(data=st.data())
def test_no_finite_input_gives_an_unflagged_non_finite_result(preset, method, table, data):
    table = {key: x for key, x in table().items() if not key.startswith("true_")}
    finite = st.floats(-10, 250) | st.floats(allow_nan=False, allow_infinity=False)
    changes = data.draw(st.dictionaries(st.sampled_from(sorted(table)), finite, max_size=3))
    points = coilrig.reduce(preset, table | changes | {"p_annulus": [101.325]}, method)
    sound = ~points.flagged(MEANINGLESS)
    hidden = ("q_tube_w", "heat_balance")  # by a wet outlet, which has its own flag
    for key, values in points.results.items():
        for row in np.flatnonzero(sound & ~np.isfinite(values)):
            if key == "effectiveness":  # withheld where duties that disagree put it above 1
                assert "heat-balance" in points["flags"][row]
                continue
            assert key in hidden
            assert "wet-outlet" in points["flags"][row]
