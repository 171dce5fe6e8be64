"""From a result to what a device predicts, for each kind of law."""

import json

import pytest

import coilrig
from coilrig.bundle.building import build_bundle, with_coefficients
from coilrig.device.results import read_fit
from coilrig.rig.identity import wired_signals
from coilrig.rig.loader import parse_rig
from coilrig_core.bundle import Bundle
from coilrig_core.monitor import Monitor
from coilrig_core.online.zones import UA_PREDICTED
from coilrig_fw.drivers.base import Reading
from tests.host.analysis import campaigns
from tests.host.prediction.exchangers import (
    BUNDLE,
    INLETS,
    SHELL,
    bundle_analysis,
    bundle_campaign,
    bundle_ua,
)


def sent(document, folder, fit=None):
    (folder / "result.json").write_text(json.dumps(document))
    return read_fit(folder, fit)


@pytest.mark.parametrize(
    ("geometry", "fit", "tolerance"),
    [
        (BUNDLE + SHELL, "joint", 0.002),
        (BUNDLE, "joint", 0.002),
        ("tube_passes = 2", "overall", 0.03),  # one exponent stands for the true 0.8 and 0.6
    ],
)
def test_the_device_predicts_the_true_ua(geometry, fit, tolerance, tmp_path):
    law, fitted_on, _ = sent(bundle_analysis(geometry).document, tmp_path)
    assert law.fit == fit
    table = bundle_campaign()
    text = fitted_on.text + '\n[sources.hand]\ndriver = "manual"\n'
    for name in table:
        unit = "kg/s" if "flow" in name else "degC"
        text += f'[channels.{name}]\nsource = "hand"\nunit = "{unit}"\n'
    rig = parse_rig(text)
    monitor = Monitor(Bundle(with_coefficients(build_bundle(rig), law)), wired_signals(rig))
    readings = [Reading({"quantity": name}) for name in table]
    for row in range(len(table["flow_tube"])):
        for reading in readings:
            reading.set(float(table[reading.quantity][row]))
        monitor.update(10.0, readings)
        truth = bundle_ua({name: table[name][row] for name in INLETS})
        assert monitor.online[UA_PREDICTED] == pytest.approx(truth, rel=tolerance)


def test_a_fitted_fouling_joins_the_wall(tmp_path):
    result = coilrig.analyze("helical-condenser", campaigns.condenser(factor=1.2)).document
    fouled = result | {"joint": result["joint"] | {"fouling_m2k_w": 2e-4}}
    law, rig, _ = sent(fouled, tmp_path, "joint")
    meta = Bundle(with_coefficients(build_bundle(rig), law)).meta
    assert meta["service"] == "condenser"  # which firmware 1.0.0 has
    assert meta["exchanger"]["wall"] == pytest.approx(1.243e-4 + 2e-4, rel=1e-3)


@pytest.mark.extended
def test_of_a_marching_result_the_consistent_fit_is_sent(tmp_path):
    table = campaigns.condenser()
    lumped, marched = (
        coilrig.analyze("helical-condenser", table, method=name).document
        for name in ("consistent", "marching")
    )
    law, _, said = sent(marched, tmp_path)
    assert (law.a, law.b) == pytest.approx([lumped["correlation"][key] for key in "ab"], rel=1e-4)
    assert any("consistent fit" in each for each in said)
