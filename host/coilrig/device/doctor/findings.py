"""What `coilrig doctor` reports."""

from dataclasses import dataclass, field
from typing import Literal

from coilrig.acquire.status import DeviceStatus


@dataclass(frozen=True)
class Finding:
    """A fault costs readings or makes them wrong; a warning is worth a look."""

    code: str
    severity: Literal["fault", "warning"]
    message: str  # what was seen
    advice: str  # its likely cause, and the cure
    quantities: tuple[str, ...] = ()


@dataclass(frozen=True)
class ChannelState:
    quantity: str
    signal: str
    status: str
    raw: float | None
    raw_unit: str
    reading: float | None  # as the sensor's own display would show it
    reading_unit: str
    value: float | None  # in the default unit; None too if something that it needs is missing
    unit: str


@dataclass
class Checkup:
    source: str
    device: DeviceStatus | None = None  # None if nothing answered
    instrument: str = ""  # its own name for itself, where it is straight on this computer
    channels: list[ChannelState] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def healthy(self) -> bool:
        return not any(finding.severity == "fault" for finding in self.findings)
