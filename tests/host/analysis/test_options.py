from datetime import timedelta

import numpy as np
import pytest

import coilrig
from coilrig.analysis.points.options import Options
from coilrig.rig.measurements import Window
from tests.host.analysis.campaigns import CHECK_POINT

RIG = coilrig.load_rig("helical-condenser")


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("hold", "3 min", 180),
        ("hold", timedelta(minutes=3), 180),
        ("exponents", {"c": "0.4", "b": "4/5"}, {"c": 0.4, "b": 0.8}),
        ("monte_carlo", 200.0, 200),
        ("exclude", None, ()),
    ],
)
def test_natural_forms_are_accepted(name, given, meant):
    assert getattr(Options(**{name: given}), name) == meant


@pytest.mark.parametrize(
    "given", [[(600, 1200)], np.array([[600.0, 1200]]), [(600, "20 min")], [Window(600, 1200)]]
)
def test_a_window_may_be_a_pair(given):
    assert [window.on(None) for window in Options(windows=given).hand_windows] == [
        Window(600, 1200)
    ]


def test_reading_options_may_be_a_dict(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("PT,t_tube_out,t_annulus_in,t_annulus_out,flow_annulus\n8.2,27,17,24,0.08\n")
    assert coilrig.analyze(RIG, path, read={"columns": {"p_tube": "PT"}}).points["p_tube"] == [8.2]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"hold": "soon"}, "hold time"),
        ({"exponents": {"c": None}}, "c=None"),
        ({"windows": [600, 1200]}, "pairs of seconds"),
        ({"per_window": [5]}, "a name and a value"),
        ({"monte_carlo": 200.5}, "whole number"),
        ({"seed": "x"}, "whole number"),
        ({"read": "comma"}, "pass a dict"),
        ({"read": {"colums": {}}}, "columns"),
        ({"read": {"columns": ["p_tube"]}}, "dict of text"),
        ({"read": {"header_line": "3"}}, "whole number"),
    ],
)
def test_other_forms_get_a_clear_error(given, words):
    with pytest.raises(coilrig.CoilrigError, match=words):
        coilrig.analyze(RIG, CHECK_POINT, **given)
