import numpy as np
import pytest
from iapws import IAPWS97
from scipy.integrate import quad
from scipy.stats import linregress

import coilrig
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import D_I, D_O, FLORES, WALL

RIG = coilrig.load_rig("helical-condenser")


def nusselt(law, re, pr):
    a, b, c = (law[key] for key in "abc") if isinstance(law, dict) else law
    return a * np.asarray(re) ** b * np.asarray(pr) ** c


def misfit(result, key, law):
    at = result.points["re_tube"], result.points["pr_tube"]
    return np.abs(nusselt(result[key], *at) / nusselt(law, *at) - 1).max()


@pytest.fixture(scope="module")
def exact():
    return coilrig.analyze(RIG, campaigns.condenser())


@pytest.fixture(scope="module")
def scattered():
    return coilrig.analyze(RIG, campaigns.noisy(campaigns.condenser(), np.random.default_rng(3)))


def test_the_correlation_is_found_with_the_prandtl_exponent_held(exact):
    fit = exact["correlation"]
    assert misfit(exact, "correlation", FLORES) < 1e-3
    assert (fit["held"], fit["identifiable"], fit["physical"]) == (["c"], True, True)
    assert fit["re_range"] == [exact.points["re_tube"].min(), exact.points["re_tube"].max()]


def test_a_held_exponent_gives_back_the_other_constants():
    result = coilrig.analyze(RIG, campaigns.condenser(), exponents={"c": FLORES[2]})
    assert [result["correlation"][key] for key in "abc"] == pytest.approx(FLORES, rel=1e-4)
    assert "unidentifiable" not in [warning["code"] for warning in result["warnings"]]


def test_nelder_mead_and_its_standard_error_match_a_regression(scattered):
    points, fit = scattered.points, scattered["correlation"]
    line = linregress(
        np.log(points["re_tube"]), np.log(points["nu_tube"] / np.cbrt(points["pr_tube"]))
    )
    assert fit["b"] == pytest.approx(line.slope, abs=1e-6)
    assert fit["a"] == pytest.approx(np.exp(line.intercept), rel=1e-5)
    assert fit["standard_errors"]["b"] == pytest.approx(line.stderr, rel=1e-4)


def test_the_prandtl_exponent_is_fitted_where_temperatures_vary():
    law = (0.023, 0.8, 0.37)
    parts = [campaigns.liquid(law, inlets=(t, 17.5), litres=(5.0, 11.0)) for t in (35.0, 80.0)]
    table = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    fit = coilrig.analyze("double-pipe", table)["correlation"]
    assert fit["held"] == []
    assert [fit[key] for key in "abc"] == pytest.approx(law, rel=1e-3)


@pytest.mark.parametrize("factor", [0.8, 1.2])
@pytest.mark.parametrize(
    ("preset", "campaign", "law"),
    [
        ("helical-condenser", campaigns.condenser, FLORES),
        ("helical-evaporator", campaigns.evaporator, (0.5, 0.8, 1 / 3)),
        ("double-pipe", campaigns.liquid, (0.023, 0.8, 0.3)),
    ],
)
def test_the_joint_fit_sees_through_a_wrong_annulus_correlation(preset, campaign, law, factor):
    result = coilrig.analyze(preset, campaign(factor=factor))
    assert result["joint"]["annulus_factor"] == pytest.approx(factor, rel=0.01)
    assert misfit(result, "joint", law) < 0.01
    assert misfit(result, "correlation", law) > 0.09
    annulus, points = result["annulus_correlation"], result.points
    fitted = nusselt(annulus, points["re_annulus"], points["pr_annulus"])
    assert fitted == pytest.approx(factor * points["nu_annulus"], rel=0.02)


def test_the_classical_plot_matches_a_regression(scattered):
    plot = scattered["wilson"][3]
    rows = np.array(plot["points"]) - 1
    table = {key: values[rows] for key, values in scattered.points.inputs.items()}
    means = (table["t_annulus_in"] + table["t_annulus_out"]) / 2
    speed = table["flow_annulus"] / [campaigns.water(t).rho for t in means] / campaigns.FLOW_AREA
    line = linregress(speed**-0.8, 1 / scattered.points["u_w_m2k"][rows])
    assert plot["series"] == "8.2 kPa"
    assert [plot["slope"], plot["intercept"], plot["r2"]] == pytest.approx(
        [line.slope, line.intercept, line.rvalue**2], rel=1e-5
    )
    errors = plot["standard_errors"]
    assert [errors["slope"], errors["intercept"]] == pytest.approx(
        [line.stderr, line.intercept_stderr], rel=1e-4
    )
    assert plot["alpha_tube_w_m2k"] == pytest.approx(D_O / D_I / (line.intercept - WALL), rel=1e-5)


def test_the_classical_plot_shows_its_known_bias_on_this_rig(exact):
    deviations = [plot["deviation"] for plot in exact["wilson"]]
    assert [deviations[0], deviations[-1]] == pytest.approx([0.10, -0.16], abs=0.01)
    low, high = exact["wilson"][0]["sensitivity"]
    assert low["alpha_w_m2k"] > exact["wilson"][0]["alpha_tube_w_m2k"] > high["alpha_w_m2k"]


def power_film(flow, state):
    return 30000 * flow**0.6


@pytest.fixture(scope="module")
def ideal():
    """Films that depend on their own flow alone, as Wilson plots assume."""
    law = (0.023, 0.6, 0.6)  # with b = c the viscosity cancels
    return campaigns.liquid(law, inlets=(21.0, 20.0), film=power_film)


