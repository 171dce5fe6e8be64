import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

import coilrig
from coilrig.analysis.result.pushable import choose_fit
from coilrig.analysis.result.tables import result_tables
from coilrig.views.summary import print_summary
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import CHECK_POINT, edited_rig

RIG = coilrig.load_rig("helical-condenser")


def warnings_of(result):
    return {entry["code"]: entry for entry in result["warnings"] if entry["level"] == "warning"}


@pytest.fixture
def table():
    return campaigns.noisy(campaigns.condenser(), np.random.default_rng(5))


def test_the_published_campaign_is_too_fast_for_its_tube_and_nothing_else(table):
    result = coilrig.analyze(RIG, table)
    assert list(warnings_of(result)) == ["pressure-drop", "sonic-inlet"]
    assert set(range(7, 31)) <= set(warnings_of(result)["sonic-inlet"]["points"])
    assert len(result["correlation"]["points"]) == 30


def test_a_sound_liquid_campaign_raises_nothing():
    table = campaigns.noisy(campaigns.liquid(), np.random.default_rng(5))
    assert warnings_of(coilrig.analyze("double-pipe", table)) == {}


def test_a_crossed_point_is_kept_in_the_tables_and_left_out_of_the_fits(table):
    table["t_annulus_out"][8] = 50.0
    result = coilrig.analyze(RIG, table)
    assert warnings_of(result)["temperature-cross"]["points"] == [9]
    assert result["points"][8]["t_annulus_out"] == 50.0
    assert result["points"][8]["uncertainty"]["alpha_tube_w_m2k"]["standard"] is None
    assert 9 not in result["correlation"]["points"] + result["wilson"][1]["points"]
    assert result["correlation"]["b"] == pytest.approx(0.69, abs=0.02)


def test_an_outlier_is_named_and_stays_until_the_user_excludes_it(table):
    table["t_annulus_out"][14] += 0.6
    result = coilrig.analyze(RIG, table)
    assert warnings_of(result)["outlier"]["points"] == [15]
    assert 15 in result["correlation"]["points"]
    without = coilrig.analyze(RIG, table, exclude=["15,29-30"])
    assert without["selection"]["excluded"] == [15, 29, 30]
    assert without["joint"]["points"] == [*range(1, 15), *range(16, 29)]
    assert "excluded" in without["points"][14]["flags"]
    assert "outlier" not in warnings_of(without)
    with pytest.raises(coilrig.CoilrigError, match="numbered 1 to 30"):
        coilrig.analyze(RIG, table, exclude=[0])


@pytest.mark.parametrize(("offset", "words"), [(1.5, "1.5 kPa high"), (-1.5, "1.5 kPa low")])
def test_a_pressure_offset_is_found_from_the_vapour_temperature(offset, words):
    table = campaigns.condenser((8.2, 8.9))
    result = coilrig.analyze(RIG, table | {"p_tube": table["p_tube"] + offset})
    assert words in warnings_of(result)["vapor-temperature"]["message"]


def test_superheated_steam_warns_unless_the_rig_file_expects_it():
    table = campaigns.condenser((8.2,), t_steam=65.0)
    message = warnings_of(coilrig.analyze(RIG, table))["vapor-temperature"]["message"]
    assert "superheated_inlet" in message
    rig = edited_rig("helical-condenser", ("inlet = false", "inlet = true"))
    assert "vapor-temperature" not in warnings_of(coilrig.analyze(rig, table))


def test_a_flow_meter_that_reads_low_breaks_the_heat_balance():
    table = campaigns.liquid()
    result = coilrig.analyze("double-pipe", table | {"flow_tube": 0.9 * table["flow_tube"]})
    assert "90 % of the annulus" in warnings_of(result)["heat-balance"]["message"]
    assert all(point["used"] for point in result["points"])


