import tomllib

import pytest

from coilrig.device.calibration.rig_file import check_writable, with_correction, write_corrections
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig, preset_text

TEXT = preset_text("helical-condenser").replace("# 316L", "# 316L, at 20 °C")
LAST_KEY = 'limit = "0.45 L/min"  # 3 % of full scale\n'
ADDED = TEXT.replace(LAST_KEY, LAST_KEY + "correction = [0.1, 1.0]  # calibrated today\n")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_one_line_is_added_and_no_other_byte_changes(tmp_path, encoding, ending):
    path, before = tmp_path / "rig.toml", TEXT.replace("\n", ending).encode(encoding)
    path.write_bytes(before)
    backup = write_corrections(path, TEXT, {"flow_annulus": (0.1, 1.0)}, "today")
    assert path.read_bytes() == ADDED.replace("\n", ending).encode(encoding)
    assert backup.read_bytes() == before


def test_a_comment_in_another_code_page_survives(tmp_path):
    path, comment = tmp_path / "rig.toml", "# 熱電対、\n".encode("cp932")
    path.write_bytes(comment + TEXT.encode("cp1252"))
    write_corrections(path, TEXT, {"flow_annulus": (0.1, 1.0)}, "today")
    assert path.read_bytes() == comment + ADDED.encode("cp1252")


def test_its_own_note_is_renewed_and_the_owners_is_kept():
    renewed = with_correction(ADDED, "flow_annulus", (0.2, 1.0), "tomorrow")
    assert "correction = [0.2, 1.0]  # calibrated tomorrow\n" in renewed
    owned = with_correction(
        ADDED.replace("calibrated today", "certificate 17"), "flow_annulus", (0.2, 1.0), ""
    )
    assert "correction = [0.2, 1.0]  # certificate 17\n" in owned


@pytest.mark.parametrize(
    "text",
    [
        '[channels]\np_tube = { unit = "kPa" }  # kept\n',
        '[channels.p_tube]\nunit = "kPa"  # kept',
        '[channels.p_tube]\nunit = "kPa"\n# kept\n[channels.p_tube.span]\nsignal = [4, 20]\n',
        '[channels.p_tube]\n  unit = "kPa"\n[steady]  # kept\n[channels.p_ambient]\nunit = "kPa"\n',
        '[channels]\np_tube.unit = "kPa"  # kept\np_tube.channel = 101\n',
        "[channels.p_tube]\ncorrection = [\n  0.0,  # kept\n  1.0,\n]\n",
    ],
)
def test_every_way_to_write_a_channel(text):
    edited = with_correction(text, "p_tube", (0.5, 1.0), "today")
    expected = tomllib.loads(text)
    expected["channels"]["p_tube"]["correction"] = [0.5, 1.0]
    assert tomllib.loads(edited) == expected
    assert "# kept" in edited


def test_edits_made_meanwhile_are_kept_unless_they_touch_the_channel(tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(TEXT.replace('"3.5 m"', '"3.6 m"'), "utf-8")
    first = write_corrections(path, TEXT, {"p_tube": (0.1, 1.0)}, "")
    assert load_rig(path).geometry.length == 3.6
    with pytest.raises(CoilrigError, match="meanwhile"):
        write_corrections(path, TEXT, {"p_tube": (0.2, 1.0)}, "")
    assert write_corrections(path, TEXT, {"p_ambient": (0.1, 1.0)}, "") != first


def test_a_file_with_typographic_quotes_is_refused_before_any_reading_is_taken(tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(TEXT.replace('"3.5 m"', "“3.5 m”"), "utf-8")
    with pytest.raises(CoilrigError, match=r"line \d+.*plain quotes"):
        check_writable(path)


def test_a_file_whose_last_line_has_no_end(tmp_path):
    path, text = tmp_path / "rig.toml", TEXT + '[channels.distillate]\nunit = "g/s"'
    path.write_bytes(text.encode())
    write_corrections(path, text, {"distillate": (0.1, 1.0)}, "today")
    assert path.read_bytes() == f"{text}\ncorrection = [0.1, 1.0]  # calibrated today\n".encode()


def test_a_preset_cannot_be_changed(tmp_path):
    with pytest.raises(CoilrigError, match="coilrig init --preset"):
        check_writable(tmp_path / "helical-condenser")
