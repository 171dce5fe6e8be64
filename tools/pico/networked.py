"""A typical rig on Wi-Fi, on the emulated Pico: the condenser preset, read by a 34970A."""

import json
from dataclasses import dataclass

from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.bundle.config import device_config, mqtt_config
from coilrig.device.flash.files import compiled
from coilrig.device.flash.fitting import linked
from coilrig.device.flash.tree import firmware_sources
from coilrig.emulator.plant import TRUTH, Plant
from coilrig.emulator.rack import Rack
from coilrig.emulator.signals import Sensors
from coilrig.rig.loader import load_rig
from coilrig.rig.network import Broker
from coilrig_core import frames, topics
from coilrig_core.auth import Signer
from coilrig_fw.links.mqtt import packets
from tools.pico import buses
from tools.pico.board import Pico
from tools.pico.script import MPY_VERSION, run_script

RIG = "helical-condenser"
KEY = bytes(32)
_BOOT = 1000
_HOLD_S = 3.0
_ACKNOWLEDGED = 8


@dataclass(frozen=True)
class Networked:
    heap: int  # bytes that the firmware holds while it runs
    radio: int  # and those that it held when it switched the radio on
    status: str  # the last message on each topic
    values: str
    frames: str


def run_networked(*, link: bool = True) -> Networked:
    """With `link`, on the files that `coilrig flash` gives such a rig."""
    rig = load_rig(RIG)
    rig = rig.model_copy(update={"steady": rig.steady.model_copy(update={"hold": _HOLD_S})})
    law = TRUTH[rig.service]
    network = {"mqtt": mqtt_config(Broker("192.0.2.1", 1883), "Lab"), "interval_ms": 600}
    files = {
        "config.json": json.dumps(device_config(rig) | network).encode(),
        "secrets.json": json.dumps({"key": KEY.hex(), "wifi_password": "password"}).encode(),
        "bundle.bin": build_bundle(rig, Coefficients(law.a, law.b, law.c)),
        "boot.count": b"%d" % (_BOOT - 1),
    }
    signer, topic = Signer(rig.id, KEY), topics.topic(rig.id, topics.COMMANDS).encode()
    for seq in range(_ACKNOWLEDGED):
        acknowledgement = signer.encode(frames.ACK, _BOOT, seq, b"1")
        files[f"ack{seq}"] = packets.publish(1, topic, acknowledgement, False)

    tree = firmware_sources() | files
    firmware = compiled(linked(tree) if link else tree, MPY_VERSION, line_numbers=not link)

    def wire(pico: Pico) -> None:
        rack = Rack(rig, Plant(rig), Sensors(rig))
        buses.UartWire(pico, 1, rack.daq, 57600)

    return Networked(**run_script("networked.py", files, firmware=firmware, wire=wire))
