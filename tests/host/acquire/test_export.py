"""An export keeps the mark of an emulated run."""

import pytest

from coilrig import logs
from coilrig.acquire.export import check_replaceable, run_table
from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.runs import load_run
from tests.host.acquire.test_runs import NOON, RIG, made


def exported(path, board):
    with RunFile(path, writable=True) as file:
        file.add_session("COM3", RIG.text, {})
        file.add_boot(Boot(50, NOON + 5, NOON, {"rig": RIG.id, "board": board}))
        file.add_samples([made(50, seq) for seq in range(3)])
    return run_table(load_run(path))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_only_an_emulated_run_is_marked_and_warns_when_read(tmp_path, suffix):
    real, emulated = exported(tmp_path / "a.db", "pico"), exported(tmp_path / "b.db", "emulator")
    assert list(emulated) == [*real, "data_source"]
    path = tmp_path / f"out.{suffix}"
    logs.write_table(path, real)
    assert logs.read_measurements(path, RIG).notices == []
    check_replaceable(path, emulated)  # as an export from before there was a mark
    logs.write_table(path, emulated)
    check_replaceable(path, emulated)
    assert [notice.code for notice in logs.read_measurements(path, RIG).notices] == [
        "emulated-data"
    ]
