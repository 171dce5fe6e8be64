"""The device's sums on CPython, fed from a state of the plant."""

from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.emulator.plant import TRUTH
from coilrig.emulator.signals import Sensors
from coilrig.rig.identity import wired_signals
from coilrig.rig.loader import parse_rig, preset_text
from coilrig_core import flags, sample, status
from coilrig_core.bundle import Bundle
from coilrig_core.monitor import Monitor
from coilrig_fw.drivers.base import Reading

CHECK_POINT = {
    "p_tube": 8.2,
    "p_ambient": 85.4,
    "t_tube_in": 42.0,
    "t_tube_out": 27.5,
    "t_annulus_in": 17.5,
    "t_annulus_out": 24.3,
    "flow_annulus": 0.083224,
}
PARALLEL = ('arrangement = "counter"', 'arrangement = "parallel"')


def rig_like(preset, *edits):
    text = preset_text(preset)
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    return parse_rig(text)


class Device:
    def __init__(self, rig, law=None):
        law = law or TRUTH[rig.service]
        data = build_bundle(rig, Coefficients(law.a, law.b, law.c, re_range=(7200, 23200)))
        self.monitor = Monitor(Bundle(data), wired_signals(rig))
        self.sensors = Sensors(rig, noise=0)
        self.readings = [Reading({"quantity": name}) for name in wired_signals(rig)]

    def show(self, state, dead=None, **raw):
        raw = self.sensors.read(state) | raw
        for reading in self.readings:
            reading.set(raw[reading.quantity])
            if reading.quantity == dead:
                reading.fail(status.OPEN)
        self.monitor.update(10.0, self.readings)
        return dict(zip(sample.ONLINE, self.monitor.online, strict=False))

    @property
    def flags(self):
        return flags.names(self.monitor.flags, flags.FLAG_NAMES)
