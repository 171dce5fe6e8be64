"""Run files on a network share, and what makes a commit last."""

import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath
from urllib.parse import unquote, urlsplit

import pytest

from coilrig.acquire.runfile import connecting, store
from coilrig.acquire.runfile.shares import is_mounted_remotely, is_on_share, is_unc
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.runs import read_run
from coilrig.errors import CoilrigError
from tests.host.acquire.test_runs import RIG, made

LINUX = r"""/dev/sda2 / ext4 rw,relatime 0 0
systemd-1 /home autofs rw 0 0
files:/export/home /home nfs4 rw,vers=4.2 0 0
/dev/sdb1 /home/ana/stick vfat rw 0 0
//files/lab /mnt/heat\040lab cifs rw 0 0
"""
MACOS = """/dev/disk3s1s1 on / (apfs, sealed, local, read-only, journaled)
map auto_home on /System/Volumes/Data/home (autofs, automounted, nobrowse)
//ana@files/lab on /Volumes/heat lab (2) (smbfs, nodev, nosuid, mounted by ana)
"""


@pytest.mark.parametrize(
    ("listing", "path", "remote"),
    [
        (LINUX, "/home/ana/run.db", True),
        (LINUX, "/home/ana/stick/run.db", False),
        (LINUX, "/homework/run.db", False),
        (LINUX, "/mnt/heat lab/run.db", True),
        (MACOS, "/Volumes/heat lab (2)/run.db", True),
        (MACOS, "/Users/ana/run.db", False),
    ],
)
def test_a_share_is_known_by_its_mount(listing, path, remote):
    assert is_mounted_remotely(PurePosixPath(path), listing) == remote


@pytest.mark.parametrize(
    ("path", "remote"),
    [
        (r"\\files\lab\run #1 é 100%.db", True),
        (r"\\?\UNC\files\lab\run.db", True),
        (r"\\?\C:\lab\run.db", False),
        (r"C:\lab\run.db", False),
    ],
)
def test_a_windows_path_is_known_and_reaches_sqlite_whole(path, remote):
    assert is_unc(PureWindowsPath(path)) == remote
    parts = urlsplit(connecting.uri(PureWindowsPath(path), "mode=rw"))
    assert (parts.netloc, unquote(parts.path), parts.query) == ("", path, "mode=rw")


def begin(path):
    file = RunFile(path, writable=True)
    file.add_session("COM3", RIG.text, {})
    file.add_samples([made(50, 0)])
    file.add_samples([made(50, 1)])
    return file


def snapshot(folder):
    return {path.name: (path.stat().st_size, path.stat().st_mtime_ns) for path in folder.iterdir()}


@pytest.fixture
def go_remote(monkeypatch):
    return lambda: monkeypatch.setattr(store, "is_on_share", lambda _: True)


@pytest.mark.parametrize("begun_locally", [False, True])
def test_recording_to_a_share_uses_no_shared_memory(tmp_path, go_remote, begun_locally):
    if begun_locally:
        begin(tmp_path / "run.db").close()
    go_remote()
    with begin(tmp_path / "run.db") as file:
        file.add_samples([made(50, 2)])
        assert len(read_run(file.path)) == 3
        assert list(snapshot(tmp_path)) == ["run.db"]


@pytest.mark.parametrize("finished", [False, True])
def test_another_computers_run_is_read_whole_and_not_touched(tmp_path, go_remote, finished):
    with begin(tmp_path / "run.db") as theirs:
        if finished:
            theirs.close()
        go_remote()
        before = snapshot(tmp_path)
        with RunFile(theirs.path) as ours:
            assert len(ours.records(50)) == 2
            assert snapshot(tmp_path) == before
            if not finished:  # had it joined their WAL, it would see this
                theirs.add_samples([made(50, 2)])
                assert len(ours.records(50)) == 2


def test_another_computers_recording_is_not_joined(tmp_path, go_remote):
    with begin(tmp_path / "run.db"):
        go_remote()
        with pytest.raises(CoilrigError, match=r"network share.*another computer.*local disk"):
            RunFile(tmp_path / "run.db", writable=True)


@pytest.mark.parametrize("writable", [False, True])
def test_commits_and_checkpoints_go_through_the_drives_cache(tmp_path, writable):
    begin(tmp_path / "run.db").close()
    with RunFile(tmp_path / "run.db", writable=writable) as file:
        assert file._read("PRAGMA fullfsync") == [(1,)]
        assert file._read("PRAGMA synchronous")[0][0] >= 2  # FULL
    with closing(sqlite3.connect(file.path)) as database:
        mode = database.execute("PRAGMA journal_mode").fetchone()[0]
    assert mode == ("delete" if is_on_share(file.path) else "wal")
