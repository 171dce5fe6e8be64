import json
from pathlib import Path

import pytest

from coilrig import load_rig
from tests.host.logs.examples import benchlink

EXAMPLE = Path(__file__).parents[3] / "examples" / "benchlink-condenser.csv"


def test_json_lists_channels_but_not_scans_times_or_alarms(cli, tmp_path):
    text = benchlink(cells={102: ["24", "9.9E+37", "25", "26"]}) + benchlink(minute=9, scans=1)
    (tmp_path / "log.csv").write_text(text, encoding="utf-16")
    summary = json.loads(cli("inspect", "log.csv", "--json").stdout)
    assert (summary["format"], summary["rows"]) == ("BenchLink CSV", 5)
    assert (summary["start"][:19], summary["end"][:19]) == (
        "2024-04-19T12:05:00",
        "2024-04-19T12:09:00",
    )
    assert summary["gaps"] == [{"start_s": 30, "duration_s": 210}]
    assert [each["unit"] for each in summary["channels"]] == ["degC"] * 3 + ["V", "V", "A"]
    first = summary["channels"][0]
    assert (first["name"], first["missing"], first["mean"]) == ("102 (C)", 1, pytest.approx(24.878))


def test_the_text_shows_what_a_rig_would_use_and_no_control_codes(cli, tmp_path):
    text = EXAMPLE.read_text(encoding="utf-8").replace("<steam>", "<\x1b[2Jsteam>")
    (tmp_path / "log.csv").write_text(text, encoding="utf-8")
    shown = cli("inspect", "log.csv", "--rig", "helical-condenser").stdout
    assert "\x1b" not in shown
    assert "flow_annulus" in next(line for line in shown.splitlines() if "<water flow>" in line)


def test_init_drafts_from_a_log_and_overwrites_nothing(cli, tmp_path):
    arguments = ("init", "--from", EXAMPLE, "--column", "t_tube_out=condensate")
    assert "p_tube" in cli(*arguments).stdout
    assert load_rig(tmp_path / "rig.toml").channels["t_tube_out"].channel == 102
    assert "exists" in cli(*arguments, ok=False).stderr


def test_the_example_log_gives_its_settings_and_its_points_read_back(cli, tmp_path):
    def points(path, out):
        arguments = ("--rig", "helical-condenser", "--no-report", "--json", "--out", out)
        return json.loads(cli("analyze", path, *arguments).stdout)["points"]

    first = points(EXAMPLE, "first")
    pressures = [point["p_tube"] for point in first]
    assert pressures == pytest.approx([5.7] * 4 + [6.8] * 4 + [8.9] * 4, abs=0.01)
    again = points(tmp_path / "first" / "points.csv", "again")
    assert [p["u_w_m2k"] for p in again] == pytest.approx([p["u_w_m2k"] for p in first], rel=1e-9)
