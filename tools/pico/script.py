"""Running one of the scripts in on_device/ beside the compiled firmware."""

import functools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from coilrig.device.flash.files import compiled
from coilrig.device.flash.tree import device_tree, firmware_sources
from coilrig.rig.model import Rig
from tools import pico_image
from tools.pico import disk
from tools.pico.board import Pico

SCRIPTS = Path(__file__).with_name("on_device")
_MPY_VERSION = 6
_RESULT = "result.json"


@functools.cache
def compiled_firmware() -> dict[str, bytes]:
    tree = compiled(firmware_sources(), _MPY_VERSION)
    if tree is None:
        raise RuntimeError("mpy-cross does not run on this computer")
    return tree


def flashed(rig: Rig) -> dict[str, bytes]:
    """The files that `coilrig flash` leaves on a board."""
    settings = {name: data for name, data in device_tree(rig).items() if not name.endswith(".py")}
    return compiled_firmware() | settings


def run_script(name: str, files: Mapping[str, bytes]) -> Any:
    """What the script's `run()` returns."""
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
    script = compiled({"script.py": (SCRIPTS / name).read_bytes()}, _MPY_VERSION) or {}
    tree = {**compiled_firmware(), **files, **script, "main.py": main.encode()}
    with Pico(pico_image.find(), tree) as pico:
        pico.wait_until(lambda: pico.is_high(25))
        result = json.loads(disk.files(pico.flash())[_RESULT])
    if "error" in result:
        raise RuntimeError(f"{name} failed on the Pico:\n{result['error']}")
    return result["value"]
