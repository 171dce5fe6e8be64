"""The [sources.NAME] sections: the instruments that channels are read from."""

from typing import Any, Literal

from coilrig.rig.channels import Channel
from coilrig.rig.fields import KeyProblem, Section


class Source(Section):
    """An Agilent 34970A on a UART."""

    driver: Literal["34970a"]
    uart: int = 1
    tx: int = 4
    rx: int = 5
    baud: int = 57600


def check_wiring(sources: dict[str, Source], channels: dict[str, Channel]) -> None:
    """Raise KeyProblem where a channel does not suit its source."""
    for name, channel in channels.items():
        if channel.source is not None and channel.source not in sources:
            raise KeyProblem(f"channels.{name}.source", f"there is no [sources.{channel.source}]")


def source_settings(sources: dict[str, Source], channels: dict[str, Channel]) -> list[Any]:
    """The `sources` list of the device's config.json."""
    return [
        {
            "name": name,
            **source.model_dump(),
            "channels": [
                {
                    "quantity": quantity,
                    "signal": channel.signal,
                    "channel": channel.channel,
                    "thermocouple": channel.thermocouple,
                    "valid": channel.valid_range,
                }
                for quantity, channel in channels.items()
                if channel.source == name
            ],
        }
        for name, source in sources.items()
    ]
