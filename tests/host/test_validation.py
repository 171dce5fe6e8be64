"""What docs/validation.md says of the publications."""

import numpy as np
import pandas as pd
import pytest

import coilrig
from coilrig.physics.films.fitted import FITTED
from coilrig.physics.fluids.water import WATER
from coilrig.shipped import EXAMPLES
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import D_I, D_O, WALL


@pytest.fixture
def table_2013():
    return pd.read_csv(EXAMPLES / "condenser-2013-results.csv").sort_values("p_tube_kpa")


def test_the_2013_correlation_gives_its_own_table_within_4_percent(table_2013):
    vapor = WATER.saturation(table_2013["p_tube_kpa"] * 1e3).vapor
    flores = next(each.law for each in FITTED if each.source == "Flores et al. (2013)")
    nu = flores.nusselt(table_2013["re_tube"], vapor.prandtl)
    alpha = nu * vapor.conductivity / D_I
    np.testing.assert_allclose(alpha, table_2013["alpha_tube_w_m2k"], rtol=0.04)


def test_the_2013_u_is_two_films_in_series_with_one_misprint(table_2013):
    series = 1 / (1 / table_2013["alpha_tube_w_m2k"] + 1 / table_2013["alpha_annulus_w_m2k"])
    np.testing.assert_allclose(series, table_2013["u_w_m2k"].replace(1347, 1886), atol=1)


def test_the_2013_campaigns_duties_and_wilson_plots():
    result = coilrig.analyze("helical-condenser", campaigns.condenser())
    duties = result.points["q_w"].reshape(5, 6).mean(axis=1)
    assert duties == pytest.approx([813, 1636, 2006, 2400, 2573], abs=1)
    assert [round(100 * plot["deviation"]) for plot in result["wilson"]] == [10, -4, -9, -14, -16]


def test_the_2015_water_rows_need_the_diameter_ratio():
    rows = pd.read_csv(EXAMPLES / "condenser-2015-ranges.csv").query("solution == 'water'")
    printed = 1 / (1 / rows["u_w_m2k"] - 1 / rows["alpha_annulus_w_m2k"] - WALL)
    for ratio, agreeing in ((D_O / D_I, 3), (1.0, 0)):
        assert (abs(ratio * printed / rows["alpha_tube_w_m2k"] - 1) < 0.06).sum() == agreeing


def test_the_2020_simulated_duty_is_close_to_the_printed_one():
    measured = EXAMPLES / "evaporator-2020-measured.csv"
    result = coilrig.analyze("helical-evaporator", measured, method="published")
    printed = pd.read_csv(EXAMPLES / "evaporator-2020-results.csv")
    assert printed["q_w"].corr(printed["q_simulated_w"]) ** 2 == pytest.approx(0.8034, abs=1e-4)
    np.testing.assert_allclose(result["duty"]["simulated_w"], printed["q_simulated_w"], rtol=0.015)
    assert result["annulus_correlation"]["identifiable"] is False
    assert {point["boiling_regime"] for point in result["points"]} == {"nucleate"}