def test_flows_too_close_for_a_wilson_plot():
    result = coilrig.analyze(RIG, campaigns.condenser((8.2,), (5.0, 5.1, 5.2, 5.3)))
    assert {"narrow-range", "unidentifiable"} <= set(warnings_of(result))
    assert result["correlation"]["identifiable"] is False


def test_an_intercept_below_the_wall_gives_no_film_however_straight_the_line():
    result = coilrig.analyze(RIG, campaigns.condenser((8.2,)), wilson_exponent=0.2)
    assert result["wilson"][0]["r2"] > 0.999
    assert result["wilson"][0]["alpha_tube_w_m2k"] is None
    assert "non-physical-intercept" in warnings_of(result)


@pytest.mark.parametrize(("held", "warned"), [(2e-4, True), (2e-2, False)])
def test_a_wilson_film_that_hangs_on_the_exponent_is_not_to_be_quoted(held, warned):
    """1/U = wall + `held` + 0.02 v^-0.8, as for air in the tube against water, or against oil."""
    flows, area = np.array([2e-3, 3e-3, 4e-3, 6e-3]), np.pi * campaigns.D_O * 3.5
    ua = area / (campaigns.WALL + held + 0.02 * (flows / 2e-3) ** -0.8)
    rig = edited_rig("double-pipe", ("[geometry]", '[fluids]\ntube = "air"\n[geometry]'))
    table = {"t_tube_in": 80, "t_annulus_in": 20, "flow_tube": flows, "flow_annulus": 0.2}
    table["t_tube_out"] = 20 + 60 * np.exp(-ua / (1007 * flows))
    table["t_annulus_out"] = 20 + 1007 * flows * (80 - table["t_tube_out"]) / (0.2 * 4183)
    result = coilrig.analyze(rig, table)
    assert result["wilson"][0]["alpha_annulus_w_m2k"] > 0
    said = " ".join(each["message"] for each in result["warnings"])
    assert ("halve or double" in said) == warned
    assert ("over a factor of two" in said) != warned  # 50 W/(m2 K) is no film of this water


def test_a_film_that_worsens_with_flow_is_non_physical():
    result = coilrig.analyze(RIG, campaigns.condenser((5.7, 8.9), law=(20000.0, -0.3, 1 / 3)))
    assert result["correlation"]["physical"] is False
    assert "non-physical-fit" in warnings_of(result)


def test_a_laminar_correlation_in_turbulent_flow_warns():
    result = coilrig.analyze(RIG, campaigns.condenser((8.2,), (5.0, 6.5, 9.0)))
    assert warnings_of(result)["out-of-range"]["points"] == [3]


def test_a_wrong_annulus_correlation_is_noticed_when_the_sensors_allow():
    result = coilrig.analyze("double-pipe", campaigns.liquid(factor=1.2))
    assert "1.20 times" in warnings_of(result)["annulus-factor"]["message"]


def test_a_boiling_film_says_what_unseen_fouling_would_do_unless_that_is_stated():
    def notes(rig):
        found = coilrig.analyze(rig, table)["warnings"]
        return [each["message"] for each in found if "taken as clean" in each["message"]]

    table = campaigns.evaporator()
    share = 100 * 1e-4 * table["true_alpha"] * campaigns.D_I / campaigns.D_O
    (note,) = notes("helical-evaporator")
    assert f"{share.min():.0f} to {share.max():.0f} %" in note
    stated = ("[method]", '[method]\nfouling = "0 m2 K/W"')
    assert not notes(edited_rig("helical-evaporator", stated))


def test_a_free_prandtl_exponent_is_called_unidentifiable(table):
    result = coilrig.analyze(RIG, table, method="published")
    assert result["correlation"]["held"] == []
    assert "Pr spans only 0.31 %" in warnings_of(result)["unidentifiable"]["message"]


def test_one_point_gives_null_fits_and_a_warning():
    result = coilrig.analyze(RIG, CHECK_POINT)
    assert (result["correlation"], result["joint"], result["two_sided"]) == (None, None, None)
    assert "too-few-points" in warnings_of(result)