def test_a_fitted_wilson_exponent_and_both_plots_on_ideal_data(ideal):
    result = coilrig.analyze("double-pipe", ideal, wilson_exponent="fit")
    assert len(result["wilson"]) == 4
    for plot in result["wilson"]:
        assert plot["exponent"] == pytest.approx(0.6, abs=0.005)
        truth = ideal["true_alpha"][np.array(plot["points"]) - 1].mean()
        assert plot["alpha_tube_w_m2k"] == pytest.approx(truth, rel=0.002)
    both, area = result["two_sided"], np.pi * D_O * 3.5
    assert both["exponent"] == pytest.approx(0.6, abs=0.002)
    assert both["r0_k_w"] == pytest.approx(WALL / area, rel=0.02)
    assert both["r_annulus"] == pytest.approx(1 / 30000 / area, rel=0.01)


def test_a_series_that_varies_the_tube_flow_gives_the_annulus_film(ideal):
    rows = slice(1, None, 5)
    table = {key: values[rows] for key, values in ideal.items()}
    result = coilrig.analyze("double-pipe", table, wilson_exponent=0.6)
    (plot,) = result["wilson"]
    assert plot["varied"] == "flow_tube"
    truth = power_film(table["flow_annulus"][0], None)
    assert plot["alpha_annulus_w_m2k"] == pytest.approx(truth, rel=0.01)
    assert result["two_sided"] is None


def test_leaving_a_series_out_is_a_refit_without_it(scattered):
    points = scattered.points
    x, y = np.log(points["re_tube"]), np.log(points["nu_tube"] / np.cbrt(points["pr_tube"]))
    misses = np.expm1(y[:6] - np.polyval(np.polyfit(x[6:], y[6:], 1), x[:6]))
    first = scattered["correlation"]["leave_one_series_out"]["series"][0]
    assert first["rms_deviation"] == pytest.approx(np.sqrt(np.mean(misses**2)), rel=1e-5)


def test_each_solution_has_its_own_fit():
    laws = {"water": FLORES, "Carrol-water": (0.1, 0.95, 1 / 3)}
    parts = [campaigns.condenser((5.7, 8.2), law=law) for law in laws.values()]
    table = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    result = coilrig.analyze(RIG, table | {"solution": np.repeat(list(laws), 12)})
    for entry, (name, law) in zip(result["solutions"], laws.items(), strict=True):
        assert entry["solution"] == name
        fitted = nusselt(entry["correlation"], 15000, 1.008)
        assert fitted == pytest.approx(nusselt(law, 15000, 1.008), rel=2e-3)
    assert len(result["wilson"]) == 4
    assert not any("outlier" in point["flags"] for point in result["points"])


def test_comparisons_match_the_truth_and_closed_forms(exact):
    found = {entry["name"]: entry for entry in exact["comparisons"]}
    assert found["Flores et al. (2013)"]["mean_ratio"] == pytest.approx(1, abs=1e-4)
    assert found["Flores et al. (2013)"]["outside_range"] == [1, 2, 3, 4]
    point = exact["points"][20]
    liquid, vapor = (IAPWS97(P=point["p_tube"] / 1e3, x=x) for x in (0, 1))
    re, reduced = 4 * point["m_vapor_kg_s"] / (np.pi * D_I * liquid.mu), liquid.P / 22.064
    single = 0.023 * re**0.8 * liquid.Prandt**0.4 * liquid.k / vapor.k
    far, near = point["t_sat_c"] - point["t_annulus_in"], point["t_sat_c"] - point["t_annulus_out"]
    far -= (far - near) * (1 - point["ua_w_k"] * point["lmtd_k"] / point["q_w"])

    def balanced(local):
        """The one film that needs the same length: dz = dx / (film dT)."""
        length = quad(lambda x: 1 / (local(x) * (far + x * (near - far))), 0, 1)[0]
        return np.log(far / near) / (far - near) / length

    def colorado(x):
        coil = (re * (1 - x) * (D_I / 0.24) ** 2) ** 0.1
        return (
            single * (1 - x) ** 0.8 * coil * (1 + 4.863 * (-np.log(reduced) * x / (1 - x)) ** 0.836)
        )

    def shah(x):
        return single * ((1 - x) ** 0.8 + 3.8 * x**0.76 * (1 - x) ** 0.04 / reduced**0.38)

    assert found["Colorado et al. (2011)"]["nu"][20] == pytest.approx(balanced(colorado), rel=1e-3)
    assert found["Shah (1979)"]["nu"][20] == pytest.approx(balanced(shah), rel=1e-3)
    assert len(found["Shah (1979)"]["outside_range"]) == 30
    assert (
        "the bore in mm is 6.22, and its source has 7 to 40"
        in found["Shah (1979)"]["outside_because"]
    )


def test_simulated_duty_follows_the_fit(exact):
    assert exact["duty"]["simulated_w"] == pytest.approx(campaigns.condenser()["true_q"], rel=1e-3)
    wrong = coilrig.analyze(RIG, campaigns.condenser(), exponents={"b": 0.3})["duty"]
    assert wrong["simulated_w"][0] > 1.1 * wrong["measured_w"][0]


def test_distillate_and_cop():
    table = campaigns.condenser()
    table |= {"distillate": 0.8 * table["true_steam"], "q_absorber": 900.0}
    result = coilrig.analyze(RIG, table | {"q_generator": 1200.0, "q_evaporator [kW]": 0.8})
    line = result["distillate"]
    assert [line["ratio"], line["slope"], line["r2"]] == pytest.approx([0.8, 0.8, 1], rel=1e-5)
    assert line["intercept_kg_s"] == pytest.approx(0, abs=1e-8)
    assert result["points"][0]["cop"] == pytest.approx(0.45)
