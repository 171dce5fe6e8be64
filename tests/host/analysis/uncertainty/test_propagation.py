from collections import defaultdict
from math import sqrt

import numpy as np
import pytest

import coilrig
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import CHECK_POINT, FLORES, edited_rig

RIG = coilrig.load_rig("helical-condenser")
THERMOCOUPLES = dict.fromkeys(("t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out"), 0.2)
FLOW_LIMIT = campaigns.mass_flow(0.45, 17.5)


def alpha_of(table, rig=RIG, **options):
    return coilrig.analyze(rig, table, **options)["points"][0]["uncertainty"]["alpha_tube_w_m2k"]


def test_the_check_points_budget():
    result = coilrig.analyze(RIG, CHECK_POINT)
    found = result["points"][0]["uncertainty"]["alpha_tube_w_m2k"]
    expected = {"p_tube": 338, "t_tube_out": 27, "t_annulus_in": 198, "t_annulus_out": 274}
    assert found["budget"] == pytest.approx(expected | {"flow_annulus": 600}, rel=0.02)
    assert found["standard"] == pytest.approx(767, rel=0.005)
    assert found["expanded"] == 2 * found["standard"]
    assert result["uncertainty"]["improve_first"] == "flow_annulus"


def test_the_barometer_counts_only_where_it_was_added_to_a_gauge_reading():
    budget = alpha_of(CHECK_POINT | {"p_ambient": 85.4})["budget"]
    assert budget["p_ambient"] == pytest.approx(budget["p_tube"] * 0.03 / 0.512, rel=1e-3)
    absolute = edited_rig("helical-condenser", ('"kPa gauge"', '"kPa"'))
    assert "p_ambient" not in alpha_of(CHECK_POINT | {"p_ambient": 85.4}, absolute)["budget"]


def test_stated_limits_of_geometry_and_of_the_annulus_correlation_count():
    rig = edited_rig(
        "helical-condenser", ("# limits = {", "limits = {"), ("# annulus_l", "annulus_l")
    )
    point = coilrig.analyze(rig, CHECK_POINT)["points"][0]["uncertainty"]
    assert point["alpha_annulus_w_m2k"]["budget"]["annulus_correlation"] == pytest.approx(
        2872.1 * 0.15 / sqrt(3), rel=1e-3
    )
    assert point["u_w_m2k"]["budget"]["length"] == pytest.approx(
        1262.9 * 0.010 / sqrt(3) / (3.5 - 0.56286), rel=1e-3
    )


def test_a_windows_scatter_joins_the_budget():
    log = campaigns.logged(campaigns.condenser((8.2,), (5.0,)), np.random.default_rng(1), 9000.0)
    point = coilrig.analyze(RIG, log)["points"][0]
    rise = point["t_annulus_out"] - point["t_annulus_in"]
    relative = sqrt(2 * (0.03 / rise) ** 2 + 0.005**2) / sqrt(900)
    scatter = point["uncertainty"]["q_w"]["budget"]["scatter"]
    assert scatter == pytest.approx(relative * point["q_w"], rel=0.1)


def test_a_bias_moves_the_constants_as_much_as_their_budgets_say():
    table = campaigns.condenser()
    stated = coilrig.analyze(RIG, table)
    moved = coilrig.analyze(RIG, table | {"p_tube": table["p_tube"] + 0.01 * 0.512 / sqrt(3)})
    for pick, name in (
        (lambda result: result["correlation"], "b"),
        (lambda result: result["joint"], "annulus_factor"),
        (lambda result: result["wilson"][0], "alpha_tube_w_m2k"),
    ):
        budget = pick(stated)["uncertainty"][name]["budget"]
        change = 100 * abs(pick(moved)[name] - pick(stated)[name])
        assert budget["p_tube"] == pytest.approx(change, rel=0.03)
        assert budget["p_tube"] > 10 * budget["fit"]


def test_repeating_points_does_not_average_a_bias_away():
    table = campaigns.condenser()
    once, often = (
        coilrig.analyze(RIG, {key: np.tile(values, n) for key, values in table.items()})
        for n in (1, 4)
    )
    assert often["correlation"]["uncertainty"]["b"]["standard"] == pytest.approx(
        once["correlation"]["uncertainty"]["b"]["standard"], rel=1e-3
    )


