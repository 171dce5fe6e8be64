"""The MQTT modules with an RP2040's heap, 32-bit floats and 31-bit integers."""

import hmac
import json
from pathlib import Path

import pytest

from coilrig.bundle.config import device_config, mqtt_config
from coilrig.device.flash.tree import device_tree
from coilrig.emulator.plant import Plant
from coilrig.emulator.signals import Sensors
from coilrig.rig.network import Broker
from tools.bare_rigs import hand_read

pytestmark = pytest.mark.board


def test_the_link_fits_and_speaks(rig):
    from tools.pico.script import run_script

    entered = Sensors(rig, 0).read(Plant(rig).target(0))
    config = device_config(rig) | {"mqtt": mqtt_config(Broker("lab", 1883)), "entered": entered}
    config |= {"sources": [hand_read(config["sources"])], "interval_ms": 200}
    files = {
        "config.json": json.dumps(config).encode(),
        "bundle.bin": device_tree(rig)["bundle.bin"],
    }
    found = run_script(str(Path(__file__).with_name("on_pico.py")), files)
    print(f"free heap: {found['before']} bytes without MQTT, {found['after']} with it")
    assert found["problem"] == ""
    assert found["after"] > 100 * 1024
    assert json.loads(found["status"])["online"] is True
    assert json.loads(found["values"])["t_sat_c"] == pytest.approx(28.1, abs=1)  # at 3.8 kPa
    seal, frame = found["frames"].split(" ", 1)
    message = f"{rig.id},*,00000000,0,{frame}".encode()
    assert seal == hmac.new(bytes(32), message, "sha256").hexdigest()[:32]
