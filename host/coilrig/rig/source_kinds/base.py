"""What every kind of source has in common."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Literal

from pydantic import NonNegativeInt

from coilrig.rig.channels import Channel, Signal
from coilrig.rig.fields import Section

Pin = NonNegativeInt
Parity = Literal["none", "even", "odd"]
Claim = tuple[str, str, str | None]  # key, what it takes, the role in which that may be shared


class SourceSection(Section):
    signals: ClassVar[tuple[Signal, ...]]
    needs: ClassVar[dict[str, str]] = {}  # channel keys, each with what to write there
    allows: ClassVar[set[str]] = set()

    def check(self, channel: Channel) -> None:
        """Raise KeyProblem if the channel, which has every key in `needs`, cannot work."""

    def claims(self) -> Iterator[Claim]:
        yield from ()

    def channel_claims(self, name: str, channel: Channel) -> Iterator[Claim]:
        """What a channel takes, where `name` is this source's."""
        if channel.pin is not None:
            yield "pin", f"pin {channel.pin}", None
        if channel.channel is not None:
            against = "" if channel.minus is None else f" minus {channel.minus}"
            yield "channel", f"channel {channel.channel}{against} of {name}", None

    def settings(self) -> dict[str, Any]:
        return self.model_dump(exclude={"pc_port"})

    def shared_settings(self, channels: Iterable[Channel]) -> dict[str, Any]:
        """What the device needs once for all of these channels."""
        return {}

    def channel_settings(self, channel: Channel) -> dict[str, Any]:
        return channel.model_dump(include=set(self.needs))

    def _bus(self, bus: str, *pins: str, shared: bool) -> Iterator[Claim]:
        name = f"{bus.upper()} {getattr(self, bus)}"
        wiring = str([getattr(self, key) for key in pins])
        yield bus, f"{name}, on other pins," if shared else name, wiring if shared else None
        for key in pins:
            if getattr(self, key) is not None:
                yield key, f"pin {getattr(self, key)}", f"{name} {key}" if shared else None
