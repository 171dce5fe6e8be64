"""The firmware's loop on CPython, with its clock, cable and sensors in the test's hands."""

import gc
import json
from functools import cache

from coilrig import load_rig
from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.bundle.config import device_config
from coilrig_core import frames, sample
from coilrig_core.auth import Signer
from coilrig_fw import ticks
from coilrig_fw.app import App
from coilrig_fw.drivers.base import Driver
from coilrig_fw.links.stream import StreamLink
from coilrig_fw.ports.base import Port

RIG = load_rig("helical-condenser")
KEY = b"k" * 32
RAW = {
    "t_tube_in": 42.0,
    "t_tube_out": 27.5,
    "t_annulus_in": 17.5,
    "t_annulus_out": 24.3,
    "p_tube": 0.9717,
    "p_ambient": 1.27,
    "flow_annulus": 9.3333,
}


@cache
def bundle_with(a):
    return build_bundle(RIG, Coefficients(a, 0.6897, 1.5398))


class Fixed(Driver):
    def start(self, now):
        for reading in self.readings:
            reading.set(RAW[reading.quantity])

    def poll(self, now):
        return True


class Cable:
    def __init__(self):
        self.incoming, self.outgoing = b"", bytearray()
        self.room = 1 << 30  # bytes taken a write

    def read(self, count):
        data, self.incoming = self.incoming[:count], self.incoming[count:]
        return data

    def write(self, data):
        self.outgoing += data[: self.room]
        return len(data[: self.room])


class BareDevice(Port):
    """Making one is a boot on the flash in `folder`."""

    def __init__(self, folder, monkeypatch, *, trusted=True, ticks_at=0, **config):
        self.root, self.now, self.alarm = f"{folder}/", ticks_at, False
        monkeypatch.setattr(ticks, "_read", lambda: self.now)
        monkeypatch.setattr(gc, "collect", lambda: 0)  # slow on the heap of a whole test run
        if not (folder / "bundles").exists():
            (folder / "bundle.bin").write_bytes(bundle_with(1.684))
        self.cable, self.signer = Cable(), Signer(RIG.id, KEY)
        link = StreamLink(self.cable)
        link.trusted = trusted
        settings = device_config(RIG) | config
        self.app = App(settings, self, [Fixed(settings["sources"][0])], [link], KEY)
        self._seq = 0

    def set_alarm(self, raised):
        self.alarm = raised

    def turn(self, milliseconds=0):
        self.now += milliseconds
        while not self.app.step():
            pass
        self.app.step()

    def take_samples(self, count):
        goal = self.app.sampler.next_seq + count
        while self.app.sampler.next_seq < goal:
            self.turn(10000 if self.app.sampler.next_seq else 0)

    def sent(self, kind):
        """The frames of one kind since the last call."""
        *lines, self.cable.outgoing = self.cable.outgoing.split(b"\n")
        decoded = [frames.decode(bytes(line)) for line in lines]
        assert None not in decoded
        return [frame for frame in decoded if frame[0] == kind]

    def receive(self, line):
        self.cable.incoming += line
        self.turn()

    def frame(self, text, signer=None):
        self._seq += 1
        return (signer or self.signer).encode(frames.COMMAND, self.app.boot, self._seq, text)

    def answer(self, line):
        self.receive(line)
        return json.loads(self.sent(frames.REPLY)[-1][3].split(b" ", 1)[1])

    def command(self, text):
        return self.answer(self.frame(text))

    def drain(self):
        """Play a recorder until nothing is waiting."""
        self.cable.outgoing, got = bytearray(), {}
        self.receive(self.signer.encode(frames.ACK, 0, 0, b"0"))
        while new := self.sent(frames.SAMPLE):
            for _, boot, seq, body in new:
                got[boot, seq] = sample.from_body(body)
                self.receive(self.signer.encode(frames.ACK, boot, seq, b"1"))
        assert self.app.outbox.waiting == 0
        return [got[key] for key in sorted(got)]
