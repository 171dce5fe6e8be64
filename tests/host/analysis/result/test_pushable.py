import json
from copy import deepcopy

import pytest

import coilrig
from coilrig.analysis.result.pushable import choose_fit
from coilrig.device.results import read_fit
from coilrig.physics.solve.conductance import AnnulusFactor
from tests.host.analysis import campaigns
from tests.host.prediction.exchangers import BUNDLE, SHELL, bundle_analysis


def analysed(table, **options):
    return coilrig.analyze("helical-condenser", table, **options).document


@pytest.fixture(scope="module")
def result():
    return analysed(campaigns.condenser(factor=1.2))


def test_either_fit_can_be_chosen_although_c_was_held(result):
    balance, joint = choose_fit(result), choose_fit(result, "joint")
    tube, factor = balance.law.tube, balance.law.annulus.factor
    assert (balance.fit, factor) == ("energy-balance", 1.0)
    assert (tube.a, tube.b, tube.c) == tuple(result["correlation"][key] for key in "abc")
    assert joint.law.annulus.factor == pytest.approx(1.2, rel=0.01)
    assert list(joint.law.tube.re_range) == result["joint"]["re_range"]


@pytest.mark.parametrize(
    ("plan", "options", "words"),
    [
        ({"pressures": (8.2,), "litres": (5.0, 5.1, 5.2, 5.3)}, {}, "unidentifiable"),
        ({"pressures": (5.7, 8.9), "law": (20000.0, -0.3, 1 / 3)}, {}, "non-physical"),
        ({}, {"method": "published", "exponents": {"c": 0.33}}, "published"),
    ],
)
def test_a_doubtful_fit_needs_force(plan, options, words):
    result = analysed(campaigns.condenser(**plan), **options)
    with pytest.raises(coilrig.CoilrigError, match=f"{words}.*--force"):
        choose_fit(result)
    assert words in choose_fit(result, force=True).overridden[0]


def test_several_solutions_need_a_choice():
    result = analysed(campaigns.condenser() | {"solution": ["water", "Carrol"] * 15})
    with pytest.raises(coilrig.CoilrigError, match="--solution"):
        choose_fit(result)
    with pytest.raises(coilrig.CoilrigError, match="did you mean water"):
        choose_fit(result, solution="watr")
    assert (
        choose_fit(result, solution="Carrol").law.tube.a
        == result["solutions"][1]["correlation"]["a"]
    )


@pytest.mark.parametrize(
    "damage", [{"a": None}, {"a": -1}, {"b": "0.7"}, {"c": float("nan")}, {"re_range": 5}]
)
def test_force_does_not_send_what_is_not_a_number(result, damage):
    result = deepcopy(result)
    result["correlation"] |= damage
    with pytest.raises(coilrig.CoilrigError):
        choose_fit(result, force=True)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ([], "not the result"),
        ({"format": 2, "correlation": {}}, "upgrade"),
        ({"format": 1, "correlation": None}, "too few"),
    ],
)
def test_other_documents_get_advice(document, words):
    with pytest.raises(coilrig.CoilrigError, match=words):
        choose_fit(document, force=True)


@pytest.mark.parametrize(
    ("geometry", "fit"),
    [(BUNDLE + SHELL, "joint"), (BUNDLE, "joint"), ("tube_passes = 2", "overall")],
)
def test_without_an_annulus_law_another_fit_is_chosen(geometry, fit):
    result = bundle_analysis(geometry).document
    chosen = choose_fit(result)
    assert chosen.fit == fit
    assert not isinstance(getattr(chosen.law, "annulus", None), AnnulusFactor)
    with pytest.raises(coilrig.CoilrigError, match=f"no energy-balance fit; choose {fit}"):
        choose_fit(result, "energy-balance")


def test_an_apparent_fit_is_sent_and_said(result, tmp_path):
    apparent = result | {"correlation": result["correlation"] | {"apparent": True}}
    (tmp_path / "result.json").write_text(json.dumps(apparent))
    coefficients, _, said = read_fit(tmp_path)
    assert coefficients.a == result["correlation"]["a"]
    assert said[0].startswith("it is apparent")
