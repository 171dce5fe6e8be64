"""A device's tree, cut down to what its own rig uses."""

import ast
import json
import re
from collections.abc import Mapping
from typing import Any

from coilrig.device.flash.linking.program import link
from coilrig_core.bundle import Bundle
from coilrig_fw import wiring

_DESKTOP, _MQTT, _WIFI = "ports.desktop", "links.mqtt.link", "links.wifi"
_GENERAL = "coilrig_core.online.general."


def without_modules(tree: Mapping[str, bytes]) -> dict[str, bytes]:
    return {name: data for name, data in tree.items() if not re.fullmatch(r".+/.+\.py", name)}


def pruned(tree: Mapping[str, bytes]) -> dict[str, bytes]:
    """Each file takes a block of flash, in which the spool could keep thirty samples."""
    config, tree = json.loads(tree["config.json"]), _for_its_exchanger(tree)
    unwanted = _firmware([_DESKTOP] + [_MQTT, _WIFI] * (not config.get("mqtt")))
    kept = without_modules(tree)
    waiting = [*_firmware(["startup", *_drivers(config)]), *_services(tree)]
    while waiting:
        name = waiting.pop()
        stem = name.replace(".", "/")
        for path in (f"{stem}.py", f"{stem}/__init__.py"):
            if path in tree and path not in kept and name not in unwanted:
                kept[path] = tree[path]
                waiting += [name.rpartition(".")[0], *_imports(tree[path])]
    return kept


def linked(tree: Mapping[str, bytes]) -> dict[str, bytes]:
    """With the modules that load together as one. Raises Unlinkable."""
    config, tree = json.loads(tree["config.json"]), _for_its_exchanger(tree)
    before_radio = ["startup", "ticks"]
    if (config.get("mqtt") or {}).get("wifi"):
        before_radio.append(_WIFI)
    running = ["app", "drivers.base", "links.stream"]
    running.append(_DESKTOP if "desktop" in config else "ports.board.port")
    if "desktop" not in config and any("uart" in s and s["channels"] for s in config["sources"]):
        running.append("ports.board.uart")
    others = ["assembly", _MQTT, *_drivers(config)]
    # A push may bring another service. The present one comes first, to get what they share.
    present = _present_service(tree)
    services = sorted(_services(tree), key=lambda name: name != present)
    groups = [
        ["coilrig_core.status"],  # its codes are written in place, and its names seldom wanted
        _firmware(before_radio),
        _firmware(running),
        ["coilrig_core.bundle"],  # this and the assembly are only in RAM while they work
        *([name] for name in _firmware(others) + services),
    ]
    settings = without_modules(tree)
    return link({name: tree[name] for name in tree if name not in settings}, groups) | settings


def _present_service(tree: Mapping[str, bytes]) -> str:
    return f"coilrig_core.online.{Bundle(tree['bundle.bin']).meta['service']}"


def _for_its_exchanger(tree: Mapping[str, bytes]) -> Mapping[str, bytes]:
    """The general services take a dozen blocks of flash, which a Pico W's spool would miss.

    A double pipe of one zone gets them too, since an overall fit may be pushed to it.
    """
    if _present_service(tree).startswith((_GENERAL, "coilrig_core.online.liquid")):
        return tree
    folder = _GENERAL.replace(".", "/")
    return {path: data for path, data in tree.items() if not path.startswith(folder)}


def _firmware(names: list[str]) -> list[str]:
    return [f"coilrig_fw.{name}" for name in names]


def _drivers(config: Mapping[str, Any]) -> list[str]:
    kinds = [source["driver"] for source in config["sources"] if source["channels"]]
    return [f"drivers.{wiring.MODULES.get(kind, kind)}" for kind in kinds]


def _services(tree: Mapping[str, bytes]) -> list[str]:
    """Like the drivers, they are imported by a name that is only known on the device."""
    return [
        path.removesuffix(".py").replace("/", ".")
        for path, source in tree.items()
        if path.startswith("coilrig_core/online/") and re.search(rb"(?m)^class Service\b", source)
    ]


def _imports(source: bytes) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return names
