"""The shipped firmware with no instruments or cable, so that one PC can run dozens, or run fast.

Every channel is hand-read, and one is entered. The samples have their usual size and one number.
Each rig has its own connection, key and spool.
"""

import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from coilrig.acquire.secrets import link_secrets
from coilrig.bundle.config import mqtt_config
from coilrig.device.flash.files import write_folder
from coilrig.device.flash.tree import device_tree
from coilrig.emulator.firmware import HEAP_SIZE, interpreter
from coilrig.rig.model import Rig
from coilrig.rig.network import Broker


def hand_read(sources: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """One source of config.json that takes over the channels of all these."""
    channels = [channel for source in sources for channel in source["channels"]]
    return {"name": "hand", "driver": "manual", "expires": None, "channels": channels}


@contextmanager
def bare_rigs(
    rig: Rig, ids: Sequence[str], broker: Broker, rate: float, **settings: object
) -> Iterator[None]:
    """`settings` add to config.json. With `most_waiting`, a rig keeps to its recorder's pace."""
    tree = device_tree(rig)
    config = json.loads(tree["config.json"])
    config |= {
        "sources": [hand_read(config["sources"])],
        "mqtt": mqtt_config(broker),
        "rate": rate,
        "rigs": {rig_id: link_secrets(rig_id, broker) for rig_id in ids},
        **settings,
    }
    tree |= {f"{rig_id}.bundle.bin": tree["bundle.bin"] for rig_id in ids}
    tree["config.json"] = json.dumps(config).encode()
    tree["main.py"] = Path(__file__).with_name("bare_rigs_main.py").read_bytes()
    heap = f"{480 + 150 * (len(ids) - 1)}K"
    command = [word.replace(HEAP_SIZE, heap) for word in interpreter()[1]]
    with tempfile.TemporaryDirectory() as folder:
        write_folder(tree, Path(folder))
        with subprocess.Popen(
            [*command, "main.py"], cwd=folder, stdin=subprocess.PIPE, start_new_session=True
        ):
            yield
