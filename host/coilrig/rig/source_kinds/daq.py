"""The 34970A and its successors."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

from pydantic import NonNegativeInt, model_validator

from coilrig.rig.channels import Channel
from coilrig.rig.fields import KeyProblem
from coilrig.rig.source_kinds.base import Claim, Parity, Pin, SourceSection

Agilent34970ABaud = Literal[1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200]


class Agilent34970ASource(SourceSection):
    signals = ("thermocouple", "rtd", "thermistor", "voltage", "current", "frequency")
    needs: ClassVar = {"channel": "the slot and channel, such as 101"}
    allows: ClassVar = {"junction", "supply"}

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
        """What no card allows. The driver judges the rest, by the card that it finds."""
        slot, number = divmod(channel.channel or 0, 100)
        if not (1 <= slot <= 3 and 1 <= number <= 40):
            raise KeyProblem(
                "channel",
                f"{channel.channel} is not a channel; write the slot (1 to 3) and then two "
                "digits (01 to 40), such as 101",
            )
        if channel.signal == "current" and number not in (21, 22):
            raise KeyProblem(
                "channel",
                f"only {slot}21 and {slot}22 measure current; use one of them, or read the "
                'volts across a shunt with signal = "voltage"',
            )
        if channel.supply and channel.signal != "voltage":
            raise KeyProblem("supply", "is not needed: this instrument measures the ohms itself")
        if channel.wires == 3:
            raise KeyProblem(
                "wires",
                "this instrument measures with 2 or 4. Use two of the three and write wires = 2, "
                "then take the leads out with `coilrig calibrate`",
            )
        if channel.wires == 4 and number > 10:
            raise KeyProblem(
                "channel",
                f"four wires start on {slot}01 to {slot}10, with the sense pair ten channels on "
                "(eight on a 34902A)",
            )

    def claims(self) -> Iterator[Claim]:
        return self._bus("uart", "tx", "rx", shared=False)

    def settings(self) -> dict[str, Any]:
        bits = 8 if self.parity == "none" else 7
        return super().settings() | {"bits": bits, "stop_bits": 1, "de": None}

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        own = channel.model_dump(include={"channel", "junction"}, exclude_none=True)
        if channel.signal == "rtd":
            curve = 85 if channel.alpha == 0.00385 else 91
            own |= {"wires": channel.wires or 2, "r0_ohm": channel.r0_ohm, "curve": curve}
        return own
