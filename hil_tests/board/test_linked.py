"""The linked firmware, which a networked rig gets, with a sensor of each kind on its pins."""

import pytest

from coilrig.device.flash.files import compiled
from coilrig.device.flash.fitting import linked
from coilrig.device.flash.tree import device_tree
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
