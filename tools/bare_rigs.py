"""The shipped firmware with no instruments behind it, so that one PC can run dozens, or run fast.

Every channel is hand-read and never entered. The samples have their usual size and no numbers.
"""

import json
import socket
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from coilrig.device.config import mqtt_config
from coilrig.device.secrets import link_secrets
from coilrig.device.tree import device_tree
from coilrig.emulator.firmware import Firmware
from coilrig.rig.model import Rig
from coilrig.rig.network import Broker


def hand_read(sources: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """One source of config.json that takes over the channels of all these."""
    channels = [channel for source in sources for channel in source["channels"]]
    return {"name": "hand", "driver": "manual", "expires": None, "channels": channels}


@contextmanager
def bare_rigs(
    rig: Rig, ids: Sequence[str], broker: Broker, folder: Path, rate: float, **settings: object
) -> Iterator[None]:
    """`settings` add to config.json."""
    tree = device_tree(rig)
    config = json.loads(tree["config.json"])
    source = hand_read(config["sources"])
    with ExitStack() as stack:
        # Their cables are plugged in and never read.
        cables = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=len(ids)))
        desktop = {"console": cables.getsockname()[1], "uarts": {}, "rate": rate}
        config |= {"sources": [source], "desktop": desktop, "mqtt": mqtt_config(broker), **settings}
        for rig_id in ids:
            tree["config.json"] = json.dumps(config | {"rig": rig_id}).encode()
            tree["secrets.json"] = json.dumps(link_secrets(rig_id, broker)).encode()
            firmware = Firmware(folder / rig_id, tree)
            stack.callback(firmware.power_off)
            firmware.power_on()
        yield
