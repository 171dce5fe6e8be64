"""A whole rig file, checked and in SI or default units."""

import re
from functools import cached_property
from typing import Literal, Self

from pydantic import PrivateAttr, field_validator, model_validator

from coilrig.errors import CoilrigError
from coilrig.physics.films.single_phase import COILED_ONLY, Film
from coilrig.physics.surfaces.geometry import Geometry
from coilrig.rig import quantities
from coilrig.rig.campaign import CampaignSection
from coilrig.rig.channels import Channel
from coilrig.rig.device import AlarmSection, DeviceSection
from coilrig.rig.exchanger import GeometrySection
from coilrig.rig.fields import AmountsByQuantity, KeyProblem, Section
from coilrig.rig.method import CorrelationSection, MethodSection
from coilrig.rig.network import MqttSection
from coilrig.rig.sources import Source, check_wiring
from coilrig.rig.steadiness import SteadySection
from coilrig.rig.units import parse_unit

RIG_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")  # safe as a topic level and a file name


class Rig(Section):
    format: Literal[1] = 1
    id: str
    name: str = ""
    service: quantities.Service
    geometry: GeometrySection
    constants: AmountsByQuantity = {}  # noqa: RUF012 - pydantic copies defaults
    sources: dict[str, Source] = {}  # noqa: RUF012
    channels: dict[str, Channel] = {}  # noqa: RUF012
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
    def exchanger(self) -> Geometry:
        return self.geometry.build()

    @property
    def required(self) -> tuple[str, ...]:
        """The quantities without which no point can be reduced."""
        return quantities.required(self.service, superheated_inlet=self.method.superheated_inlet)

    @property
    def annulus_film(self) -> Film:
        chosen = self.method.annulus
        if chosen is None:
            return "gnielinski" if self.geometry.coil_diameter is None else "manlapaz-churchill"
        if chosen == "power-law":
            assert self.method.annulus_power_law is not None
            return self.method.annulus_power_law.build()
        return chosen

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
        self._check_annulus_film()
        return self

    def _check_annulus_film(self) -> None:
        chosen = self.method.annulus
        if chosen in COILED_ONLY and self.geometry.coil_diameter is None:
            raise KeyProblem(
                "method.annulus",
                f"{chosen} is for coils; give geometry.coil_diameter, "
                "or choose gnielinski, dittus-boelter or power-law",
            )
        if (chosen == "power-law") != (self.method.annulus_power_law is not None):
            raise KeyProblem(
                "method.annulus_power_law",
                'goes together with annulus = "power-law", as { a = 0.023, b = 0.8, c = 0.4 }',
            )


def _check_dimensions(name: str, channel: Channel) -> None:
    key = f"channels.{name}"
    try:
        dimensions = quantities.quantity(name).dimensions
        key = f"channels.{name}.unit"
        parse_unit(channel.unit.name, *dimensions)
        if channel.limit:
            key = f"channels.{name}.limit"
            parse_unit(channel.limit.unit.name, *dimensions, "fraction")  # % is of the reading
    except CoilrigError as error:
        raise KeyProblem(key, str(error)) from error
