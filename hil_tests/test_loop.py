"""The whole loop as a user types it: emulate, record, analyze, push, status, export."""

import csv
import json
import signal
import time

import numpy as np
import pytest

from coilrig.acquire.runfile.store import RunFile, is_run_file
from coilrig.errors import CoilrigError

pytestmark = pytest.mark.usefixtures("real_micropython")

RIG = "--rig", "helical-condenser"


def nusselt(law, re):
    return law["a"] * re ** law["b"] * 1.0092 ** law["c"]


def wait_for_samples(path, count):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        try:
            if is_run_file(path):
                with RunFile(path) as file:
                    if (held := sum(span[2] for span in file.spans().values())) >= count:
                        return held
        except CoilrigError:
            pass  # it is being created
        time.sleep(0.1)
    pytest.fail(f"{path} never reached {count} samples")


def exported(cli, folder):
    cli("export", "run.db", "--out", "run.csv")
    with (folder / "run.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_demo(cli, tmp_path):
    found = json.loads(cli("demo", "--out", "demo", "--json").stdout)
    assert " ".join(found) == (
        "runtime points truth fitted on_device nu_error prediction_error_before "
        "prediction_error_after run result report"
    )
    assert found["runtime"] == "micropython"
    assert found["points"] == 30
    assert found["truth"] == {"a": 1.684, "b": 0.6897, "c": 1.5398}
    re = np.linspace(8000, 21000, 14)
    assert nusselt(found["fitted"], re) == pytest.approx(nusselt(found["truth"], re), rel=0.03)
    assert found["on_device"] == pytest.approx(found["fitted"], rel=1e-6)
    assert found["prediction_error_before"] > 0.2
    assert found["prediction_error_after"] < 0.02
    assert "emulated-data" in (tmp_path / found["report"]).read_text(encoding="utf-8")


def test_demo_recovers_the_film_of_the_distributed_plant(cli, tmp_path):
    done = cli("demo", "--rig", "steam-condenser", "--json")
    found = json.loads(done.stdout)
    conditions, recovery = found["conditions"], found["recovery"]
    assert (conditions["method"], conditions["reconciled"]) == ("marching", True)
    assert conditions["effects"]["pressure_drop"]
    assert conditions["effects"]["heat_loss"] == 0.6
    assert len(conditions["biases"]) == 8
    assert not conditions["apparent"]
    assert found["points"] == recovery["holding_truth"] == 12
    assert recovery["largest_error"] < 0.08
    assert recovery["typical_uncertainty"] < 0.15
    assert "12 of the 12 intervals hold the truth" in done.stderr
    reached = found["reached"]
    assert recovery["typical_uncertainty"] < reached["before"]
    assert f"gives Nu to {reached['joint']:.1%}" in done.stderr
    assert f"to {recovery['typical_uncertainty']:.1%}.\nIn those figures the annulus" in done.stderr
    result = json.loads((tmp_path / found["result"]).read_text(encoding="utf-8"))
    consistent = {name: result["consistent"]["correlation"][name] for name in "abc"}
    assert found["on_device"] == pytest.approx(consistent, rel=1e-6)
    assert found["prediction_error_before"] > 0.2
    assert found["prediction_error_after"] < 0.05


@pytest.mark.extended
def test_demo_shows_a_film_that_fouling_has_spoilt(cli):
    done = cli("demo", "--rig", "double-pipe", "--fouling", "1.5e-4 m2 K/W", "--json")
    found = json.loads(done.stdout)
    assert all(point["error"] < -0.25 for point in found["recovery"]["points"])
    assert found["conditions"]["apparent"]
    assert "fouling" in found["conditions"]["warnings"]
    assert "misses the truth" in done.stderr


@pytest.mark.extended
def test_demo_of_a_bench_with_no_dimensions(cli):
    found = json.loads(cli("demo", "--rig", "unknown-bench", "--json").stdout)
    assert found["recovery"]["key"] == "ua_w_k"
    assert found["points"] == found["recovery"]["holding_truth"] == 20
    assert found["recovery"]["largest_error"] < 0.01


@pytest.mark.extended
@pytest.mark.parametrize("rig", ["steam-heater", "air-heater", "unknown-bench"])
def test_the_other_presets_are_emulated_and_recorded(cli, spawn, tmp_path, rig):
    source = spawn("emulate", "--rig", rig, "--tcp", 0, "--rate", 200).stdout.readline().strip()
    recorder = spawn("record", source, "--rig", rig, "--out", "run.db")
    wait_for_samples(tmp_path / "run.db", 200)
    recorder.send_signal(signal.SIGINT)
    assert recorder.wait(60) == 0
    result = json.loads(cli("analyze", "run.db", "--no-report", "--json").stdout)
    assert [point["flags"] for point in result["points"][:2]] == [[], []]


@pytest.mark.extended
@pytest.mark.parametrize(
    ("rig", "points"),
    [("helical-evaporator", 16), ("double-pipe", 20), ("steam-heater", 15), ("air-heater", 6)],
)
def test_demo_of_the_other_services(cli, rig, points):
    found = json.loads(cli("demo", "--rig", rig, "--json").stdout)
    assert found["points"] == points
    assert found["nu_error"] < 0.03
    assert found["prediction_error_after"] < 0.02


def test_demo_leaves_a_users_run_alone(cli, tmp_path):
    (tmp_path / "run.db").write_text("mine")
    assert "not from a demo" in cli("demo", "--out", ".", ok=False).stderr
    assert (tmp_path / "run.db").read_text() == "mine"


def test_commands_over_a_serial_port_with_the_recorder_killed(cli, spawn, tmp_path):
    source = spawn("emulate", *RIG, "--rate", 150).stdout.readline().strip()
    run = tmp_path / "run.db"
    held = 0
    for _ in range(2):
        recorder = spawn("record", source, *RIG, "--out", run)
        held = wait_for_samples(run, held + 250)
        recorder.kill()
        recorder.wait()
    recorder = spawn("record", source, *RIG, "--out", run)
    wait_for_samples(run, held + 900)
    assert "in use" in cli("status", source, ok=False).stderr
    result = json.loads(cli("analyze", run, "--out", "out", "--no-report", "--json").stdout)
    assert recorder.poll() is None  # so the analysis read a run that was being recorded
    recorder.send_signal(signal.SIGHUP)  # as when its terminal is closed
    assert recorder.wait(60) == 0
    assert not (tmp_path / "run.db-wal").exists()

    rows = exported(cli, tmp_path)
    assert [int(row["seq"]) for row in rows] == list(range(len(rows)))
    assert [float(row["elapsed [s]"]) for row in rows] == [10.0 * n for n in range(len(rows))]

    cli("push", "out/result.json", source)
    status = json.loads(cli("status", source, "--json").stdout)
    for name in "abc":
        assert status["correlation"][name] == pytest.approx(result["correlation"][name], rel=1e-6)
    assert "first guess" not in cli("status", source).stdout
    cli("push", "--rollback", source)
    assert "first guess" in cli("status", source).stdout


@pytest.mark.extended
def test_a_full_disk_stops_the_recorder_and_costs_nothing(cli, spawn, tmp_path):
    resource = pytest.importorskip("resource", reason="limits a file's size, which needs Unix")
    source = spawn("emulate", *RIG, "--tcp", 0, "--rate", 100).stdout.readline().strip()

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    recorder = spawn("record", source, *RIG, "--out", "run.db", preexec_fn=small_disk)
    _, said = recorder.communicate(timeout=120)
    assert recorder.returncode == 1
    assert "disk is full" in said
    assert "Traceback" not in said
    cli("record", source, *RIG, "--out", "run.db", "--duration", 0.5)
    rows = exported(cli, tmp_path)
    assert [int(row["seq"]) for row in rows] == list(range(len(rows)))
