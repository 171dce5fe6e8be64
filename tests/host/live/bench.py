"""A run file fed by hand from the emulator's plant, so that a test decides what arrives when."""

import time
from functools import cache
from types import SimpleNamespace

from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.sources import open_source
from coilrig.acquire.status import DeviceStatus
from coilrig.emulator.plant import Plant
from coilrig.emulator.signals import Sensors
from coilrig.live import actions
from coilrig.live.campaign.plan import Plan
from coilrig.live.follower import Follower
from coilrig.rig.identity import wired_signals
from coilrig.rig.loader import parse_rig, preset_text
from coilrig_core import status
from coilrig_core.sample import Packer, Sample

STAY = 96  # samples of 10 s: six minutes to settle and ten to dwell
ONLINE = (41.5, 2100.0, 19.25, 1234.0, None, 5000.0, 3000.0, 15000.0)
PLAN = """[campaign.settings]
p_tube = ["5.7 kPa", "8.2 kPa"]
flow_annulus = ["4 L/min", "5.5 L/min", "6.5 L/min"]
"""
BY_HAND = (
    (
        'source = "daq"\nchannel = 121\nsignal = "current"\n',
        'source = "dial"\nvalid = [0.0, 15.0]\n',
    ),
    ("span = { signal = [4.0, 20.0], value = [0.0, 15.0] }", ""),
    ("[sources.daq]", '[sources.dial]\ndriver = "manual"\n\n[sources.daq]'),
)


@cache
def small_rig(*swaps, plan=PLAN):
    """The condenser with a plan of six points."""
    text = preset_text("helical-condenser")
    start, end = text.index("[campaign.settings]"), text.index("[campaign.tolerance]")
    text = text[:start] + plan + text[end:]
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    return parse_rig(text)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


class Bench:
    def __init__(self, folder, rig=None):
        self.rig = rig or small_rig()
        self.path = folder / "run.db"
        self.file = RunFile(self.path, writable=True)
        self.file.add_session("bench", self.rig.text, {})
        self.plant, self._sensors = Plant(small_rig()), Sensors(self.rig)
        self._names = list(wired_signals(self.rig))
        self.recorder = Recorder(open_source("loop://"), self.rig, self.path)
        self.recorder.connected = True
        self.held, self.told, self.alarms = [], [], 0  # `held` are the device's, undelivered
        self.boot = 6
        self.restart_device()
        self.restart_host()

    def restart_device(self):
        self.boot, self.seq = self.boot + 1, 0
        self.file.add_boot(Boot(self.boot, time.time(), time.time(), {"rig": self.rig.id}))
        self._report()

    def restart_host(self, rig=None):
        rig = rig or self.rig
        self.follower = Follower(self.file, rig, Plan(rig), self.told.append)
        self.guide = self.follower.guide
        self.follow()

    def run(self, point, count=STAY, *, deliver=True, follow=True, faults=None, offsets=None):
        """Stay at a point of the six, by its number."""
        packer, samples = Packer(self._names), []
        for _ in range(count):
            self.plant.visit([point - 1])
            raw = self._sensors.read(self.plant.step())
            readings = [
                SimpleNamespace(
                    status=(faults or {}).get(name, status.OK),
                    value=raw[name] + (offsets or {}).get(name, 0.0),
                )
                for name in self._names
            ]
            head = self.boot, self.seq, 10 * self.seq, 0, 0, 1, 0, self.alarms
            samples.append(Sample(packer.pack(head, ONLINE, readings)))
            self.seq += 1
        if deliver:
            self.file.add_samples(samples)
            self.recorder.latest = samples[-1]
        else:
            self.held += samples
        self._report()
        if follow:
            self.follow()

    def deliver(self, samples):
        self.file.add_samples(samples)
        self.drop(samples)

    def drop(self, samples):
        self.held = [each for each in self.held if each not in samples]
        self._report()
        self.follow()

    def follow(self):
        while self.follower.advance(self.recorder.status):
            pass

    def act(self, name, **more):
        carry_out = actions.add_note if name == "note" else actions.decide
        action = actions.Action(name=name, **more)
        return carry_out(self.follower, action, (self.boot, self.seq - 1))

    @property
    def prompt(self):
        return self.guide.prompt().text

    @property
    def taken(self):
        numbers = {each.key: each.number for each in self.guide.conditions()}
        return {numbers[key]: taken for key, taken in self.follower.ledger.taken.items()}

    def _report(self):
        self.recorder.client.last_heard = time.monotonic() + 3600  # however slow the test
        self.recorder.client.status = DeviceStatus.model_construct(
            boot=self.boot,
            next_seq=self.seq,
            interval_ms=10000,
            waiting=len(self.held),
            spooled=0,
            oldest=(self.held[0].boot, self.held[0].seq) if self.held else None,
            problems={},
        )
