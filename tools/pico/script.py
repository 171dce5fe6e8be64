"""Running one of the scripts in on_device/ beside the compiled firmware."""

import functools
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from coilrig.device.flash.files import compiled
from coilrig.device.flash.flashing import for_board
from coilrig.device.flash.tree import device_tree, firmware_sources
from coilrig.rig.model import Rig
from tools import pico_image
from tools.pico import disk
from tools.pico.board import Pico

SCRIPTS = Path(__file__).with_name("on_device")
MPY_VERSION = 6
_RESULT = "result.json"


@functools.cache
def compiled_firmware() -> dict[str, bytes]:
    tree = compiled(firmware_sources(), MPY_VERSION)
    if tree is None:
        raise RuntimeError("mpy-cross does not run on this computer")
    return tree


def flashed(rig: Rig) -> dict[str, bytes]:
    """The files that `coilrig flash` leaves on a board."""
    return for_board(device_tree(rig), MPY_VERSION) or {}


def run_script(
    name: str,
    files: Mapping[str, bytes],
    *,
    firmware: Mapping[str, bytes] | None = None,
    wire: Callable[[Pico], object] = lambda _: None,
) -> Any:
    """What the script's `run()` returns. `wire` connects instruments before the Pico starts."""
    main = f"""
import io, json, machine, sys
try:
    import script
    result = {{"value": script.run()}}
except Exception as error:
    trace = io.StringIO()
    sys.print_exception(error, trace)
    result = {{"error": trace.getvalue()}}
with open("{_RESULT}", "w") as file:
    json.dump(result, file)
machine.Pin(25, machine.Pin.OUT, value=1)
"""
    script = compiled({"script.py": (SCRIPTS / name).read_bytes()}, MPY_VERSION) or {}
    modules = compiled_firmware() if firmware is None else firmware
    tree = {**modules, **files, **script, "main.py": main.encode()}
    pico = Pico(pico_image.find(), tree)
    wire(pico)
    with pico:
        pico.wait_until(lambda: pico.is_high(25))
        result = json.loads(disk.files(pico.flash())[_RESULT])
    if "error" in result:
        raise RuntimeError(f"{name} failed on the Pico:\n{result['error']}")
    return result["value"]
