"""Reconciliation where the pressure falls along the tube, and heat is lost."""

from pathlib import Path

import numpy as np
import pytest
from iapws import IAPWS97

from coilrig import analyze
from coilrig.rig.loader import parse_rig
from tests.host.analysis import campaigns
from tests.host.analysis.biased import estimate, holds, messages, rig

CASES = Path(__file__).parents[3] / "cases" / "distributed"
SECOND_TAP = '\n[channels.p_tube_out]\nunit = "kPa"\nlimit = "0.5 kPa"\n'


def case(name, added=""):
    table = np.genfromtxt(CASES / name / "data.csv", delimiter=",", names=True, deletechars="")
    columns = {header.split("_[")[0]: table[header] for header in table.dtype.names}
    truth = np.loadtxt(CASES / name / "truth.csv", skiprows=1)
    return parse_rig((CASES / name / "rig.toml").read_text() + added), columns, truth


def test_a_condenser_s_vapour_corrects_the_inlet_tap_alone():
    rig_, table, truth = case(
        "wide-bore-two-taps", '\n[channels.t_tube_in]\nunit = "degC"\nlimit = "0.02 K"\n'
    )
    table["t_tube_in"] = np.array([IAPWS97(P=p / 1e3, x=1).T - 273.15 for p in table["p_tube"]])
    found = analyze(rig_, table | {"p_tube": table["p_tube"] + 0.04}, reconcile=True)
    biases = {each["sensor"]: each["estimate"] for each in found["reconciliation"]["biases"]}
    assert found["method"] == "marching"
    assert (biases["p_tube"], biases["p_tube_out"]) == pytest.approx((0.04, 0), abs=0.004)
    assert holds(found, truth).all()


@pytest.mark.parametrize(
    ("method", "tap", "added", "sees"),
    [
        ("consistent", "", "", "p_tube"),
        ("consistent", 'pressure_tap = "inlet"', "", None),
        ("marching", "", "", None),
        ("marching", 'pressure_tap = "outlet"', "", "p_tube"),
        ("marching", "", SECOND_TAP, "p_tube_out"),
    ],
)
def test_an_evaporator_s_vapour_sees_the_outlet_s_pressure(method, tap, added, sees):
    text = rig(added, preset="helical-evaporator").text.replace("[method]", f"[method]\n{tap}")
    table = campaigns.evaporator()
    if added:
        table |= {"p_tube": table["p_tube"] + 3, "p_tube_out": table["p_tube"]}
    found = estimate(parse_rig(text), table, method)
    assert [each.balance.sensors[1] for each in found.equations] == [sees] * bool(sees)
    assert not found.misfits


def test_a_stated_loss_is_neither_a_bias_nor_a_march_s_uncertainty():
    rig_, table, _ = case("evaporator-two-taps")
    table["t_ambient"] = np.full_like(table["p_tube"], 25.0)  # the rig file's constant
    marched, lumped = (estimate(rig_, table, method) for method in ("marching", "consistent"))
    assert not marched.misfits
    assert np.abs(marched.applied).max() < 0.3
    at = marched.names.index("heat_loss")
    left = [np.sqrt(x.spread(x.system)[at, at]) * x.loss.standard for x in (marched, lumped)]
    assert left[0] < 0.15
    assert left[1] == pytest.approx(0.6 * 3.0, rel=0.1)


def test_a_bare_shell_is_no_confident_wrong_answer():
    rig_, table, truth = case("bare-evaporator")
    found = analyze(rig_, table, reconcile=True)
    assert len(messages(found, "heat-loss")) == 1
    assert all(abs(x["estimate"]) < 0.2 * x["limit"] for x in found["reconciliation"]["biases"])
    assert holds(found, truth).all()
    assert holds(analyze(rig_, table), truth).mean() < 0.7
