"""A whole rig file, checked and in SI or default units."""

import re
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from coilrig.errors import CoilrigError
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.streams import SIDES, SideName
from coilrig.physics.surfaces.base import Surface
from coilrig.rig import quantities
from coilrig.rig.campaign import CampaignSection
from coilrig.rig.channels import Channel
from coilrig.rig.device import AlarmSection, DeviceSection
from coilrig.rig.exchanger import build_exchanger
from coilrig.rig.fields import AmountsByQuantity, KeyProblem, Section, SideField, respelled
from coilrig.rig.fluids import FluidsSection
from coilrig.rig.geometry import GeometrySection
from coilrig.rig.matched import Matched, check_matched
from coilrig.rig.meters import HOW_TO_METER, Metering
from coilrig.rig.method import CorrelationSection, MethodSection
from coilrig.rig.network import MqttSection
from coilrig.rig.sources import Source, check_wiring
from coilrig.rig.steadiness import SteadySection
from coilrig.rig.units import parse_unit

RIG_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")  # safe as a topic level and a file name
_METERING = set(Metering.model_fields)
_READ_FOR_A_FLOW = ("time", "mass", "volume", "pressure")


class Rig(Section):
    format: Literal[1] = 1
    id: str
    name: str = ""
    service: quantities.Service
    phase_change: SideField | None = None
    hot: SideField | None = None
    fluids: FluidsSection = Field(default_factory=FluidsSection)
    geometry: GeometrySection = GeometrySection()
    constants: AmountsByQuantity = {}  # noqa: RUF012 - pydantic copies defaults
    sources: dict[str, Source] = {}  # noqa: RUF012
    channels: dict[str, Channel] = {}  # noqa: RUF012
    matched: tuple[Matched, ...] = ()
    steady: SteadySection = SteadySection()
    method: MethodSection = MethodSection()
    correlation: CorrelationSection | None = None
    device: DeviceSection = DeviceSection()
    alarms: AlarmSection = AlarmSection()
    mqtt: MqttSection | None = None
    campaign: CampaignSection | None = None

    _text: str = PrivateAttr(default="")

    @property
    def text(self) -> str:
        """The file as it was written, which run files and results keep."""
        return self._text

    @cached_property
    def model(self) -> Exchanger:
        changing = self.phase_change or "tube"
        return build_exchanger(self.service, changing, self.geometry, self.fluids, self.method)

    @property
    def exchanger(self) -> Surface:
        """The model's surface, under the name that scripts know it by."""
        return self.model.surface

    @property
    def hot_side(self) -> SideName | None:
        """Where nothing tells the two sides apart, the hot one is called the tube."""
        model = self.model
        alike = (
            not (model.surface.tube or model.surface.annulus)
            and self.fluids.tube == self.fluids.annulus
        )
        alike = alike and model.duty not in SIDES
        return self.hot or model.service.hot or ("tube" if alike else None)

    @cached_property
    def required(self) -> tuple[str, ...]:
        """What a point is reduced from: this rig's channels and constants, if they suffice."""
        declared = {*self.channels, *self.constants}
        needed = self.model.needs(declared)
        return needed if declared.issuperset(needed) else self.model.needs(quantities.MEASURED)

    @field_validator("channels", mode="before")
    @classmethod
    def _shell_is_annulus(cls, table: Any) -> Any:
        return respelled(table) if isinstance(table, dict) else table

    @field_validator("matched", mode="before")
    @classmethod
    def _one_group_or_several(cls, groups: Any) -> Any:
        return [groups] if isinstance(groups, dict) else groups

    @field_validator("id")
    @classmethod
    def _id_is_plain(cls, value: str) -> str:
        if not RIG_ID.fullmatch(value):
            raise CoilrigError(
                f"{value!r} names MQTT topics and files, so use up to 40 letters, digits, - and _; "
                "free text goes in `name`"
            )
        return value

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for name, channel in self.channels.items():
            _check_dimensions(name, channel)
            if name in self.constants:
                raise KeyProblem(f"constants.{name}", "is also a channel; keep one of the two")
        ambient = self.channels.get("p_ambient") or self.constants.get("p_ambient")
        if ambient and ambient.unit.gauge:
            section = "channels" if isinstance(ambient, Channel) else "constants"
            raise KeyProblem(f"{section}.p_ambient", "must be an absolute pressure")
        check_wiring(self.sources, self.channels, self.device.alarm_pin)
        check_matched(self.matched, self.channels)
        self._check_sides()
        return self

    def _check_sides(self) -> None:
        service = self.model.service
        if self.phase_change and not service.changing:
            raise KeyProblem(
                "phase_change", 'needs service = "condenser" or "evaporator"; or leave it out'
            )
        if self.hot and service.hot not in (None, self.hot):
            raise KeyProblem(
                "hot",
                f"in {service} the {service.hot} is the hot side. If it is the other side that "
                'changes phase, say so with phase_change = "tube" or "annulus"',
            )


def _check_dimensions(name: str, channel: Channel) -> None:
    key = f"channels.{name}"
    try:
        dimensions = quantities.quantity(name).dimensions
        if "mass flow" not in dimensions and (given := channel.model_fields_set & _METERING):
            key = f"channels.{name}.{min(given)}"
            raise CoilrigError("is only for a flow")
        key = f"channels.{name}.unit"
        if (
            channel.unit.dimension in _READ_FOR_A_FLOW
            and "mass flow" in dimensions
            and not channel.metered
        ):
            raise CoilrigError(f"is a {channel.unit.dimension}; {HOW_TO_METER}")
        parse_unit(channel.unit.name, *(channel.metered or dimensions))
        dimensions += channel.metered * (channel.meter(channel.unit.dimension) is not None)
        if channel.limit:
            key = f"channels.{name}.limit"
            parse_unit(channel.limit.unit.name, *dimensions, "fraction")  # % is of the reading
    except CoilrigError as error:
        raise KeyProblem(key, str(error)) from error
