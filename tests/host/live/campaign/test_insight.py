"""The live analysis of exchangers other than a double pipe with every dimension known."""

import json
import re

import pytest

from coilrig.live import readout
from coilrig.live.campaign.insight import insight
from coilrig.text import to_json
from tests.host.views.report.shapes import EXCHANGERS, SHAPES


def live(analysis):
    columns = analysis.points.inputs
    rows = range(len(analysis.result.points))
    means = {row + 1: {name: float(x[row]) for name, x in columns.items()} for row in rows}
    return insight(analysis.rig, means, [])


@pytest.mark.parametrize("case", EXCHANGERS)
def test_every_exchanger_plots_the_resistances_that_analyze_finds(case):
    analysis = EXCHANGERS[case]()
    found, points = json.loads(to_json(live(analysis))), analysis.points
    plotted = [y for series in found["wilson"]["series"] for y in series["y"]]
    assert sorted(plotted) == pytest.approx(sorted(1 / points[points.overall_key][points.has_u]))
    assert {each["interval"] for each in found["constants"]} <= {"held", "unknown"}


def test_without_dimensions_it_gives_ua_and_says_what_would_give_more():
    found = live(EXCHANGERS["no-geometry"]())
    assert found.wilson["y_title"] == "1/UA (K/kW)"
    assert found.wilson["x_title"].endswith("flow in kg/s")
    ends = re.fullmatch("UA so far: (.*) to (.*) W/K", found.remarks[0]).groups()
    assert [*map(float, ends)] == pytest.approx([90, 130], rel=2e-3)
    assert "geometry.area" in found.remarks[1]


def test_the_joint_fit_stands_in_where_the_balance_gives_no_film():
    constants = {each["name"]: each["text"] for each in live(SHAPES["free-annulus"]()).constants}
    assert float(constants["b"]) == pytest.approx(0.8, abs=0.05)
    assert "annulus film, W/(m² K)" in constants


@pytest.mark.parametrize(("case", "shown"), [("steam-outside", True), ("tube-bundle", False)])
def test_tsat_is_shown_where_either_side_changes_phase(case, shown):
    keys = [each["key"] for each in readout.online_values(EXCHANGERS[case]().rig, None)]
    assert ("t_sat_c" in keys) == shown


def test_a_fit_that_pressure_drop_spoils_is_called_apparent():
    found = live(SHAPES["apparent"]())
    assert found.constants[0]["apparent"]
    assert "pressure-drop" in found.remarks[0]
    assert not live(SHAPES["free-annulus"]()).constants[0]["apparent"]
