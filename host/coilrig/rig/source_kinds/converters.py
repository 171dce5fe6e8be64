"""Converters of volts: the ADS1115, and the board's own."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from coilrig.rig.channels import Channel
from coilrig.rig.fields import KeyProblem
from coilrig.rig.source_kinds.base import Claim, Pin, SourceSection


def _ends(channel: Channel) -> tuple[float, float]:
    loop = (0, 20 * (channel.signal == "current"))
    return channel.span.signal if channel.span else channel.valid or loop


class _Converter(SourceSection):
    signals = ("voltage", "current", "thermistor")

    @property
    def rail_v(self) -> float:
        """What feeds a thermistor's divider, where the channel measures no supply."""
        return 3.3

    def _check_thermistor(self, channel: Channel) -> None:
        if channel.series_ohm is None:
            raise KeyProblem(
                "series_ohm",
                "missing; give the resistor from the supply to the input, such as 10000. "
                "The thermistor goes from the input to ground",
            )
        for key in ("shunt_ohm", "divider", "minus"):
            if getattr(channel, key) is not None:
                raise KeyProblem(key, "means nothing for a thermistor")
        if channel.supply and channel.supply.nominal_v > self.rail_v:
            raise KeyProblem(
                "supply.nominal_v",
                f"a broken thermistor would put {channel.supply.nominal_v:g} V on the input; "
                f"feed it from {self.rail_v:g} V, and write nominal_v = {self.rail_v:g}",
            )

    def _check_input(self, channel: Channel, top_v: float) -> None:
        if channel.signal == "thermistor":
            self._check_thermistor(channel)
            return
        current = channel.signal == "current"
        if current and channel.shunt_ohm is None:
            raise KeyProblem("shunt_ohm", "missing; give the resistor in the loop, such as 150")
        if not current and channel.shunt_ohm is not None:
            raise KeyProblem("shunt_ohm", 'goes with signal = "current" and a span in mA')
        ends = _ends(channel)
        if min(ends) < 0 and channel.minus is None:
            raise KeyProblem("span", "goes below zero, which an input against ground cannot read")
        highest = max(map(abs, ends))
        volts = highest * channel.pin_volts_per_raw
        if volts > top_v * (1 + 1e-9):
            key = "shunt_ohm" if current else "divider"
            most = (getattr(channel, key) or 1.0) * top_v / volts
            raise KeyProblem(
                key,
                f"{highest:g} {channel.raw_unit} would put {volts:.3g} V on an input that reads "
                f"up to {top_v:g} V; fit a {'shunt' if current else 'divider'} of under {most:.3g}"
                f"{' ohm' * current}",
            )

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        own = {"pin_volts_per_raw": channel.pin_volts_per_raw}
        if channel.series_ohm:
            excitation_v = channel.supply.nominal_v if channel.supply else self.rail_v
            own |= {"series_ohm": channel.series_ohm, "excitation_v": excitation_v}
        return super().channel_settings(channel) | own


class Ads1115Source(_Converter):
    needs: ClassVar = {"channel": "the input, 0 to 3 for A0 to A3"}
    allows: ClassVar = {"minus", "shunt_ohm", "divider", "series_ohm", "supply"}

    driver: Literal["ads1115"]
    i2c: NonNegativeInt = 0
    sda: Pin = 20
    scl: Pin = 21
    address: int = 0x48
    supply_v: float = Field(default=3.3, ge=2.0, le=5.5)
    rate: Literal[8, 16, 32, 64, 128, 250, 475, 860] = 16

    @property
    def rail_v(self) -> float:
        return self.supply_v

    @model_validator(mode="after")
    def _address_exists(self) -> Self:
        if not 0x48 <= self.address <= 0x4B:
            raise KeyProblem(
                "address", "write 0x48, 0x49, 0x4A or 0x4B, for ADDR on GND, VDD, SDA or SCL"
            )
        return self

    def check(self, channel: Channel) -> None:
        if channel.channel not in range(4):
            raise KeyProblem("channel", f"there is no A{channel.channel}; write 0 to 3")
        pair = (channel.channel, channel.minus)
        if channel.minus is not None and pair not in ((0, 1), (0, 3), (1, 3), (2, 3)):
            raise KeyProblem("minus", "the chip can subtract only 0 - 1, 0 - 3, 1 - 3 and 2 - 3")
        self._check_input(channel, self.supply_v)

    def claims(self) -> Iterator[Claim]:
        yield from self._bus("i2c", "sda", "scl", shared=True)
        yield "address", f"address 0x{self.address:02X} on I2C {self.i2c}", None

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        return super().channel_settings(channel) | {"minus": channel.minus}


class AdcSource(_Converter):
    needs: ClassVar = {"pin": "an analogue pin, such as 26 on a Pico"}
    allows: ClassVar = {"shunt_ohm", "divider", "series_ohm", "supply"}

    driver: Literal["adc"]
    full_scale_v: float = Field(default=3.1, gt=0, le=3.3)  # or the board's own, if that is less
    averages: int = Field(default=64, ge=1, le=1024)

    def check(self, channel: Channel) -> None:
        self._check_input(channel, self.full_scale_v)

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        """`top_v` is for `coilrig flash`, which knows the board."""
        top_v = 0.0 if channel.series_ohm else max(_ends(channel)) * channel.pin_volts_per_raw
        return super().channel_settings(channel) | {"top_v": round(top_v, 4)}
