"""What a recording notes about its device: who it is, its restarts, bundles and losses."""

import platform
import time
from importlib.metadata import version

from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.status import DeviceStatus
from coilrig.errors import CoilrigError
from coilrig.rig.identity import calibration_hash, exchanger_hash, wired_signals
from coilrig.rig.loader import parse_rig
from coilrig.rig.model import Rig
from coilrig_core import VERSION


def check_device(status: DeviceStatus, rig: Rig) -> list[str]:
    """Raise if the rig file cannot be this device's; return what the user should know."""
    expected = wired_signals(rig)
    for name in sorted(expected.keys() | status.signals.keys()):
        if expected.get(name) != status.signals.get(name):
            raise CoilrigError(
                f"device {status.rig} is wired otherwise than the rig file says: for {name} it "
                f"reads {_a(status.signals.get(name))}, and the rig file has "
                f"{_a(expected.get(name))}. Give its own rig file with --rig, or flash this one"
            )
    about = status.about
    if about and (about.exchanger, about.calibration) == (
        exchanger_hash(rig),
        calibration_hash(rig),
    ):
        return []
    if status.rig != rig.id:
        raise CoilrigError(
            f"this device is {status.rig}, and the rig file is for {rig.id}, with another "
            "geometry or calibration. Give the device's own rig file with --rig, or flash this one"
        )
    if about is None:
        return ["the device has no bundle, so no live values; `coilrig push SOURCE --rig RIG`"]
    return [
        "the device's geometry or calibration is not the rig file's, so its live values differ "
        "from the analysis. The raw readings are right. `coilrig push SOURCE --rig RIG` updates it"
    ]


def reset_warning(status: DeviceStatus, rig: Rig | None) -> str | None:
    """Without the rig file it is not known whether the device has a 34970A."""
    used = {rig.sources[c.source].driver for c in rig.channels.values() if c.source} if rig else ()
    if not status.is_first_release or (rig and "34970a" not in used):
        return None
    return (
        f"firmware 1.0.0 sends *RST to {'its' if rig else 'any'} 34970A whenever it sets it up, "
        "which opens the relays of every card. Run `coilrig flash` again"
    )


def _a(signal: str | None) -> str:
    return f"a {signal} signal" if signal else "nothing"


class Journal:
    """Each method returns what the user should be told."""

    def __init__(self, file: RunFile, rig: Rig, source: str) -> None:
        self._file, self._rig, self._source = file, rig, source
        self._in_session = False
        bundles = file.events("bundle")
        self._bundle = bundles[-1].detail["bundle"] if bundles else ""
        self._dropped = {e.detail["boot"]: e.detail["dropped"] for e in file.events("overflow")}

    def meet(self, status: DeviceStatus) -> list[str]:
        """Take a status that the device has only just given."""
        now, earlier = time.time(), self._file.boots()
        if earlier and earlier[-1].status["rig"] != status.rig:
            raise CoilrigError(
                f"{self._file.path} is a run of {earlier[-1].status['rig']}, and this device is "
                f"{status.rig}; record it to another file with --out"
            )
        boot = Boot(status.boot, now, now - status.uptime_ms / 1000, status.model_dump())
        if earlier and earlier[-1].emulated != boot.emulated:
            raise CoilrigError(
                f"{self._file.path} would mix emulated and real samples of {status.rig}; "
                "record to another file with --out"
            )
        if any(each.boot == status.boot for each in earlier[:-1]):  # a boot never comes back
            raise CoilrigError(
                f"two devices answer as {status.rig}, and {self._file.path} may hold samples of "
                "both (`boot` tells them apart). Flash each with an id of its own, and record to "
                "a new file"
            )
        notes = [] if self._in_session else self._begin_session() + self._cautions(status)
        if self._file.add_boot(boot) and earlier:
            cause = {"boot": status.boot, "cause": status.reset, "crash": status.crash}
            self._file.add_event("reset", cause)
            notes.append(f"the device restarted ({status.crash or status.reset})")
        return notes + self.follow(status)

    def follow(self, status: DeviceStatus) -> list[str]:
        notes = []
        if status.bundle != self._bundle:
            self._bundle = status.bundle
            about = status.about.model_dump() if status.about else None
            where = {"boot": status.boot, "seq": status.next_seq}
            self._file.add_event("bundle", {**where, "bundle": status.bundle, "about": about})
        if status.dropped > self._dropped.get(status.boot, 0):
            self._dropped[status.boot] = status.dropped
            self._file.add_event("overflow", {"boot": status.boot, "dropped": status.dropped})
            notes.append(f"the device's spool overflowed: {status.dropped:,} samples are lost")
        return notes

    @property
    def dropped(self) -> int:
        return sum(self._dropped.values())

    def _cautions(self, status: DeviceStatus) -> list[str]:
        lacks = status.about and status.about.shortfall
        found = reset_warning(status, self._rig), lacks and f"the device gives {lacks}"
        return [each for each in found if each]

    def _begin_session(self) -> list[str]:
        notes = []
        if texts := self._file.rig_texts():
            before = parse_rig(texts[-1], f"the rig file in {self._file.path}")
            same_wiring = wired_signals(before) == wired_signals(self._rig)
            if not same_wiring or before.service != self._rig.service:
                raise CoilrigError(
                    f"{self._file.path} was recorded with another service or other channels; "
                    "record to a new file with --out"
                )
            if calibration_hash(before) != calibration_hash(self._rig):
                notes.append(
                    "the calibration differs from the one this run began with, and will apply to "
                    "all of it. If a sensor was changed, record to a new file"
                )
        software = {
            "coilrig": VERSION,
            "python": platform.python_version(),
            "iapws": version("iapws"),
            "system": platform.system(),
        }
        self._file.add_session(self._source, self._rig.text, software)
        self._in_session = True
        return notes
