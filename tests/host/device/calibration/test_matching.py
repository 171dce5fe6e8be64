import json

import numpy as np
import pytest

from coilrig.device.calibration.fit import Point, fit_correction
from coilrig.device.calibration.matching import Match, earned, with_match
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig, parse_rig, preset_text

TEXT = preset_text("helical-condenser")
PAIR = ["t_annulus_in", "t_annulus_out"]


def limit_of(levels, degree=0, noise=0.0):
    rig, wobble = parse_rig(TEXT), noise * np.resize([1, -1], 100)
    points = [
        Point("", dict(zip(PAIR, (low + 0 * wobble, high + wobble), strict=True)), None)
        for low, high in levels
    ]
    return earned(rig, [fit_correction(rig, name, points, degree) for name in PAIR], degree).limit


def groups(text):
    return [(list(group.channels), str(group.limit)) for group in parse_rig(text).matched]


def test_the_limit_is_what_the_readings_support():
    assert limit_of([(20, 20.2)]) == "0.05 K"
    assert limit_of([(20, 20.2), (40, 40.36)], degree=1) == "0.02 K"
    assert limit_of([(20, 20.2), (40, 40.36)]) == "0.08 K"  # half of the 0.16 K is left at each
    assert limit_of([(20, 20.2)], noise=0.6) == "0.13 K"  # 2 x 0.6 / sqrt(99), rounded up


def test_a_new_match_takes_its_channels_from_the_old_and_keeps_comments():
    four = ["t_tube_in", "t_tube_out", *PAIR]
    text = with_match(TEXT, four, Match(four, "0.03 K"))
    assert text.startswith(TEXT)
    text = text.replace('"0.03 K"', '"0.03 K"  # in the oil bath') + "# the end\n"
    again = with_match(text, PAIR, Match(PAIR, "0.05 K"))
    assert groups(again) == [(four[:2], "0.03 K"), (PAIR, "0.05 K")]
    assert "# in the oil bath\n# the end" in again
    assert groups(with_match(again, ["t_tube_in"], None)) == [(PAIR, "0.05 K")]
    assert with_match(again, ["p_tube"], None) == again


def test_a_layout_that_cannot_be_edited_is_left_alone():
    text = f'matched = [{{ channels = {PAIR}, limit = "0.1 K" }}]\n{TEXT}'
    with pytest.raises(CoilrigError, match="its own"):
        with_match(text, PAIR, Match(PAIR, "0.05 K"))


@pytest.mark.extended
def test_the_command_writes_it(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(TEXT)
    (tmp_path / "bath.csv").write_text(
        "raw_t_annulus_in [degC],raw_t_annulus_out [degC]\n20.0,20.2\n"
    )
    arguments = ("calibrate", "bath.csv", "--rig", "rig.toml", "--match")
    found = json.loads(cli(*arguments, "--json").stdout)
    assert found["matched"] == {"channels": PAIR, "limit": "0.05 K"}
    cli(*arguments, "--limit", "0.02 K")
    assert groups(load_rig(tmp_path / "rig.toml").text) == [(PAIR, "0.02 K")]
