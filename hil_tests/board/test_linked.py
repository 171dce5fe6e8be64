"""The linked firmware, which a networked rig gets, with a sensor of each kind on its pins."""

import pytest

from coilrig.device.flash.files import compiled
from coilrig.device.flash.fitting import linked
from coilrig.device.flash.tree import device_tree
from coilrig.rig.device import DeviceSection
from tests.shared.any_rigs import CASES
from tools.pico import replay
from tools.pico.bench import SIGNALS, Bench
from tools.pico.board import Pico
from tools.pico.script import MPY_VERSION
from tools.pico.watch import Watch

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]


def test_every_driver_reads_true_when_linked(image, rig):
    pico = Pico(image, compiled(linked(device_tree(rig)), MPY_VERSION, line_numbers=False))
    Bench(pico)
    with pico, Watch(pico) as watch:
        sample = watch.sample()
    assert {name: sample.raw[name] for name in SIGNALS} == pytest.approx(SIGNALS, rel=1e-3)
    t_sat_error, u_error = replay.errors(rig, [sample])
    assert t_sat_error < 0.005
    assert u_error < 0.002


def test_a_general_service_takes_hand_entered_readings_when_linked(image):
    case = CASES["oil by a stopwatch"]
    rig = case.rig.model_copy(update={"device": DeviceSection(interval="1 s")})
    pico = Pico(image, compiled(linked(device_tree(rig)), MPY_VERSION, line_numbers=False))
    with pico, Watch(pico) as watch:
        watch.sample()
        watch.client.fetch_status()
        for name, value in case.usual.items():
            watch.client.command(f"set {name} {value}")
        sample = watch.sample(lambda each: None not in each.raw.values())
    host = case.by_host([case.usual])
    for key in ("u_w_m2k", "ua_w_k"):
        assert sample.online[key] == pytest.approx(host[key][0], rel=0.002)
