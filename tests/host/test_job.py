import hashlib
import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import coilrig
from coilrig.shipped import EXAMPLES
from tests.host.analysis import campaigns

RIG = coilrig.load_rig("helical-condenser")
MEASURED = EXAMPLES / "evaporator-2020-measured.csv"


def frame(table):
    return pd.DataFrame({key: x for key, x in table.items() if not key.startswith("true_")})


@pytest.fixture
def log():
    return frame(campaigns.logged(campaigns.condenser((5.7, 8.9)), np.random.default_rng(0)))


def test_the_33_evaporator_rows_reproduce_the_thesis_from_the_command_line(cli, tmp_path):
    done = cli(
        "analyze", MEASURED, "--rig", "helical-evaporator", "--method", "published", "--json"
    )
    result = json.loads(done.stdout)
    folder = tmp_path / "evaporator-2020-measured-results"
    assert result == json.loads((folder / "result.json").read_text())
    assert "[heat-balance]" in done.stderr

    ours, printed = (
        pd.DataFrame(result["points"]),
        pd.read_csv(EXAMPLES / "evaporator-2020-results.csv"),
    )
    np.testing.assert_allclose(ours["lmtd_k"], printed["lmtd_k"], rtol=0, atol=0.001)
    for keys, tolerance in (
        (("q_w", "ua_w_k", "alpha_annulus_w_m2k"), 0.0015),
        (("re_tube", "re_annulus"), 0.004),
        (("pr_tube", "pr_annulus"), 0.008),
        (("nu_tube", "nu_annulus"), 0.014),
        (("alpha_tube_w_m2k",), 0.018),
    ):
        for key in keys:
            np.testing.assert_allclose(ours[key], printed[key], rtol=tolerance, err_msg=key)
    codes = {warning["code"] for warning in result["warnings"] if warning["level"] == "warning"}
    assert {"heat-balance", "unidentifiable", "flux-mismatch"} <= codes
    assert result["inputs"][0]["sha256"] == hashlib.sha256(MEASURED.read_bytes()).hexdigest()
    assert pd.read_csv(folder / "points.csv")["q_w"].tolist() == pytest.approx(ours["q_w"].tolist())


def test_the_consistent_method_also_sees_what_is_wrong_with_those_rows():
    result = coilrig.analyze("helical-evaporator", MEASURED)
    codes = {warning["code"] for warning in result["warnings"] if warning["level"] == "warning"}
    assert {"heat-balance", "unidentifiable"} <= codes
    assert all(0.835 < point["heat_balance"] < 0.875 for point in result["points"])
    assert result["correlation"]["identifiable"] is False


def test_every_option_reaches_the_result(cli, tmp_path, log):
    log.drop(columns="flow_annulus").rename(columns={"p_tube": "PT-1"}).to_csv(
        tmp_path / "run.csv", index=False
    )
    windows = [f"--window={900 * n + 400}..{900 * n + 890}" for n in range(4)]
    done = cli(
        *("analyze", "run.csv", "--rig", "helical-condenser", "--out", "here", "--no-report"),
        *(*windows, "--per-window", "flow_annulus=4,4.5,5,5.5 L/min", "--exclude", "2"),
        *("--per-window", "series=[red]\x1b[2J=1+1", "--column", "p_tube=PT-1"),
        *("--unit", "p_tube=kPa", "--exponent", "c=1/4", "--wilson-exponent", "0.82"),
        *("--monte-carlo", "100", "--seed", "4"),
    )
    assert "[red]" in done.stdout
    assert "\x1b" not in done.stdout
    result = json.loads((tmp_path / "here" / "result.json").read_text())
    truth = campaigns.condenser((5.7, 8.9))["true_alpha"][:4]
    assert [p["alpha_tube_w_m2k"] for p in result["points"]] == pytest.approx(truth, rel=0.01)
    assert result["selection"]["excluded"] == [2]
    assert result["selection"]["reading"]["columns"] == {"p_tube": "PT-1"}
    assert (result["correlation"]["c"], result["wilson"][0]["exponent"]) == (0.25, 0.82)
    assert result["monte_carlo"] == {"draws": 100, "seed": 4}
    assert not (tmp_path / "here" / "report.html").exists()


def test_a_log_its_points_table_and_its_halves_give_one_correlation(tmp_path, log):
    paths = [tmp_path / name for name in ("whole.csv", "first.csv", "second.csv")]
    for path, rows in zip(paths, (log, log[:541], log[541:]), strict=True):
        rows.to_csv(path, index=False)
    whole = coilrig.analyze(RIG, paths[0], out=tmp_path / "out", report=False)
    assert len(whole.windows) == 12
    for data in (tmp_path / "out" / "points.csv", paths[1:], log):
        again = coilrig.analyze(RIG, data)["correlation"]
        assert again["b"] == pytest.approx(whole["correlation"]["b"], abs=1e-3)


def test_a_dataframe_may_carry_its_times_as_dates(log):
    dates = pd.Timestamp("2024-03-01 10:00") + pd.to_timedelta(log["time"], unit="s")
    expected = coilrig.analyze(RIG, log).windows
    for data in (
        log.assign(time=dates),
        log.drop(columns="time").set_index(dates.rename(None)),
        log.assign(time=dates.dt.tz_localize("UTC")),
    ):
        result = coilrig.analyze(RIG, data)
        assert result.windows == expected
        assert datetime.fromisoformat(result["start"]).hour == 10


def test_missing_labels_are_filled_from_what_was_held():
    table = frame(campaigns.condenser((5.7, 8.9))).assign(series=[1.0] * 6 + [np.nan] * 6)
    assert [plot["series"] for plot in coilrig.analyze(RIG, table)["wilson"]] == ["1", "8.9 kPa"]


@pytest.mark.parametrize(
    ("rig", "data", "options", "words"),
    [
        (None, MEASURED, {}, "--rig"),
        (RIG, "absent.csv", {}, "no such file"),
        (RIG, [MEASURED, MEASURED], {}, "twice"),
        (RIG, [], {}, "no file"),
        (RIG, campaigns.CHECK_POINT, {"method": "publishd"}, "did you mean published"),
        (RIG, campaigns.CHECK_POINT, {"wilson_exponent": "9"}, "0.1 to 2"),
        (RIG, campaigns.CHECK_POINT, {"exponents": {"a": 1}}, "hold b"),
        (RIG, campaigns.CHECK_POINT, {"monte_carlo": 10**9}, "at most"),
        (RIG, campaigns.CHECK_POINT, {"out": MEASURED}, "is a file"),
    ],
)
def test_a_mistake_gets_advice(rig, data, options, words):
    with pytest.raises(coilrig.CoilrigError, match=words):
        coilrig.analyze(rig, data, **options)
