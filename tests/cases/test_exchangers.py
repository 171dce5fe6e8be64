"""Other labs' kinds of exchanger. Each case was made from the answer that is asserted here."""

import json
import re
from functools import cache
from pathlib import Path

import pytest
from iapws import IAPWS97

import coilrig
from coilrig.rig.loader import parse_rig

CASES = Path(__file__).with_name("exchangers")
FOUR_UA = [120, 140, 155, 170]


def near(expected):
    return pytest.approx(expected, rel=2e-3)


def files(case):
    return sorted((CASES / case).glob("*.csv"))


def rig(case, *swaps):
    text = (CASES / case / "rig.toml").read_text()
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    return parse_rig(text)


@cache
def analysed(case):
    return coilrig.analyze(rig(case), files(case), each_file=len(files(case)) > 1)


def column(analysis, key):
    return [point[key] for point in analysis["points"]]


def said(analysis, code):
    return [entry for entry in analysis["warnings"] if entry["code"] == code]


@pytest.mark.parametrize(
    ("case", "key", "expected"),
    [
        ("tube-bundle", "u_w_m2k", [1200, 1400, 1600, 1750]),
        ("area-only", "u_w_m2k", [2500, 3000, 3500, 3900]),
        ("no-geometry", "ua_w_k", [90, 105, 120, 130]),
        ("air-in-tube", "u_w_m2k", [31.0, 40.0, 51.3, 64.5, 79.6]),
        ("file-per-point", "ua_w_k", [157.1, 169.3, 180.6, 187.8, 194.2]),
        ("oil-and-stopwatch", "u_w_m2k", [70, 85, 100, 115]),
        ("orifice-flow", "ua_w_k", FOUR_UA),
        ("hot-cold-names", "ua_w_k", FOUR_UA),
        ("column-per-point", "ua_w_k", FOUR_UA),
    ],
)
def test_each_case_gives_its_answer(case, key, expected):
    assert column(analysed(case), key) == near(expected)


def test_a_bundles_re_is_one_tubes_and_its_shell_film_is_not_guessed():
    analysis = analysed("tube-bundle")
    assert analysis["exchanger"]["area_m2"] == near(0.191)
    assert column(analysis, "re_tube")[::3] == near([2100, 6700])
    assert set(column(analysis, "alpha_tube_w_m2k")) == {None}
    assert "baffles" in said(analysis, "unlock")[0]["message"]


def test_a_law_chosen_for_a_bundles_shell_is_called_a_guess():
    law = '[method]\nannulus = "power-law"\nannulus_power_law = { a = 0.36, b = 0.55, c = 0.33 }'
    chosen = rig("tube-bundle", ("[geometry]", f"{law}\n[geometry]"))
    assert said(coilrig.analyze(chosen, files("tube-bundle")), "guessed-film")


@pytest.mark.parametrize(
    ("case", "absent", "cure"),
    [("area-only", "nu_tube", "tube_inner_diameter"), ("no-geometry", "u_w_m2k", "geometry.area")],
)
def test_what_is_not_known_is_null_and_a_note_says_what_would_give_it(case, absent, cure):
    analysis = analysed(case)
    assert set(column(analysis, absent)) == set(column(analysis, "re_tube")) == {None}
    assert all(column(analysis, "used"))
    assert any(cure in entry["message"] for entry in said(analysis, "unlock"))


def test_steam_outside_lies_on_its_wilson_line():
    analysis = analysed("steam-outside")
    line = [1 / (1.5e-4 + 4e-5 * flow**-0.8) for flow in column(analysis, "flow_tube")]
    assert column(analysis, "u_w_m2k") == near(line)
    (plot,) = analysis["wilson"]
    assert (plot["intercept"], plot["slope_on_flow"]) == near((1.5e-4, 4e-5))
    assert plot["alpha_annulus_w_m2k"] == near(1 / (1.5e-4 - 4.371e-6))  # less the copper wall


def test_air_gives_back_the_law_that_it_was_made_from():
    fit = analysed("air-in-tube")["correlation"]
    nu = fit["a"] * 15000 ** fit["b"] * 0.7 ** fit["c"]
    assert nu == pytest.approx(0.021 * 15000**0.8 * 0.7**0.4, rel=0.01)


