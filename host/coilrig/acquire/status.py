"""What a device says about itself."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from coilrig.bundle.laws import Coefficients, Law, OverallCoefficients
from coilrig.rig.model import RIG_ID

_U32 = 0xFFFFFFFF
_LACKS = {
    "properties": "no U, as a fluid has no properties at its side's pressure; check that pressure",
    "area": "UA in place of U, as the rig file has no area or tube size",
    "tube": "no tube Nu, which needs the tube's size and wall, and viscosity and conductivity",
    "annulus-law": "no films until a joint fit is pushed, as no law gives the annulus's",
}


class _Reported(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)  # a later firmware may say more


class Correlation(_Reported):
    a: float
    b: float
    c: float
    annulus_factor: float
    re_range: tuple[float, float] | None
    fit: str
    annulus: tuple[float, float, float] | None = None
    fouling: float = 0.0

    def __str__(self) -> str:
        text = f"Nu = {self.a:.5g} Re^{self.b:.5g} Pr^{self.c:.5g}"
        text += f", annulus factor {self.annulus_factor:.4g}" * (self.annulus_factor != 1)
        text += ", with a fitted annulus law" * bool(self.annulus)
        return text + f", fouling {self.fouling:.3g} m2 K/W" * bool(self.fouling)

    def coefficients(self) -> Law:
        return Coefficients(**self.model_dump())


class Overall(_Reported):
    r0_k_w: float
    r_tube: float
    r_annulus: float
    exponent: float
    ranges: dict[str, tuple[float, float]] = Field(default={}, exclude=True)  # not in a status
    fit: str

    def __str__(self) -> str:
        by_flow = {"flow_tube": self.r_tube, "flow_annulus": self.r_annulus}
        terms = [f" + {r:.5g} {name}^-{self.exponent:.3g}" for name, r in by_flow.items() if r]
        return f"1/UA = {self.r0_k_w:.5g}{''.join(terms)} K/W"

    def coefficients(self) -> Law:
        return OverallCoefficients(**self.model_dump(), ranges=self.ranges)


class About(_Reported):
    """The bundle in force. `exchanger` and `calibration` are from `coilrig.rig.identity`."""

    service: str
    exchanger: str
    calibration: str
    correlation: Correlation | None
    overall: Overall | None = None  # in place of a correlation
    lacks: str | None = None  # a key of `_LACKS`, or a quantity that nothing reads

    @classmethod
    def of_bundle(cls, meta: Mapping[str, Any]) -> Self:
        """With what a status frame has no room for."""
        about = meta.get("about")
        if isinstance(about, dict) and "overall" in about:
            about = about | {"overall": about["overall"] | {"ranges": meta.get("ranges", {})}}
        return cls.model_validate(about)

    @property
    def shortfall(self) -> str | None:
        """What the device gives short of everything, and why."""
        if self.lacks == "annulus-law" and self.correlation:
            return None
        unread = f"no U, as nothing reads {self.lacks}; give [channels.{self.lacks}] a source"
        return self.lacks and _LACKS.get(self.lacks, unread)

    @property
    def law(self) -> Correlation | Overall | None:
        """What it predicts U from."""
        return self.correlation or self.overall


class DeviceStatus(_Reported):
    rig: str = Field(pattern=f"^{RIG_ID.pattern}$")
    boot: int = Field(ge=0, le=_U32)
    firmware: str
    runtime: str
    board: str
    device: str
    reset: str
    crash: str | None
    uptime_ms: int = Field(ge=0, le=_U32 * 1000)
    boot_time: int | None
    interval_ms: int = Field(gt=0, le=_U32)
    overruns: int
    next_seq: int = Field(ge=0, le=_U32)
    command_seq: int = Field(ge=0, le=_U32)
    signals: dict[str, str]
    bundle: str | None
    about: About | None
    waiting: int  # samples that no recorder has acknowledged
    spooled: int  # those of them that are in flash
    oldest: tuple[int, int] | None  # the boot and sequence number of the first of them
    capacity: int | None = None  # samples that this board's flash can keep; 1.0.0 does not say
    dropped: int  # samples lost to a full spool in this boot
    rejected: int
    refused: int
    heap_free: int | None
    problems: dict[str, str]

    @property
    def correlation(self) -> Correlation | None:
        return self.about.correlation if self.about else None

    @property
    def law(self) -> Correlation | Overall | None:
        return self.about.law if self.about else None

    @property
    def is_first_release(self) -> bool:
        return self.firmware == "1.0.0"


def parse_status(body: bytes) -> DeviceStatus | None:
    try:
        return DeviceStatus.model_validate_json(body)
    except ValidationError:
        return None
