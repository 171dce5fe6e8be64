"""A chip on an SPI bus."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Output, Port, Spi


def selects(settings: "dict[str, Any]", port: "Port") -> "list[Output]":
    """Each channel's chip select, raised."""
    return [port.output(channel["pin"], 1) for channel in settings["channels"]]


def transfer(spi: "Spi", select: "Output", sent: bytes) -> bytearray:
    received = bytearray(len(sent))
    select.value(0)
    try:
        spi.write_readinto(sent, received)
    finally:
        select.value(1)
    return received
