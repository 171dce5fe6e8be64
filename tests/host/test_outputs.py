import json

import pytest

import coilrig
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
