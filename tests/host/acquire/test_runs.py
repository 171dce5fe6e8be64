"""Run files: writing, reading back, timing and export."""

import csv
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime

import numpy as np
import pytest

from coilrig import load_rig, logs
from coilrig.acquire.export import check_replaceable, run_table
from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.runfile.unpacking import unpack
from coilrig.acquire.runs import load_run, read_run, stored_rig
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig
from coilrig_core import status
from coilrig_core.sample import Packer, Sample
from coilrig_fw.drivers.base import Reading
from tests.firmware.bare_device import RAW

RIG = load_rig("helical-condenser")
NOON = datetime(2026, 3, 2, 12, tzinfo=UTC).timestamp()


def made(boot, seq, *, boot_time=0, raw=RAW, dead=None):
    readings = [Reading({"quantity": name}) for name in raw]
    for reading in readings:
        reading.set(raw[reading.quantity])
        if reading.quantity == dead:
            reading.fail(status.OPEN)
    head = (boot, seq, 10 * seq, 0, int(boot_time), 0x1234E567, 0x80, 1)
    return Sample(Packer(list(raw)).pack(head, [41.98, None, *[1.0] * 6], readings))


@pytest.fixture
def run(tmp_path):
    name = "a run #1 é 100%" + "?" * (sys.platform != "win32") + ".db"
    with RunFile(tmp_path / name, writable=True) as file:
        file.add_session("COM3", RIG.text, {})
        file.add_boot(Boot(50, NOON + 5, NOON, {"rig": RIG.id}))
        yield file


def codes(measurements):
    return [notice.code for notice in measurements.notices]


def test_raw_readings_become_quantities_as_by_hand(run):
    run.add_samples([made(50, 0), made(50, 1, dead="t_annulus_out")])
    read = read_run(run.path)
    # 0.9717 V is -77.2025 kPa gauge, and 1.27 V is 85.4 kPa; 9.3333 mA is 5 L/min at 998.69 kg/m3.
    assert read.columns["p_tube"] == pytest.approx(8.1975, abs=1e-4)
    assert read.columns["flow_annulus"] == pytest.approx(0.083224, rel=2e-5)
    assert read.columns["t_annulus_out"] == pytest.approx([24.3, np.nan], nan_ok=True, abs=0)
    assert read.start.timestamp() == NOON
    assert "t_annulus_out has no reading in 1 of 2 samples (open 1)" in read.notices[0].message


def test_duplicates_are_dropped_and_late_samples_sorted(run):
    assert len(run.add_samples([made(50, 2), made(50, 0), made(50, 2)])) == 2
    assert [each.seq for each in run.add_samples([made(50, 1), made(50, 0)])] == [1]
    read = read_run(run.path)
    assert read.columns["time"].tolist() == [0, 10, 20]
    assert codes(read) == []


def test_gaps_are_counted_also_at_the_start_of_a_later_boot(run):
    run.add_boot(Boot(51, NOON + 1000, NOON + 900, {}))
    run.add_samples([made(50, 5), made(50, 8), made(51, 3)])
    read = read_run(run.path)
    assert "5 samples are missing" in read.notices[0].message
    assert read.columns["time"].tolist() == [0, 30, 880]


def test_boots_that_met_no_recorder_are_timed_by_their_own_clock_or_the_next_boot(run):
    run.add_samples([made(48, 0, boot_time=NOON - 5000), made(49, 0), made(49, 1), made(50, 0)])
    read = read_run(run.path)
    assert read.columns["time"].tolist() == [0, 4980, 4990, 5000]
    assert codes(read) == ["device-restarted", "time-estimated"]


def test_time_never_runs_backwards_when_a_clock_does(run):
    run.add_boot(Boot(51, NOON + 6, NOON - 3600, {}))
    run.add_samples([made(50, 0), made(50, 1), made(51, 0), made(51, 1)])
    assert read_run(run.path).columns["time"].tolist() == [0, 10, 20, 30]


def test_a_better_calibration_applies_to_an_old_run_and_says_so(run):
    run.add_samples([made(50, 0)])
    better = parse_rig(RIG.text.replace("value = [0.0, 15.0]", "value = [0.0, 30.0]"))
    read = read_run(run.path, better)
    assert read.columns["flow_annulus"] == pytest.approx(2 * 0.083224, rel=2e-5)
    assert codes(read) == ["calibration-changed"]
    assert stored_rig(run.path).text == RIG.text


def test_a_rig_file_with_other_signals_is_refused(run):
    run.add_samples([made(50, 0)])
    text = RIG.text.replace(
        'channel = 121\nsignal = "current"', 'channel = 110\nsignal = "voltage"'
    )
    with pytest.raises(CoilrigError, match="flow_annulus as a raw current"):
        read_run(run.path, parse_rig(text))