@pytest.mark.parametrize("case", ["one-flow-measured", "wilson-vetoed"])
def test_an_assumed_annulus_law_cannot_veto_the_fits_of_u(case):
    analysis = analysed(case)
    assert column(analysis, "u_w_m2k")[::5] == near([2727, 4177])
    (plot,) = analysis["wilson"]
    assert (plot["varied"], plot["points"]) == ("flow_tube", [1, 2, 3, 4, 5, 6])
    assert plot["intercept"] == near(1.8e-4)
    assert analysis["joint"]["points"] == plot["points"]
    assert all(column(analysis, "used_for_u"))


def test_an_unmeasured_flow_is_inferred_and_never_passed_off_as_a_reading():
    point = analysed("one-flow-measured")["points"][0]
    assert point["inferred_flow_annulus"] == near(0.15)  # as wilson-vetoed has it
    assert not {"flow_annulus", "heat_balance"} & point.keys()


def test_a_dead_flow_meter_leaves_the_fits():
    analysis = analysed("dead-flowmeter-in-fit")
    assert analysis["points"][0]["heat_balance"] == pytest.approx(0.07, abs=0.005)
    assert said(analysis, "duty-mismatch")[0]["points"] == [1]
    for fit in (analysis["joint"], analysis["correlation"], analysis["wilson"][0]):
        assert 1 not in fit["points"]
    assert analysis["joint"]["b"] == near(0.82)


def test_unless_the_user_chose_whose_duty_to_trust():
    trusting = rig("dead-flowmeter-in-fit", ("[geometry]", '[method]\nduty = "shell"\n[geometry]'))
    first = coilrig.analyze(trusting, files("dead-flowmeter-in-fit"))["points"][0]
    assert first["used_for_u"]
    assert first["q_w"] == near(0.2 * IAPWS97(T=293.35, P=0.101325).cp * 1e3 * 4.39)
    assert first["effectiveness"] == near((60 - 30.69) / 42)


def test_each_point_names_its_file_in_the_order_given():
    backwards = coilrig.analyze(
        rig("file-per-point"), files("file-per-point")[::-1], each_file=True
    )
    assert column(backwards, "file") == [f"run{n}.csv" for n in (5, 4, 3, 2, 1)]
    assert column(backwards, "ua_w_k")[::-1] == near(column(analysed("file-per-point"), "ua_w_k"))


def test_a_file_that_gives_no_point_is_named():
    analysis = coilrig.analyze(rig("file-per-point"), files("file-per-point"), hold="1 min")
    assert column(analysis, "file") == ["run1.csv", "run3.csv"]
    assert "run2.csv, run4.csv, run5.csv" in said(analysis, "file-without-point")[0]["message"]


def test_files_without_times_are_each_a_point_too(tmp_path):
    for path in files("file-per-point")[:2]:
        lines = [line.partition(",")[2] for line in path.read_text().splitlines()]
        (tmp_path / path.name).write_text("\n".join(lines))
    analysis = coilrig.analyze(rig("file-per-point"), sorted(tmp_path.iterdir()), each_file=True)
    assert column(analysis, "ua_w_k") == near([157.1, 169.3])


def test_the_vapour_advice_follows_each_points_sign():
    below, above = said(analysed("vapour-warning-sign"), "vapor-temperature")
    assert (below["points"], above["points"]) == ([1], [2])
    assert re.search("reads .* high .* air", below["message"])
    assert re.search("superheated .* reads .* low", above["message"])


def test_a_table_needs_no_rig_file_for_its_ua(cli):
    table = files("hot-cold-names")[0]
    result = json.loads(cli("analyze", table, "--json", "--no-report").stdout)
    assert column(result, "ua_w_k") == near(FOUR_UA)
    assert said(result, "assumed-rig")


@pytest.mark.parametrize("case", ["steam-outside", "vapour-warning-sign", "oil-and-stopwatch"])
def test_without_a_rig_file_doubtful_headers_get_the_offer_of_one(case):
    with pytest.raises(coilrig.CoilrigError, match="coilrig init --from"):
        coilrig.analyze(None, files(case))


@pytest.mark.parametrize("case", ["one-flow-measured", "no-geometry", "oil-and-stopwatch"])
def test_the_points_table_can_be_analysed_again(case, tmp_path):
    coilrig.analyze(rig(case), files(case), out=tmp_path, report=False)
    again = coilrig.analyze(rig(case), tmp_path / "points.csv")
    assert column(again, "ua_w_k") == pytest.approx(column(analysed(case), "ua_w_k"))
