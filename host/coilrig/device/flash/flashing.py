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
from coilrig.device.flash.fitting import linked, pruned, without_modules
from coilrig.device.flash.linking.modules import Unlinkable
from coilrig.device.flash.needs import check_needs, radio_warnings
from coilrig.device.flash.pins import check_pins
from coilrig.device.flash.repl import Repl, Runtime, stopped
from coilrig.device.flash.tree import device_tree
from coilrig.errors import CoilrigError
from coilrig.progress import Progress
from coilrig.rig.identity import exchanger_hash
from coilrig.rig.model import Rig
from coilrig.shipped import FIRMWARE_MAIN
from coilrig_core import VERSION
from coilrig_core.bundle import Bundle
from coilrig_core.sample import Sample

OLDEST_MICROPYTHON = (1, 23)
MANIFEST = FIRMWARE_MAIN.with_name("manifest.py")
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
    frozen: bool = False,
    make_room: bool = False,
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
        check_needs(config, runtime)
        repl.take_over()
        if rig.mqtt and not repl.has_wifi():
            raise CoilrigError(
                f"the rig file has an [mqtt] section, and this board ({runtime.board}) has no "
                "Wi-Fi. Use a Pico W or an ESP32 with its own MicroPython, or remove the section"
            )
        if frozen and (built_in := repl.frozen_version()) != VERSION:
            held = f"coilrig {built_in}" if built_in else "no coilrig"
            raise CoilrigError(
                f"the board's MicroPython has {held} "
                f"built in, and this is {VERSION}. Build it with {MANIFEST}, or leave out --frozen"
            )
        tree[_BUNDLE], warnings = _bundle_for(rig, _bundle_in_force(repl))
        warnings += radio_warnings(config, runtime)
        report("Compiling", None)
        if frozen:
            binary: dict[str, bytes] | None = without_modules(tree)
        else:
            binary = None if source else _compile(tree, runtime, warnings)
        copied = copy_tree(repl, binary or pruned(tree), report, make_room=make_room)
    if copied.dropped:
        warnings.append(f"{copied.dropped:,} uncollected samples were deleted to make room")
    report("Waiting for the first sample", None)
    bundle_id = Bundle(tree[_BUNDLE]).id
    port, status, sample = confirm(port, serial_number, rig.id, bundle_id, wait_s, report)
    return Flashed(port, runtime, binary is not None, copied, status, sample, warnings)


def for_board(tree: Mapping[str, bytes], mpy_version: int) -> dict[str, bytes] | None:
    """Compiled, or None if this PC cannot do that. Raises Unlinkable.

    Only a rig that shares its board's memory with a radio is linked, since that costs a crash
    report its line numbers.
    """
    if json.loads(tree["config.json"]).get("mqtt"):
        return compiled(linked(tree), mpy_version, line_numbers=False)
    return compiled(pruned(tree), mpy_version)


def _compile(
    tree: Mapping[str, bytes], runtime: Runtime, warnings: list[str]
) -> dict[str, bytes] | None:
    try:
        binary = for_board(tree, runtime.mpy)
    except Unlinkable as error:  # such as a driver of the user's own
        warnings.append(f"the firmware takes more memory than it might, because {error}")
        binary = compiled(pruned(tree), runtime.mpy)
    if binary is None:
        warnings.append(
            f"this computer has no mpy-cross that suits MicroPython {runtime.release}, so the "
            "board was given source files, with which it starts more slowly and has less memory "
            "for Wi-Fi"
        )
    return binary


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
            return About.of_bundle(Bundle(repl.read(name)).meta)
        except CoilrigError:
            raise
        except ValueError:
            continue
    return None


def _bundle_for(rig: Rig, held: About | None) -> tuple[bytes, list[str]]:
    pushed = held and held.law
    if held is None or not pushed or pushed.fit == Coefficients.fit:
        return build_bundle(rig), []
    if held.exchanger == exchanger_hash(rig):
        return build_bundle(rig, pushed.coefficients()), []
    return build_bundle(rig), [
        f"the correlation that was pushed to this board ({pushed}) belongs to another service, "
        "geometry or annulus correlation, and is no longer in force"
    ]
