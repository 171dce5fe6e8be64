"""From a SOURCE, as users write it, to a transport."""

from coilrig.acquire.direct.address import names_an_instrument
from coilrig.acquire.transports.base import Transport
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig


def is_mqtt(source: str) -> bool:
    return source.lower().startswith(("mqtt://", "mqtts://"))


def is_direct(source: str) -> bool:
    return names_an_instrument(source)


def open_source(source: str, rig: Rig | None = None) -> Transport:
    """A transport that has yet to be opened. Only a directly attached instrument needs the rig."""
    if is_mqtt(source):
        from coilrig.acquire.transports.mqtt import open_mqtt

        return open_mqtt(source)
    if is_direct(source):
        from coilrig.acquire.direct.transport import open_direct

        if rig is None:
            raise CoilrigError(f"{source} has no controller to know its channels; add --rig RIG")
        return open_direct(source, rig)
    return SerialTransport(source)


def require_controller(source: str) -> None:
    """For commands that leave something on the device."""
    if is_direct(source):
        raise CoilrigError(
            f"{source} has no controller to keep this. Put a correlation in the rig file's "
            "[correlation] section, and enter hand-read values while recording"
        )
