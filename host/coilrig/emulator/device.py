"""A whole emulated rig: plant, instruments, the shipped firmware, and the port it talks on."""

import json
import shutil
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.device.flash.tree import device_tree
from coilrig.emulator.cables import Cables, Pty, Socket
from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.ends import HAS_PTY
from coilrig.emulator.firmware import Firmware
from coilrig.emulator.plant import Plant, truth_of
from coilrig.emulator.rack import Rack
from coilrig.emulator.signals import Sensors
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig

_BOOT_PATIENCE_S = 60.0


def first_guess(rig: Rig) -> Coefficients:
    """A poor correlation for a rig file that has none, so that a push has something to mend."""
    truth = truth_of(rig)
    return Coefficients(round(0.4 * truth.a, 4), truth.b, truth.c, fit="first guess")


def _has_tube_film(rig: Rig) -> bool:
    """Whether a correlation for the tube is all that the rig lacks to predict U."""
    model = rig.model
    known = model.surface.wall and model.surface.area and model.annulus.film
    return bool(known) and model.has_nusselt("tube")


class EmulatedDevice:
    """A context manager. `source` is where to record from: a pty, or with `tcp` a socket.

    `rate` is samples a second of wall time. `config` adds to config.json, and `files` replaces
    files of the device. `effects` chooses the distributed plant, and `biased` sensors that are off.
    """

    def __init__(
        self,
        rig: Rig,
        *,
        rate: float = 20.0,
        tcp: int | None = None,
        seed: int = 0,
        effects: Effects | None = None,
        biased: bool = False,
        config: Mapping[str, Any] | None = None,
        secrets: Mapping[str, Any] | None = None,
        files: Mapping[str, bytes] | None = None,
    ) -> None:
        if not 0.001 <= rate <= 10000:
            raise CoilrigError(f"the rate is {rate:g} samples a second; use 0.001 to 10000")
        tree = device_tree(rig, secrets)
        if rig.correlation is None and _has_tube_film(rig):
            tree["bundle.bin"] = build_bundle(rig, first_guess(rig))
        self.rig, self.plant = rig, Plant(rig, effects=effects)
        self.sensors = Sensors(rig, seed, biased=biased)
        self.rack = Rack(rig, self.plant, self.sensors)
        with ExitStack() as stack:
            folder = Path(tempfile.mkdtemp(prefix="coilrig-"))
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            host = Pty(folder / "port") if tcp is None and HAS_PTY else Socket(tcp or 0)
            uarts = {number: Socket() for number in self.rack.uarts}
            self.cables = Cables(host, {uarts[n]: feed for n, feed in self.rack.uarts.items()})
            stack.callback(self.cables.close)
            self.source = host.url
            desktop = {
                "console": self.cables.console.port,
                "uarts": {number: socket.port for number, socket in uarts.items()},
                "rate": rate,
            }
            # The rig file's broker is the lab's, where emulated samples have no business.
            wiring = {"sources": self.rack.sources, "desktop": desktop, "mqtt": None}
            wiring |= config or {}
            tree["config.json"] = json.dumps(json.loads(tree["config.json"]) | wiring).encode()
            self.firmware = Firmware(folder / "flash", {**tree, **(files or {})})
            stack.callback(self.firmware.power_off)
            self._cleanup = stack.pop_all()

    def __enter__(self) -> Self:
        try:
            self.firmware.power_on()
            deadline = time.monotonic() + _BOOT_PATIENCE_S
            while not self.cables.console.ends and time.monotonic() < deadline:
                self.check()
                time.sleep(0.01)
        except BaseException:
            self._cleanup.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def check(self) -> None:
        """Raise if the firmware or the instruments have stopped by themselves."""
        if self.cables.failure:
            raise CoilrigError(f"the emulator failed: {self.cables.failure}")
        if not self.firmware.running:
            raise CoilrigError(f"the emulated firmware stopped: {self.firmware.output()[-500:]}")
