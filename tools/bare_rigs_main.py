"""main.py for `bare_rigs`: many devices' loops in one MicroPython, until standard input closes."""

import json
import select
import sys
import time
from binascii import unhexlify

from coilrig_fw import ticks, wiring
from coilrig_fw.app import App
from coilrig_fw.links.mqtt.link import MqttLink
from coilrig_fw.ports.base import Port
from coilrig_fw.schedule import Schedule

with open("config.json") as file:
    CONFIG = json.load(file)


class Paced(Schedule):
    """It catches up after a stall, so that a busy PC does not lighten the load."""

    def __init__(self, interval_ms: int) -> None:
        super().__init__(interval_ms)
        self._credit_ms = 0.0
        self.held = False

    def advance(self, now: int) -> None:
        self._credit_ms += ticks.diff(now, self._ticks)
        self._ticks = now

    def wait_ms(self) -> int:
        return max(self.held, int(0.999 - self._credit_ms))

    def take(self) -> None:
        self._credit_ms -= 1000 / CONFIG["rate"]
        self._add(self.interval_ms)


class BarePort(Port):
    def schedule(self, interval_ms: int) -> Schedule:
        self.paced = Paced(interval_ms)
        return self.paced


apps = []
for rig_id, secrets in CONFIG["rigs"].items():
    port = BarePort()
    port.root = rig_id + "."
    drivers = wiring.build_drivers(CONFIG["sources"], port)  # type: ignore[arg-type]
    # A recording with no number at all is an error.
    drivers[0].enter("t_annulus_in", 20.0)  # type: ignore[attr-defined]
    app = App(dict(CONFIG, rig=rig_id), port, drivers, [], unhexlify(secrets["key"]))
    app.links.append(MqttLink(app, port, CONFIG["mqtt"], secrets))
    apps.append((app, port.paced))

owner = select.poll()
owner.register(sys.stdin, select.POLLIN)
while not owner.poll(0):
    for app, schedule in apps:
        for _ in range(10):
            schedule.held = app.outbox.waiting >= CONFIG.get("most_waiting", 1 << 29)
            rest_ms = app.step()
            if schedule.wait_ms():
                break
    # With many of them one is always busy, and the others would be polled without end.
    time.sleep((10 if len(apps) > 1 else rest_ms) / 1000)
