import json
import statistics
from contextlib import nullcontext

import numpy as np
import pytest

from coilrig.device.calibration.procedure import Calibration, Request
from coilrig.device.calibration.rig_file import with_correction
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig, parse_rig
from coilrig.shipped import EXAMPLES
from tests.host.acquire.direct.bench import RIG, condensing, instrument


def calibrate(data, text=RIG, ready=None, **request):
    calibration = Calibration(parse_rig(text), Request([str(each) for each in data], **request))
    corrections = calibration.run(ready, lambda: nullcontext(lambda *_: None))
    return {each.quantity: each for each in corrections}


@pytest.fixture
def table(tmp_path):
    def write(header, *rows, name="points.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


def isothermal(table, inlet, outlet, name="log.csv"):
    rows = zip(
        range(0, 600, 10), np.broadcast_to(inlet, 60), np.broadcast_to(outlet, 60), strict=True
    )
    return table("time [s],103 (C),104 (C)", *rows, name=name)


@pytest.mark.extended
def test_matches_a_live_pair_and_then_finds_nothing_more_to_do(cli, tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(RIG)
    with instrument(condensing() | {103: 20.5, 104: 19.75}) as (_, url):
        source = f"34970a:{url}"
        assert (
            "correction = [-0.375, 1]" in cli("calibrate", source, "--rig", path, "--match").stdout
        )
        cli("record", source, "--rig", path, "--out", "run.db", "--duration", 2)
    channels = load_rig(path).channels
    assert channels["t_annulus_in"].calibrate(20.5) == 20.125
    assert channels["t_annulus_out"].calibrate(19.75) == 20.125
    assert (tmp_path / "rig.toml.1.bak").read_text() == RIG

    again = json.loads(cli("calibrate", "run.db", "--rig", path, "--match", "--json").stdout)
    assert [each["errors_before"] for each in again["channels"]] == [[0], [0]]
    assert load_rig(path).channels == channels


@pytest.mark.extended
def test_a_running_exchanger_is_not_matched_unless_forced(cli, tmp_path, table):
    (tmp_path / "rig.toml").write_text(RIG)
    arguments = ("calibrate", isothermal(table, 20.0, 23.0), "--rig", "rig.toml", "--match")
    assert "Is heat still flowing?" in cli(*arguments, ok=False).stderr
    assert "Is heat still flowing?" in cli(*arguments, "--dry-run").stderr
    assert (tmp_path / "rig.toml").read_text() == RIG
    cli(*arguments, "--force")
    assert load_rig(tmp_path / "rig.toml").channels["t_annulus_in"].correction == (1.5, 1)


@pytest.mark.extended
def test_the_example_table_from_the_command_line(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(RIG)
    bath = EXAMPLES / "thermocouple-bath.csv"
    cli("calibrate", bath, "--rig", "rig.toml", "--channel", "t_tube_in,t_tube_out", "--degree", 1)
    channels = load_rig(tmp_path / "rig.toml").channels
    true, *readings = np.loadtxt(bath, delimiter=",", skiprows=1, unpack=True)
    for name, reading in zip(("t_tube_in", "t_tube_out"), readings, strict=True):
        line = statistics.linear_regression(reading, true)
        assert channels[name].correction == pytest.approx((line.intercept, line.slope))


def test_two_live_points_give_a_line_and_wait_for_each_bath():
    signals, baths, asked = condensing(), iter([0.5, 79.5]), []

    def ready(point):
        asked.append(point)
        signals[102] = next(baths)

    with instrument(signals) as (_, url):
        request = {"channels": ["t_tube_out"], "references": ["32 degF", "79 degC"], "degree": 1}
        found = calibrate([f"34970a:{url}"], ready=ready, samples=2, **request)
    assert found["t_tube_out"].coefficients == pytest.approx((-0.5, 1.0))
    assert asked[1] == "point 2, 79 degC"


def test_an_open_thermocouple_is_not_calibrated():
    with instrument(condensing()) as (daq, url):
        daq.open_thermocouple(104)
        with pytest.raises(CoilrigError, match=r"t_annulus_out has no reading \(open\)"):
            calibrate([f"34970a:{url}"], match=True)


def test_recovers_a_known_parabola_from_a_table_in_other_units(table):
    readings = np.array([0.0, 25, 50, 75, 100])
    kelvin = 273.15 + 0.3 + 0.99 * readings + 5e-5 * readings**2
    path = table("reference [K],t_tube_out [degC]", *zip(kelvin, readings, strict=True))
    found = calibrate([path], channels=["t_tube_out"], degree=2)["t_tube_out"]
    assert found.coefficients == pytest.approx((0.3, 0.99, 5e-5), rel=1e-6)


def test_a_line_through_scattered_points_is_the_least_squares_one(table):
    # 8, 12 and 16 mA are 3.75, 7.5 and 11.25 L/min. By hand: slope 7.7 / 7.5, through the means.
    path = table("reference [L/h],121 (ADC)", (222, 0.008), (462, 0.012), (684, 0.016))
    found = calibrate([path], channels=["flow_annulus"], degree=1)["flow_annulus"]
    assert found.coefficients == pytest.approx((7.6 - 7.7, 7.7 / 7.5))
    assert found.errors_after == pytest.approx([0.05, -0.1, 0.05])


def test_an_offset_keeps_an_earlier_curve_and_a_polynomial_replaces_it(table):
    text = with_correction(RIG, "t_tube_out", (0.3, 0.99, 5e-5), "")
    path = table("reference [degC],raw_t_tube_out [degC]", (0, 0.0), (100, 100.0))
    request = {"text": text, "channels": ["t_tube_out"]}
    assert calibrate([path], **request)["t_tube_out"].coefficients == (0.25, 0.99, 5e-5)
    assert calibrate([path], degree=1, **request)["t_tube_out"].coefficients == (0, 1)
    unclear = table("reference [degC],t_tube_out [degC]", (0, 0.0), (100, 100.0))
    with pytest.raises(CoilrigError, match="before or after"):
        calibrate([unclear], **request)


def test_matching_at_two_temperatures_and_to_a_trusted_channel(table):
    logs = [isothermal(table, 20.0, 20.2, "cold.csv"), isothermal(table, 60.0, 61.0, "hot.csv")]
    found = calibrate(logs, match=True, degree=1)
    assert found["t_annulus_in"].coefficients == pytest.approx((-0.1, 1.01))
    found = calibrate(logs, channels=["t_annulus_out"], references=["t_annulus_in"], degree=1)
    assert found["t_annulus_out"].coefficients == pytest.approx((0.2 / 1.02, 1 / 1.02))


def test_a_bath_that_has_not_settled_is_doubted_but_noise_is_not(table):
    noise = np.random.default_rng(1).normal(0, 0.05, 60)
    warming = np.minimum(np.linspace(18, 22, 60), 20) + noise
    log = [isothermal(table, warming, warming + 0.4 - 2 * noise)]
    assert "moved by" in calibrate(log, match=True)["t_annulus_in"].doubts[0]
    settled = calibrate(log, match=True, samples=25)["t_annulus_in"]
    assert settled.doubts == []
    assert settled.standard_errors == [pytest.approx(0.05 / 5, rel=0.4)]


def test_references_in_the_wrong_order_are_doubted(table):
    logs = [isothermal(table, 20.0, 20.0, "a.csv"), isothermal(table, 24.0, 24.0, "b.csv")]
    found = calibrate(logs, channels=["t_annulus_in"], references=["24 C", "20 C"], degree=1)
    assert "turns back" in found["t_annulus_in"].doubts[0]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({}, "say what to calibrate"),
        ({"channels": ["t_anulus_in"]}, "did you mean t_annulus_in"),
        ({"channels": ["t_annulus_in"]}, r"no column `reference \[degC\]`"),
        ({"channels": ["t_annulus_in"], "match": True}, "two channels or more"),
        ({"channels": ["t_annulus_in,p_tube"], "match": True}, "one at a time"),
        ({"channels": ["t_annulus_in,t_tube_in"], "match": True}, "no column for t_tube_in"),
        ({"match": True, "references": ["0 degC"]}, "give one of them"),
        ({"match": True, "degree": 1}, "needs 2 clearly different points"),
        ({"channels": ["t_annulus_in"], "references": ["20"]}, "needs a number and its unit"),
        ({"channels": ["t_annulus_in"], "references": ["t_annulus_in"]}, "its own reference"),
        ({"channels": ["t_annulus_in"], "references": ["0 C", "9 C"]}, "one for each file"),
        ({"channels": ["p_tube"], "references": ["85 kPa"]}, "state it in kPa gauge"),
    ],
)
def test_a_request_that_cannot_work_says_why(table, request_, message):
    with pytest.raises(CoilrigError, match=message):
        calibrate([isothermal(table, 20.0, 20.2)], **request_)


def test_a_blank_reference_is_named_by_its_line(table):
    path = table("reference [degC],t_tube_out [degC]", (0, 0.1), ("", 50.2), (99, 99.3))
    with pytest.raises(CoilrigError, match=r"line 3, column 'reference"):
        calibrate([path], channels=["t_tube_out"])


def test_a_log_with_an_overloaded_channel_is_refused(table):
    log = isothermal(table, 20.0, np.tile([20.2, 9.9e37], 30))
    with pytest.raises(CoilrigError, match="t_annulus_out has no reading in 30 of 60"):
        calibrate([log], match=True)
