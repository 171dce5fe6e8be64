"""Files that format 1 wrote, from an emulated condenser. Never regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import coilrig
from coilrig.acquire.export import run_table
from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.runs import load_run, stored_rig
from coilrig.bundle.building import Coefficients, with_coefficients
from coilrig.device.results import read_fit
from coilrig.rig.identity import calibration_hash, exchanger_hash
from coilrig_core.bundle import Bundle
from tests.firmware.bare_device import BareDevice


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "1", tmp_path / "1")


def test_the_rig_file_still_means_what_its_bundle_says(stored):
    rig = coilrig.load_rig(stored / "rig.toml")
    about = Bundle((stored / "bundle.bin").read_bytes()).meta["about"]
    assert (rig.exchanger.length, len(rig.campaign.points())) == (3.5, 4)
    assert (exchanger_hash(rig), calibration_hash(rig)) == (
        about["exchanger"],
        about["calibration"],
    )


def test_the_run_opens_whole_and_gives_the_stored_result(stored):
    assert stored_rig(stored / "run.db").text == (stored / "rig.toml").read_text()
    assert run_table(load_run(stored / "run.db"))["seq"].tolist() == list(range(290))
    then = json.loads((stored / "result.json").read_text())
    now = coilrig.analyze(None, stored / "run.db")
    assert now["inputs"][0]["sha256"] == then["inputs"][0]["sha256"]
    for key in ("p_tube", "u_w_m2k", "nu_tube"):
        expected = [point[key] for point in then["points"]]
        assert now.points[key] == pytest.approx(expected, rel=2e-3)


def test_the_run_can_be_continued(stored):
    with RunFile(stored / "run.db", writable=True) as file:
        assert file.add_boot(Boot(1, 2e9, 2e9, {}))


def test_the_result_can_be_pushed(stored):
    coefficients, rig, _ = read_fit(stored / "result.json")
    assert (coefficients.a, coefficients.b) == pytest.approx((1.562048, 0.698532))
    assert rig.id == "helical-condenser"


def test_a_device_boots_on_the_bundle_and_delivers_the_spool(stored, monkeypatch):
    data = (stored / "bundle.bin").read_bytes()
    (stored / "bundles").mkdir()
    device = BareDevice(stored, monkeypatch)
    device.take_samples(1)
    delivered = device.drain()
    (fresh,) = (sample for sample in delivered if sample.boot == device.app.boot)
    assert [sample.seq for sample in delivered if sample is not fresh] == list(range(290, 320))
    assert fresh.bundle == Bundle(data).id
    assert fresh.online["u_w_m2k"] == pytest.approx(1262.9, rel=2e-3)  # the check point
    changed = Bundle(with_coefficients(data, Coefficients(2.0, 0.7, 0.3)))
    assert changed.meta["about"]["correlation"]["a"] == 2.0
