"""The drivers alone on the emulated Pico: 32-bit floats, real 1-Wire slots, and the PIO filter."""

import json

import pytest

from coilrig.rig.loader import parse_rig
from coilrig.rig.sources import source_settings
from tools.pico import disk, thermometers
from tools.pico.board import Pico
from tools.pico.script import compiled_firmware

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]

MAIN = b"""
import json, machine, time
from coilrig_fw import ticks, wiring
from coilrig_fw.ports.board.buses import Buses

try:
    drivers = wiring.build_drivers(json.load(open("sources.json")), Buses())
    for _ in range(2):
        waiting = drivers
        for driver in drivers:
            driver.start(ticks.now())
        while waiting:
            waiting = [driver for driver in waiting if not driver.poll(ticks.now())]
            time.sleep_ms(10)
    found = {r.quantity: r.value or d.problem for d in drivers for r in d.readings}
except Exception as error:
    found = repr(error)
with open("found.json", "w") as file:
    json.dump(found, file)
machine.Pin(25, machine.Pin.OUT, value=1)
"""


def test_thermometer_chips_a_bouncing_contact_and_a_ratiometric_transducer(image):
    rig = parse_rig(thermometers.RIG)
    sources = json.dumps(source_settings(rig.sources, rig.channels)).encode()
    pico = Pico(image, compiled_firmware() | {"main.py": MAIN, "sources.json": sources})
    thermometers.wire(pico)
    pico.speed = 100
    with pico:
        pico.wait_until(lambda: pico.is_high(25), 20)
        found = json.loads(disk.files(pico.flash())["found.json"])
    assert found["t_tube_in"] == pytest.approx(100.0, abs=0.2)  # half a step, and ITS-90's 0.06
    del found["t_tube_in"]
    expected = {name: thermometers.SIGNALS.get(name, 2.5) for name in found}
    assert len(found) == 5
    assert not [problem for problem in found.values() if isinstance(problem, str)]
    assert found == pytest.approx(expected, abs=0.02)