def test_the_bend_that_a_bias_leaves_is_not_counted_again_as_scatter():
    table = campaigns.noisy(campaigns.liquid(), np.random.default_rng(4), 0.002, 0.0005)
    clean, bent = (
        coilrig.analyze("double-pipe", table | {"flow_annulus": table["flow_annulus"] + bias})
        for bias in (0.0, FLOW_LIMIT)
    )
    scatter = clean["correlation"]["standard_errors"]["b"]
    assert bent["correlation"]["standard_errors"]["b"] > 4 * scatter
    assert bent["correlation"]["uncertainty"]["b"]["budget"]["fit"] < 1.5 * scatter


def test_monte_carlo_agrees_with_first_order_and_repeats_by_seed():
    drawn = alpha_of(CHECK_POINT, monte_carlo=600, seed=1)["monte_carlo"]
    assert drawn["standard"] == pytest.approx(767, rel=0.1)
    assert drawn["interval"] == pytest.approx(alpha_of(CHECK_POINT)["interval"], rel=0.05)
    first, again, other = (alpha_of(CHECK_POINT, monte_carlo=100, seed=n) for n in (1, 1, 2))
    assert first == again != other


def test_monte_carlo_checks_the_fitted_constants_too():
    table = campaigns.noisy(campaigns.liquid(), np.random.default_rng(2))
    result = coilrig.analyze("double-pipe", table, monte_carlo=200)
    for fit, name in (("correlation", "b"), ("joint", "b"), ("joint", "annulus_factor")):
        found = result[fit]["uncertainty"][name]
        assert found["monte_carlo"]["standard"] == pytest.approx(found["standard"], rel=0.2)


@pytest.mark.extended
@pytest.mark.parametrize("preset", ["helical-condenser", "helical-evaporator", "double-pipe"])
def test_95_percent_intervals_hold_the_truth_90_to_99_percent_of_the_time(preset):
    """Each campaign has its own sensor biases, drawn within the rig's limits, and noise."""
    rig, limits = coilrig.load_rig(preset), THERMOCOUPLES | {"flow_annulus": FLOW_LIMIT}
    if preset == "double-pipe":
        truth, law = campaigns.liquid(), (0.023, 0.8, 0.3)
        limits["flow_tube"] = 0.02 * truth["flow_tube"]
    elif preset == "helical-evaporator":
        # The preset's meter is 30 % uncertain at these flows; docs/validation.md has that case.
        rig = edited_rig(preset, ("0.45 L/min", "0.1 L/min"))
        truth, law = campaigns.evaporator(), (0.5, 0.8, 1 / 3)
        limits["flow_annulus"], limits["p_tube"] = campaigns.mass_flow(0.1, 70.0), 0.512
        limits["flow_tube"] = 0.02 * truth["flow_tube"]
    else:
        truth, law = campaigns.condenser(), FLORES
        limits["p_tube"] = 0.512
    held = defaultdict(list)
    for seed in range(200):
        random = np.random.default_rng(seed)
        table = campaigns.noisy(truth, random, kpa=0.01)
        table |= {key: table[key] + limit * random.uniform(-1, 1) for key, limit in limits.items()}
        result = coilrig.analyze(rig, table, exponents={"c": law[2]})
        for key in ("correlation", "joint"):
            truths = {"a": law[0], "b": law[1], "annulus_factor": 1.0}
            for name, entry in result[key]["uncertainty"].items():
                held[key, name].append(entry["interval"][0] <= truths[name] <= entry["interval"][1])
            band = result[key]["band"]
            for place in (0, 10, 20):
                nu = law[0] * band["re"][place] ** law[1] * band["pr"] ** law[2]
                held[key, "nu", place].append(band["low"][place] <= nu <= band["high"][place])
        for row in (0, 10, -1):
            low, high = result["points"][row]["uncertainty"]["alpha_tube_w_m2k"]["interval"]
            held["alpha", row].append(low <= truth["true_alpha"][row] <= high)
    shares = {key: float(np.mean(hits)) for key, hits in held.items()}
    assert len(shares) == 14
    assert all(0.90 <= share <= 0.99 for share in shares.values()), shares
