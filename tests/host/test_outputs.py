import json
import os
from pathlib import Path

import pytest

import coilrig
from coilrig import files
from coilrig.cli.output import fail
from coilrig.errors import CoilrigError
from coilrig.outputs import publish
from tests.host.analysis.campaigns import CHECK_POINT

MANIFEST = ".manifest.json"


def writer(**texts):
    def write(folder):
        for name, text in texts.items():
            (folder / name).write_text(text)

    return write


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != MANIFEST}


def test_a_rerun_replaces_our_files_drops_stale_ones_and_keeps_the_users(tmp_path):
    publish(tmp_path, MANIFEST, writer(result="1", stale="1", annotated="1"))
    (tmp_path / "notes").write_text("mine")
    (tmp_path / "annotated").write_text("mine too")
    assert publish(tmp_path, MANIFEST, writer(result="2")) == [tmp_path / "result"]
    assert contents(tmp_path) == {"result": "2", "notes": "mine", "annotated": "mine too"}


@pytest.mark.parametrize("name", ["points", "foreign"])
def test_an_edited_or_foreign_file_stops_the_whole_write(tmp_path, name):
    publish(tmp_path, MANIFEST, writer(result="1", points="1"))
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(CoilrigError, match=f"{name}.*--out"):
        publish(tmp_path, MANIFEST, writer(result="2", points="2", foreign="2"))
    assert contents(tmp_path) == before


def test_an_input_is_never_replaced(tmp_path):
    publish(tmp_path, MANIFEST, writer(points="1"))
    with pytest.raises(CoilrigError, match="input"):
        publish(tmp_path, MANIFEST, writer(points="2"), [tmp_path / "points"])


def test_a_failed_write_leaves_the_old_results(tmp_path):
    def failing(folder):
        writer(result="2")(folder)
        raise OSError("disk full")

    publish(tmp_path, MANIFEST, writer(result="1"))
    with pytest.raises(OSError, match="disk full"):
        publish(tmp_path, MANIFEST, failing)
    assert contents(tmp_path) == {"result": "1"}


def hold(monkeypatch, held, *, readable=True, times=1000):
    """As Windows treats a file that is open in Excel: it cannot be renamed, replaced or deleted."""
    left = [times]

    def guarded(action):
        def act(*paths, **options):
            if held in paths and left[0]:
                left[0] -= 1
                raise PermissionError(13, "Access is denied", str(paths[0]))
            return action(*paths, **options)

        return act

    monkeypatch.setattr(files, "_PAUSES_S", (0, 0, 0))
    for name in ("replace", "rename", "unlink", *([] if readable else ["open"])):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))


@pytest.mark.parametrize("readable", [True, False])
@pytest.mark.parametrize("held", ["a", "book", "stale", "z"])
def test_a_file_open_in_excel_is_named_and_leaves_the_folder_wholly_old(
    tmp_path, monkeypatch, held, readable
):
    publish(tmp_path, MANIFEST, writer(a="1", book="1", stale="1", z="1"))
    before, again = contents(tmp_path), writer(a="2", book="2", more="2", z="2")
    with monkeypatch.context() as patch:
        hold(patch, tmp_path / held, readable=readable)
        with pytest.raises(CoilrigError, match="Close it") as refusal:
            publish(tmp_path, MANIFEST, again)
    assert str(refusal.value).startswith(f"{tmp_path / held} ")
    assert contents(tmp_path) == before
    publish(tmp_path, MANIFEST, again)
    assert contents(tmp_path) == dict.fromkeys(["a", "book", "more", "z"], "2")


@pytest.mark.parametrize("step", range(6))
def test_old_and_new_are_never_side_by_side_and_ctrl_c_puts_the_old_back(
    tmp_path, monkeypatch, step
):
    publish(tmp_path, MANIFEST, writer(a="1", b="1"))
    replace, seen = Path.replace, []

    def interrupted(source, target):
        seen.append({path.read_text() for path in tmp_path.glob("[ab]")})
        if len(seen) == step + 1:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, MANIFEST, writer(a="2", b="2"))
    assert contents(tmp_path) == {"a": "1", "b": "1"}
    assert {"1", "2"} not in seen


def test_a_virus_scanners_moment_is_waited_out(tmp_path, monkeypatch):
    publish(tmp_path, MANIFEST, writer(book="1"))
    hold(monkeypatch, tmp_path / "book", times=2)
    publish(tmp_path, MANIFEST, writer(book="2"))
    assert contents(tmp_path) == {"book": "2"}


@pytest.mark.parametrize("obstacle", ["excel", "folder"])
def test_a_single_file_is_named_and_not_its_scratch(tmp_path, monkeypatch, capsys, obstacle):
    path = tmp_path / "run.xlsx"
    if obstacle == "excel":
        hold(monkeypatch, path)
    else:
        path.mkdir()
    with (
        pytest.raises((PermissionError, IsADirectoryError)) as refusal,
        files.replacing(path) as scratch,
    ):
        scratch.write_text("new")
    with pytest.raises(SystemExit):
        fail(refusal.value)
    assert capsys.readouterr().err.startswith(f"error: {path}")
    assert not scratch.exists()


def test_results_are_not_made_in_an_owner_only_folder(tmp_path, monkeypatch):
    """On Windows, mode 0o700 gives a folder rights of its own, which its files take with them."""
    mkdir, modes = os.mkdir, set()
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: (modes.add(mode), mkdir(path, mode))[1]
    )
    publish(tmp_path, MANIFEST, writer(result="1"))
    assert modes == {0o777}


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    outside, folder = tmp_path / "thesis", tmp_path / "results"
    publish(folder, MANIFEST, writer(result="1"))
    outside.write_text("1")
    digests = json.loads((folder / MANIFEST).read_text())
    (folder / MANIFEST).write_text(json.dumps(digests | {"../thesis": digests["result"]}))
    publish(folder, MANIFEST, writer(result="2"))
    assert outside.read_text() == "1"


def test_an_analysis_and_a_simulation_share_a_folder(tmp_path, monkeypatch):
    # Drawing the real figure takes seconds.
    monkeypatch.setattr("coilrig.simulation._write", lambda _, to: writer(simulation="1")(to))
    rig, law = coilrig.load_rig("helical-condenser"), "a=1.684,b=0.6897,c=1.5398"
    at = {name: value for name, value in CHECK_POINT.items() if name != "t_annulus_out"}
    analysed = coilrig.analyze(rig, CHECK_POINT, out=tmp_path, report=False).files
    coilrig.simulate(rig, at, law, step={"t_annulus_in": 18}, duration=2, out=tmp_path)
    assert tmp_path / "result.json" in analysed
    assert all(path.exists() for path in analysed)
    coilrig.analyze(rig, CHECK_POINT, out=tmp_path, report=False)
    assert (tmp_path / "simulation").exists()
