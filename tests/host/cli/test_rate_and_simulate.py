import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest

import coilrig
from coilrig.logs import write_table
from tests.host.analysis import campaigns

CHECK_POINT = (
    *("--rig", "helical-condenser", "--correlation", "a=1516.6,b=0,c=0"),
    *("--at", "p_tube=82 mbar", "--at", "t_tube_out=81.5 degF"),
    *("--at", "t_annulus_in=17.5C", "--at", "flow_annulus=300 L/h"),
)


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_rate_prints_one_document_and_tells_people_on_standard_error(cli):
    done = cli("rate", *CHECK_POINT, "--json")
    document = json.loads(done.stdout)
    assert document["q_w"] == pytest.approx(2367.9, rel=1e-4)
    assert [entry["code"] for entry in document["warnings"]] == document["flags"] == ["sonic-inlet"]
    assert "2368 W" in done.stderr
    assert "24.30 degC" in done.stderr


@pytest.mark.extended
def test_a_step_writes_its_files_and_spares_one_that_the_user_changed(cli, tmp_path):
    arguments = "simulate", *CHECK_POINT, "--step", "flow_annulus=4 L/min", "--interval", "1 s"
    document = json.loads(cli(*arguments, "--duration", "1 min", "--json").stdout)
    table = tmp_path / "step-simulation" / "simulation.csv"
    modelled = [float(row["model_t_annulus_out [degC]"]) for row in rows_of(table)]
    assert document["time"] == list(range(-6, 61))
    assert modelled == document["model"]["t_annulus_out"]
    assert modelled[6] == pytest.approx(24.3, abs=1e-3)
    assert ElementTree.parse(table.with_suffix(".svg")).getroot().tag.endswith("svg")

    table.write_text("my notes")
    assert "nothing was written" in cli(*arguments, ok=False).stderr
    assert table.read_text() == "my notes"


@pytest.mark.extended
def test_a_log_is_simulated_with_its_own_result(cli, tmp_path):
    truth = campaigns.condenser(pressures=(5.7, 8.2), litres=(4.0, 5.0, 6.5))
    log = campaigns.logged(truth, np.random.default_rng(2))
    log["p_tube"][50] = np.nan
    write_table(tmp_path / "monday.csv", log)
    coilrig.analyze("helical-condenser", log, out=tmp_path / "results", report=False)
    done = cli("simulate", "monday.csv", "--correlation", "results", "--fit", "energy-balance")
    assert "539 of 540 samples simulated" in done.stdout
    gap = rows_of(tmp_path / "monday-simulation" / "simulation.csv")[50]
    assert (gap["model_t_annulus_out [degC]"], gap["flags"]) == ("", "missing-input")
    summary = json.loads((tmp_path / "monday-simulation" / "simulation.json").read_text())
    assert abs(summary["misfit"]["t_annulus_out"]["bias"]) < 0.05


def test_simulate_wants_a_log_or_a_step(cli):
    assert "either a run file or log" in cli("simulate", *CHECK_POINT, ok=False).stderr
