"""Chips that give a temperature."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Literal

from pydantic import NonNegativeInt

from coilrig.rig.channels import Channel
from coilrig.rig.fields import KeyProblem
from coilrig.rig.source_kinds.base import Claim, Pin, SourceSection
from coilrig.rig.source_kinds.its90 import INVERSE


class SpiChips(SourceSection):
    needs: ClassVar = {"pin": "the pin that goes to this chip's CS"}
    mode: ClassVar[int] = 1

    spi: NonNegativeInt = 0
    sck: Pin = 18
    mosi: Pin = 19
    miso: Pin = 16

    def claims(self) -> Iterator[Claim]:
        yield from self._bus("spi", "sck", "mosi", "miso", shared=True)
        yield "spi", f"SPI {self.spi}, in a mode that this chip cannot use,", str(self.mode)

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        return channel.model_dump(include={*self.needs, "junction"}, exclude_none=True)


class Max31856Source(SpiChips):
    signals = ("thermocouple",)
    allows: ClassVar = {"junction"}

    driver: Literal["max31856"]
    mains_hz: Literal[50, 60] = 50
    averages: Literal[1, 2, 4, 8, 16] = 1


class Max31865Source(SpiChips):
    signals = ("rtd",)
    needs: ClassVar = SpiChips.needs | {
        "reference_ohm": "the module's reference resistor, often 430 for a Pt100 or 4300"
    }

    driver: Literal["max31865"]
    mains_hz: Literal[50, 60] = 50

    def check(self, channel: Channel) -> None:
        if channel.alpha != 0.00385:
            raise KeyProblem("alpha", "the max31865 driver knows only 0.00385 (IEC 60751)")
        if not 1.2 <= (channel.reference_ohm or 0) / channel.r0_ohm <= 12:
            raise KeyProblem(
                "reference_ohm",
                f"does not suit an RTD of {channel.r0_ohm:g} ohm, which takes about "
                f"{4.3 * channel.r0_ohm:g}; a Pt1000 needs r0_ohm = 1000",
            )

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        own = {"wires": channel.wires or 2, "r0_ohm": channel.r0_ohm}
        return super().channel_settings(channel) | own


class _LinearChips(SpiChips):
    signals = ("thermocouple",)
    mode = 0
    millivolts_per_k: ClassVar[dict[str, float]]  # the data sheet's straight line for each type

    def check(self, channel: Channel) -> None:
        if channel.thermocouple not in self.millivolts_per_k:
            raise KeyProblem(
                "thermocouple",
                f"this driver reads type {', '.join(self.millivolts_per_k)}; a MAX31856 reads all",
            )

    def shared_settings(self, channels: Iterable[Channel]) -> dict[str, Any]:
        kinds = sorted({str(channel.thermocouple) for channel in channels})
        curves = {kind: (self.millivolts_per_k[kind], INVERSE[kind]) for kind in kinds}
        return {"mode": self.mode, "curves": curves}


class Max31855Source(_LinearChips):
    allows: ClassVar = {"junction"}
    millivolts_per_k: ClassVar = {
        "E": 0.076373,
        "J": 0.057953,
        "K": 0.041276,
        "N": 0.036256,
        "T": 0.05218,
    }

    driver: Literal["max31855"]


class Max6675Source(_LinearChips):
    millivolts_per_k: ClassVar = {"K": 0.041}

    driver: Literal["max6675"]


class Ds18b20Source(SourceSection):
    signals = ("value",)
    needs: ClassVar = {"pin": "the pin that the probe's data wire is on"}
    allows: ClassVar = {"rom"}

    driver: Literal["ds18b20"]

    def check(self, channel: Channel) -> None:
        if channel.unit.name != "degC":
            raise KeyProblem("unit", 'a DS18B20 is read in degC; write unit = "degC"')

    def channel_claims(self, name: str, channel: Channel) -> Iterator[Claim]:
        yield "pin", f"pin {channel.pin}", f"1-Wire of {name}"
        lone = f"the one probe without a `rom` that pin {channel.pin} may have"
        yield "rom", f"probe {channel.rom}" if channel.rom else lone, None

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        return super().channel_settings(channel) | {"rom": channel.rom}
