import numpy as np
import pytest

from coilrig import CoilrigError, analyze
from tests.host.analysis import campaigns
from tests.host.analysis.biased import messages, read, rig

BIASES = {"t_annulus_in": 0.12, "t_annulus_out": -0.15, "t_tube_in": 0.1}
IDLE = {name: 17.5 + BIASES.get(name, 0.0) for name in ("t_tube_out", *BIASES)}


def points():
    return read(campaigns.condenser(pressures=(5.7, 8.2), litres=(4.0, 6.5)), BIASES)


def rise_error(analysis):
    biases = {each["sensor"]: each["estimate"] for each in analysis["reconciliation"]["biases"]}
    return biases["t_annulus_out"] - biases["t_annulus_in"]


def test_a_stretch_matches_the_thermometers_and_is_no_point():
    table = {name: np.append(IDLE.get(name, x[0]), x) for name, x in points().items()}
    found = analyze(rig(), campaigns.logged(table, np.random.default_rng(0)), no_heat="0..14 min")
    assert len(found["points"]) == 4
    assert rise_error(found) == pytest.approx(-0.27, abs=0.02)
    assert list(found["reconciliation"]["no_heat"][0]["means"]) == ["t_annulus_in", "t_annulus_out"]


def test_a_file_needs_only_the_thermometers(tmp_path):
    path = tmp_path / "idle..1.csv"
    path.write_text("t_annulus_in [degC],t_annulus_out [degC]\n17.62,17.34\n17.62,17.36\n")
    assert rise_error(analyze(rig(), points(), no_heat=str(path))) == pytest.approx(-0.27, abs=0.01)


def test_other_thermometers_can_take_part():
    found = analyze(rig(), points(), no_heat=IDLE, no_heat_channels="t_tube_in,t_shell_out")
    assert list(found["reconciliation"]["no_heat"][0]["means"]) == ["t_tube_in", "t_annulus_out"]


def test_heat_that_still_flows_is_not_taken_for_a_bias():
    found = analyze(rig(), points(), no_heat=IDLE | {"t_annulus_out": 18.6})
    assert "heat was still flowing" in messages(found, "gross-error")[0]
    assert rise_error(found) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"no_heat": "0..5 min"}, "needs a log"),
        ({"no_heat": (0, 300)}, "needs a log"),
        ({"no_heat": "../absent.csv"}, "no such file"),
        ({"no_heat": {"t_annulus_in": 17.0}}, "two or more"),
        ({"no_heat": IDLE, "reconcile": False}, "only to reconcile"),
        ({"no_heat": IDLE, "no_heat_channels": ["p_tube"]}, "not a thermometer"),
    ],
)
def test_a_check_that_cannot_serve_is_refused(options, words):
    with pytest.raises(CoilrigError, match=words):
        analyze(rig(), points(), **options)
