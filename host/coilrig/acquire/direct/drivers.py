"""The drivers for a rig whose instruments are plugged straight into this computer."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import Any

from coilrig.acquire.direct.address import Address
from coilrig.acquire.direct.cable import Cable
from coilrig.acquire.direct.modbus import PcModbus
from coilrig.acquire.direct.visa import VisaDaq, VisaLink
from coilrig.acquire.transports.base import LinkDown
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig
from coilrig.rig.source_kinds import ModbusSource
from coilrig.rig.sources import source_settings
from coilrig_fw.drivers.agilent34970a import Agilent34970A
from coilrig_fw.drivers.base import Driver
from coilrig_fw.drivers.manual import Manual
from coilrig_fw.wiring import assemble

_BACK_TO_THE_PANEL = b"\x03\nSYST:LOC\n"


class _LanDaq(Agilent34970A):
    take_over = "ABOR\n*CLS"
    likely_causes = "check the network, and close other programs that use it"

    def device_clear(self) -> None:
        """A socket has none. A late reply is let by, or it fails the next read-back."""


def check_sources(rig: Rig) -> None:
    """Raise unless a PC can read every wired channel."""
    instruments = set()
    for name, channel in rig.channels.items():
        source = rig.sources.get(channel.source or "")
        if source is None or source.driver == "manual":
            continue
        if source.driver == "34970a":
            instruments.add(channel.source)
        elif not isinstance(source, ModbusSource):
            raise CoilrigError(
                f"channels.{name} is read by the {source.driver} driver, which needs a board. "
                "Give the board's port as SOURCE, or move the channel to the 34970A"
            )
        elif not source.pc_port:
            raise CoilrigError(
                f"sources.{channel.source}.pc_port: missing; give the port of the meter's RS-485 "
                'adapter on this computer, as in pc_port = "COM4"'
            )
    if len(instruments) != 1:
        raise CoilrigError(
            f'34970a:PORT reads one source with driver = "34970a", and the rig file\'s channels '
            f"use {len(instruments)}; `coilrig init` writes an example"
        )


@contextmanager
def open_drivers(address: Address, rig: Rig) -> Iterator[list[Driver]]:
    with ExitStack() as stack:
        drivers: list[Driver] = []
        for settings in source_settings(rig.sources, rig.channels):
            source = rig.sources[settings["name"]]
            if not settings["channels"]:
                continue
            if source.driver == "manual":
                drivers.append(Manual(settings))
            elif isinstance(source, ModbusSource):
                cable = stack.enter_context(closing(Cable(source.pc_port or "", settings)))
                drivers.append(stack.enter_context(closing(PcModbus(settings, cable))))
            else:
                drivers.append(assemble(settings, _connect(address, settings, stack)))
        yield drivers


def _connect(
    address: Address, settings: dict[str, Any], stack: ExitStack
) -> Callable[[dict[str, Any]], Driver]:
    """Opens the link to the instrument, and returns what makes its driver."""
    if address.link == "visa":
        return partial(VisaDaq, link=stack.enter_context(closing(VisaLink(address.port))))
    try:
        cable = stack.enter_context(closing(Cable(address.port, settings)))
    except LinkDown as error:
        if address.link == "serial":
            raise
        raise LinkDown(
            f"no instrument answers at {address.port.removeprefix('socket://')} "
            f"({str(error.__cause__).rpartition(': ')[2]}). Check the address on its panel, that "
            "its LAN and sockets are enabled, and that no other program is connected to it"
        ) from error
    if address.link == "lan":
        return partial(_LanDaq, stream=cable)
    stack.callback(_unlock_panel, cable)
    return partial(Agilent34970A, stream=cable)


def _unlock_panel(cable: Cable) -> None:
    with suppress(OSError):
        cable.write(_BACK_TO_THE_PANEL)
