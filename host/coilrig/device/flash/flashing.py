"""Putting the firmware on a board, and seeing it run."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from coilrig.acquire.status import About, DeviceStatus
from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.device.flash import ports as flash_ports
from coilrig.device.flash.confirm import confirm
from coilrig.device.flash.copying import Copied, copy_tree
from coilrig.device.flash.files import compiled
from coilrig.device.flash.pins import check_pins
from coilrig.device.flash.repl import Repl, Runtime, stopped
from coilrig.device.flash.tree import device_tree
from coilrig.errors import CoilrigError
from coilrig.progress import Progress
from coilrig.rig.identity import exchanger_hash
from coilrig.rig.model import Rig
from coilrig_core.bundle import Bundle
from coilrig_core.sample import Sample

OLDEST_MICROPYTHON = (1, 23)
_PLATFORMS = ("rp2", "esp32")
_BUNDLE, _BUNDLES = "bundle.bin", "bundles"


@dataclass(frozen=True)
class Flashed:
    port: str  # a board may come back from its reset under another name
    runtime: Runtime
    compiled: bool
    copied: Copied
    status: DeviceStatus
    sample: Sample
    warnings: list[str]


def flash(
    port: str,
    rig: Rig,
    secrets: Mapping[str, Any] | None,
    report: Progress,
    *,
    source: bool = False,
    wait_s: float = 120.0,
) -> Flashed:
    """Samples that the board still holds stay there, and so does a pushed correlation."""
    tree = device_tree(rig, secrets)  # a rig that cannot work must not stop a board that does
    report("Stopping the board", None)
    flash_ports.check_opens(port)
    serial_number = flash_ports.serial_number(port)
    with stopped(port) as repl:
        runtime = repl.runtime()
        check_runtime(runtime)
        config = json.loads(tree["config.json"])
        check_pins(config, runtime.board)
        repl.take_over()
        if rig.mqtt and not repl.has_wifi():
            raise CoilrigError(
                f"the rig file has an [mqtt] section, and this board ({runtime.board}) has no "
                "Wi-Fi. Use a Pico W or an ESP32 with its own MicroPython, or remove the section"
            )
        tree[_BUNDLE], warnings = _bundle_for(rig, _bundle_in_force(repl))
        report("Compiling", None)
        binary = None if source else compiled(tree, runtime.mpy)
        if binary is None and not source:
            warnings.append(
                f"this computer's mpy-cross does not suit MicroPython {runtime.release}, so the "
                "board was given source files, with which it starts more slowly"
            )
        copied = copy_tree(repl, binary or tree, report)
    report("Waiting for the first sample", None)
    port, status, sample = confirm(port, serial_number, rig.id, Bundle(tree[_BUNDLE]).id, wait_s)
    return Flashed(port, runtime, binary is not None, copied, status, sample, warnings)


def check_runtime(runtime: Runtime) -> None:
    if runtime.name != "micropython" or runtime.version < OLDEST_MICROPYTHON:
        raise CoilrigError(
            f"the board runs {runtime.name} {runtime.release}, and coilrig needs MicroPython "
            f"{'.'.join(map(str, OLDEST_MICROPYTHON))} or later.\n{flash_ports.INSTALL_MICROPYTHON}"
        )
    if runtime.platform not in _PLATFORMS:
        raise CoilrigError(
            f"this board is: {runtime.board}. coilrig runs on a Raspberry Pi Pico, Pico W or "
            "Pico 2, or an ESP32"
        )


def _bundle_in_force(repl: Repl) -> About | None:
    """Read from its file, since after an interrupted flash no firmware runs to be asked."""
    for name in sorted(repl.sizes(_BUNDLES), reverse=True):
        try:
            return About.model_validate(Bundle(repl.read(name)).meta.get("about"))
        except CoilrigError:
            raise
        except ValueError:
            continue
    return None


def _bundle_for(rig: Rig, held: About | None) -> tuple[bytes, list[str]]:
    pushed = held and held.correlation
    if held is None or not pushed or pushed.fit == Coefficients.fit:
        return build_bundle(rig), []
    if held.exchanger == exchanger_hash(rig):
        return build_bundle(rig, Coefficients(**pushed.model_dump())), []
    return build_bundle(rig), [
        f"the correlation that was pushed to this board ({pushed}) belongs to another service, "
        "geometry or annulus correlation, and is no longer in force"
    ]
