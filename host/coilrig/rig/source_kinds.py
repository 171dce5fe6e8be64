"""Each driver's keys in a [sources.NAME] section, and what it asks of its channels."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from coilrig.rig.channels import Channel, Signal
from coilrig.rig.fields import KeyProblem, Seconds, Section

Pin = NonNegativeInt
Parity = Literal["none", "even", "odd"]
Agilent34970ABaud = Literal[1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200]
Claim = tuple[str, str, str | None]  # key, what it takes, the role in which that may be shared


class SourceSection(Section):
    signals: ClassVar[tuple[Signal, ...]]
    needs: ClassVar[dict[str, str]] = {}  # channel keys, each with what to write there
    allows: ClassVar[set[str]] = set()

    def check(self, channel: Channel) -> None:
        """Raise KeyProblem if the channel, which has every key in `needs`, cannot work."""

    def claims(self) -> Iterator[Claim]:
        yield from ()

    def settings(self) -> dict[str, Any]:
        return self.model_dump(exclude={"pc_port"})

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        return channel.model_dump(include=set(self.needs))

    def _bus(self, bus: str, *pins: str, shared: bool) -> Iterator[Claim]:
        name = f"{bus.upper()} {getattr(self, bus)}"
        wiring = str([getattr(self, key) for key in pins])
        yield bus, f"{name}, on other pins," if shared else name, wiring if shared else None
        for key in pins:
            if getattr(self, key) is not None:
                yield key, f"pin {getattr(self, key)}", f"{name} {key}" if shared else None


class Agilent34970ASource(SourceSection):
    signals = ("thermocouple", "voltage", "current", "frequency")
    needs: ClassVar = {"channel": "the slot and channel, such as 101"}

    driver: Literal["34970a"]
    uart: NonNegativeInt = 1
    tx: Pin = 4
    rx: Pin = 5
    baud: Agilent34970ABaud = 57600
    parity: Parity = "none"
    nplc: float = 1

    @model_validator(mode="after")
    def _nplc_exists(self) -> Self:
        if self.nplc not in (0.02, 0.2, 1, 2, 10, 20, 100, 200):
            raise KeyProblem("nplc", "choose from 0.02, 0.2, 1, 2, 10, 20, 100, 200")
        return self

    def check(self, channel: Channel) -> None:
        slot, number = divmod(channel.channel or 0, 100)
        if not (1 <= slot <= 3 and 1 <= number <= 22):
            raise KeyProblem(
                "channel",
                f"{channel.channel} is not a channel; write the slot (1 to 3) and then two "
                "digits (01 to 22), such as 101",
            )
        if channel.signal == "current" and number <= 20:
            raise KeyProblem(
                "channel",
                f"only {slot}21 and {slot}22 measure current; use one of them, or read the "
                'volts across a shunt with signal = "voltage"',
            )
        if channel.signal != "current" and number > 20:
            raise KeyProblem(
                "channel", f"{channel.channel} measures only current; use {slot}01 to {slot}20"
            )

    def claims(self) -> Iterator[Claim]:
        return self._bus("uart", "tx", "rx", shared=False)

    def settings(self) -> dict[str, Any]:
        bits = 8 if self.parity == "none" else 7
        return super().settings() | {"bits": bits, "stop_bits": 1, "de": None}


class Max31856Source(SourceSection):
    signals = ("thermocouple",)
    needs: ClassVar = {"pin": "the pin that goes to this chip's CS"}

    driver: Literal["max31856"]
    spi: NonNegativeInt = 0
    sck: Pin = 18
    mosi: Pin = 19
    miso: Pin = 16
    mains_hz: Literal[50, 60] = 50
    averages: Literal[1, 2, 4, 8, 16] = 1

    def claims(self) -> Iterator[Claim]:
        return self._bus("spi", "sck", "mosi", "miso", shared=True)


class _Converter(SourceSection):
    signals = ("voltage", "current")

    def _check_input(self, channel: Channel, top_v: float) -> None:
        current = channel.signal == "current"
        if current and channel.shunt_ohm is None:
            raise KeyProblem("shunt_ohm", "missing; give the resistor in the loop, such as 150")
        if not current and channel.shunt_ohm is not None:
            raise KeyProblem("shunt_ohm", 'goes with signal = "current" and a span in mA')
        ends = channel.span.signal if channel.span else channel.valid or (0, 20 * current)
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
        return super().channel_settings(channel) | {"pin_volts_per_raw": channel.pin_volts_per_raw}


class Ads1115Source(_Converter):
    needs: ClassVar = {"channel": "the input, 0 to 3 for A0 to A3"}
    allows: ClassVar = {"minus", "shunt_ohm", "divider"}

    driver: Literal["ads1115"]
    i2c: NonNegativeInt = 0
    sda: Pin = 20
    scl: Pin = 21
    address: int = 0x48
    supply_v: float = Field(default=3.3, ge=2.0, le=5.5)
    rate: Literal[8, 16, 32, 64, 128, 250, 475, 860] = 16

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
    allows: ClassVar = {"shunt_ohm", "divider"}

    driver: Literal["adc"]
    full_scale_v: float = Field(default=3.1, gt=0, le=3.3)  # an ESP32 clips before 3.3 V
    averages: int = Field(default=64, ge=1, le=1024)

    def check(self, channel: Channel) -> None:
        self._check_input(channel, self.full_scale_v)


class PulseSource(SourceSection):
    signals = ("frequency",)
    needs: ClassVar = {"pin": "the pin that the pulses arrive on"}

    driver: Literal["pulse"]
    pull: Literal["up", "down", "none"] = "up"


class ModbusSource(SourceSection):
    signals = ("value",)
    needs: ClassVar = {"modbus": 'the place, such as { meter = 1, address = 0, order = "ABCD" }'}

    driver: Literal["modbus"]
    uart: NonNegativeInt = 0
    tx: Pin = 0
    rx: Pin = 1
    de: Pin | None = None
    baud: int = Field(default=9600, ge=1200, le=115200)
    parity: Parity = "none"
    stop_bits: Literal[1, 2] = 1
    timeout: Seconds = Field(default=0.5, ge=0.01, le=10)
    pc_port: str | None = None  # its adapter, when recording with 34970a:PORT

    def claims(self) -> Iterator[Claim]:
        return self._bus("uart", "tx", "rx", "de", shared=False)

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"bits": 8}


class ManualSource(SourceSection):
    signals = ("value",)

    driver: Literal["manual"]
    expires: Seconds | None = None

    @model_validator(mode="after")
    def _fits_the_ticks(self) -> Self:
        if self.expires and self.expires > 72 * 3600:
            raise KeyProblem("expires", "may be up to 72 h; leave it out to keep values for good")
        return self
