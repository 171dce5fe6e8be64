"""Whether a recording has measured anything and, if not, why."""

from collections import Counter
from collections.abc import Iterable

from coilrig.acquire.status import DeviceStatus
from coilrig.rig.identity import wired_signals
from coilrig.rig.model import Rig
from coilrig_core import status
from coilrig_core.sample import Sample

_LINE = (
    "Check that the instrument is on, its cable (RS-232 needs a null modem), and that its "
    "interface setting, baud rate and parity are the rig file's. `coilrig doctor` tests each"
)
_UNANSWERED = {status.SILENT, status.GARBLED, status.STARTING}


class Harvest:
    """A sample counts once a sensor has a reading in it; a value entered by hand is not one."""

    def __init__(self, rig: Rig) -> None:
        self.measured = False
        wired = set(wired_signals(rig))
        by_hand = {
            name
            for name, channel in rig.channels.items()
            if channel.source and rig.sources[channel.source].driver == "manual"
        }
        self._sensors = wired - by_hand or wired
        self._blank = 0
        self._faults: Counter[int] = Counter()
        self._problems: dict[str, str] = {}

    def see(self, samples: Iterable[Sample]) -> None:
        for sample in samples:
            if self.measured:
                return
            codes = [code for name, code in sample.status.items() if name in self._sensors]
            self.measured = status.OK in codes
            self._blank += 1
            self._faults.update(codes)

    def follow(self, device: DeviceStatus) -> list[str]:
        """What to tell now, so that nobody waits for a recording that cannot begin."""
        if self.measured or not self._blank:
            return []
        new = {name: text for name, text in device.problems.items() if name not in self._problems}
        self._problems |= new
        return [f"nothing has been measured yet; {name}: {text}" for name, text in new.items()]

    def why_none(self, device: DeviceStatus | None, link_problem: str) -> str:
        problems = self._problems | (device.problems if device else {})
        told = "".join(
            f" The device reports, of {name}: {text}." for name, text in problems.items()
        )
        if self._blank:
            faults = ", ".join(status.name(code) for code, _ in self._faults.most_common())
            unanswered = _UNANSWERED & self._faults.keys()
            cure = _LINE if unanswered else "`coilrig doctor` says what to check for each channel"
            return f"no sensor had a reading in {self._blank:,} sample(s) ({faults}).{told} {cure}"
        if link_problem or device is None:
            return f"the link broke before a sample came: {link_problem}"
        if device.next_seq == 0:
            return f"the first scan had not finished.{told} Record for longer. {_LINE}"
        return (
            f"no new sample came; the device takes one each {device.interval_ms / 1000:g} s.{told} "
            "Record for longer, and check that no other recorder is taking them"
        )