def test_a_sensor_without_a_limit_is_named():
    rig = edited_rig("helical-condenser", ('limit = "0.45 L/min"', ""))
    assert "flow_annulus" in warnings_of(coilrig.analyze(rig, CHECK_POINT))["no-limit"]["message"]


@settings(max_examples=30)
@given(data=st.data())
def test_any_table_gives_a_result_that_can_be_written_and_printed(data):
    preset, method, campaign = data.draw(
        st.sampled_from(
            [
                ("helical-condenser", "consistent", campaigns.condenser),
                ("helical-condenser", "published", campaigns.condenser),
                ("helical-evaporator", "consistent", campaigns.evaporator),
                ("helical-evaporator", "published", campaigns.evaporator),
                ("double-pipe", "consistent", campaigns.liquid),
            ]
        )
    )
    rows = data.draw(st.lists(st.integers(0, 15), min_size=1, max_size=9))
    table = {key: values[rows] for key, values in campaign().items() if "true" not in key}
    table["distillate"] = np.full(len(rows), 1e-4)
    cell = st.tuples(st.sampled_from(sorted(table)), st.integers(0, len(rows) - 1))
    for (key, row), value in data.draw(st.dictionaries(cell, st.floats(), max_size=4)).items():
        table[key][row] = value
    exponent = data.draw(st.sampled_from([0.8, "fit"]))
    analysis = coilrig.analyze(preset, table, method=method, wilson_exponent=exponent)
    result = analysis.document
    assert len(json.loads(json.dumps(result, allow_nan=False))["points"]) == len(rows)
    assert len(result_tables(result)["points"]["number"]) == len(rows)
    print_summary(analysis, Console(file=io.StringIO()))


def test_samples_passed_off_as_points_are_questioned():
    result = coilrig.analyze(RIG, CHECK_POINT | {"p_tube": np.linspace(8, 12, 2500)})
    assert "time column" in warnings_of(result)["many-points"]["message"]
    assert len(result["wilson"]) < 30
    with pytest.raises(coilrig.CoilrigError, match="--column time="):
        coilrig.analyze(RIG, CHECK_POINT | {"p_tube": np.full(600_000, 8.2)})


def messages(result, code):
    return " ".join(entry["message"] for entry in result["warnings"] if entry["code"] == code)


def test_the_joint_fit_is_recommended_only_if_there_is_a_sound_one(table):
    assert "joint fit" in messages(coilrig.analyze(RIG, table), "wilson-assumption")
    few = coilrig.analyze(RIG, campaigns.condenser((8.2,), (4.0, 5.0, 6.5)))
    assert few["joint"] is None
    assert "rough check" in messages(few, "wilson-assumption")


def test_an_annulus_factor_that_the_sensors_cannot_fix_gets_a_note():
    result = coilrig.analyze("helical-evaporator", campaigns.evaporator())
    low, high = result["joint"]["uncertainty"]["annulus_factor"]["interval"]
    assert high / low > 4
    assert "limits of error" in messages(result, "annulus-factor")
    assert "annulus-factor" not in warnings_of(result)


def test_a_two_sided_intercept_below_the_wall_gets_a_note():
    table = campaigns.noisy(campaigns.liquid(), np.random.default_rng(5))
    assert "no measure of fouling" in messages(
        coilrig.analyze("double-pipe", table), "non-physical-intercept"
    )


def test_a_solution_without_a_usable_point_is_not_pooled(table):
    table["t_annulus_out"][0] = 50.0
    result = coilrig.analyze(RIG, table | {"solution": ["brine"] + ["water"] * 29})
    assert [entry["solution"] for entry in result["solutions"]] == ["water"]
    assert not messages(result, "mixed-solutions")
    assert choose_fit(result.document).overridden == ()
