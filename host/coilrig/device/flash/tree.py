"""The files of a flashed device."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import coilrig_core
import coilrig_fw
from coilrig.bundle.building import build_bundle
from coilrig.bundle.config import device_config
from coilrig.rig.model import Rig
from coilrig.shipped import FIRMWARE_MAIN


def firmware_sources() -> dict[str, bytes]:
    """The source of each device module, by its path on the device."""
    sources = {"main.py": FIRMWARE_MAIN.read_bytes()}
    for package in (coilrig_core, coilrig_fw):
        folder = Path(package.__path__[0])
        for path in sorted(folder.rglob("*.py")):
            sources[path.relative_to(folder.parent).as_posix()] = path.read_bytes()
    return sources


def device_tree(rig: Rig, secrets: Mapping[str, Any] | None = None) -> dict[str, bytes]:
    """Every file by its path on the device. `secrets` become secrets.json."""
    tree = firmware_sources()
    tree["config.json"] = json.dumps(device_config(rig)).encode()
    tree["bundle.bin"] = build_bundle(rig)
    if secrets:
        tree["secrets.json"] = json.dumps(secrets).encode()
    return tree