def test_arrays_agree_with_the_reader_of_single_samples_across_a_rewiring():
    fewer = {name: RAW[name] for name in reversed(list(RAW)[:3])}
    samples = [made(1, 0), made(2, 0, raw=fewer), made(3, 0, dead="p_tube")]
    table = unpack([each.record for each in samples])
    for row, sample in enumerate(samples):
        for name in RAW:
            value = sample.raw.get(name)
            assert table.raw[name][row] == pytest.approx(value or np.nan, rel=1e-7, nan_ok=True)
            assert table.status[name][row] == sample.status.get(name, status.ABSENT)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_export_reads_back_as_the_run(run, tmp_path, suffix):
    run.add_samples([made(50, seq, dead="p_tube" if seq == 2 else None) for seq in range(6)])
    table, path = run_table(load_run(run.path)), tmp_path / f"out.{suffix}"
    logs.write_table(path, table)
    check_replaceable(path, table)
    back, original = logs.read_measurements([path], RIG, logs.ReadOptions()), read_run(run.path)
    assert back.start == original.start
    for name, values in original.columns.items():
        assert back.columns[name] == pytest.approx(values, nan_ok=True), name


def test_export_spells_things_out_and_spares_other_files(run, cli, tmp_path):
    run.add_samples([made(50, 0, dead="t_tube_in")])
    (tmp_path / "log.csv").write_text("a,b\n1,2\n")
    assert "--force" in cli("export", run.path, "--out", "log.csv", ok=False).stderr
    assert (tmp_path / "log.csv").read_text() == "a,b\n1,2\n"
    cli("export", run.path, "--out", "new.csv")
    (row,) = csv.DictReader((tmp_path / "new.csv").read_text().splitlines())
    assert (row["t_tube_in [degC]"], row["status_t_tube_in"], row["device_q_w"]) == ("", "open", "")
    assert (row["device_flags"], row["device_alarms"]) == ("steady", "u-low")
    assert (row["bundle"], row["raw_t_annulus_out [degC]"]) == ("0x1234e567", "24.3")


def test_what_is_not_a_run_file_is_left_alone(tmp_path):
    (tmp_path / "notes.db").write_text("my notes")
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE samples (x)")
    for path in tmp_path.iterdir():
        before = path.read_bytes()
        with pytest.raises(CoilrigError, match="not a coilrig run file"):
            RunFile(path, writable=True)
        assert path.read_bytes() == before


def test_a_later_format_asks_for_an_upgrade(run):
    with closing(sqlite3.connect(run.path)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(CoilrigError, match="upgrade coilrig"):
        read_run(run.path)


def test_a_file_cut_short_says_so(run, tmp_path):
    run.add_samples([made(50, seq) for seq in range(500)])
    run.close()
    (tmp_path / "cut.db").write_bytes(run.path.read_bytes()[:40000])
    with pytest.raises(CoilrigError, match="damaged"):
        read_run(tmp_path / "cut.db")


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE samples SET record = x'00' WHERE seq = 1",
        "UPDATE boots SET status = '{'",
        "UPDATE samples SET record = substr(record, 1, 60) WHERE seq = 1",
    ],
)
def test_damaged_rows_say_so(run, damage):
    run.add_samples([made(50, seq) for seq in range(3)])
    with closing(sqlite3.connect(run.path)) as database, database:
        database.execute(damage)
    with pytest.raises(CoilrigError, match="damaged"):
        read_run(run.path)


@pytest.mark.parametrize("moved_to", ["elsewhere.db", None])
def test_a_file_that_vanishes_in_mid_run_is_rescued_before_more_is_acknowledged(
    run, tmp_path, moved_to
):
    run.add_samples([made(50, 0)])
    run.add_samples([made(50, 1)])
    if sys.platform == "win32":
        pytest.skip("Windows lets nobody move or delete an open run file")
    if moved_to:
        run.path.rename(tmp_path / moved_to)
    else:
        for path in tmp_path.iterdir():
            path.unlink()
    with pytest.raises(CoilrigError, match="moved or deleted"):
        run.add_samples([made(50, 2)])
    (rescued,) = tmp_path.glob("*-rescued-*.db")
    assert len(read_run(rescued)) == 2
    with RunFile(tmp_path / "other.db", writable=True) as other:
        assert rescued.stat().st_mode == other.path.stat().st_mode  # and not its owner's alone
    if moved_to:
        assert len(read_run(tmp_path / moved_to)) == 2
