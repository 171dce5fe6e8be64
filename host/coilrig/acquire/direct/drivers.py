"""The drivers for a rig whose instruments are plugged straight into this computer."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial

from coilrig.acquire.direct.cable import Cable
from coilrig.acquire.direct.modbus import PcModbus
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig
from coilrig.rig.source_kinds import ModbusSource
from coilrig.rig.sources import source_settings
from coilrig_fw.drivers.agilent34970a import Agilent34970A
from coilrig_fw.drivers.base import Driver
from coilrig_fw.drivers.manual import Manual
from coilrig_fw.wiring import assemble

_BACK_TO_THE_PANEL = b"\x03\nSYST:LOC\n"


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
def open_drivers(port: str, rig: Rig) -> Iterator[list[Driver]]:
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
                cable = stack.enter_context(closing(Cable(port, settings)))
                stack.callback(_unlock_panel, cable)
                drivers.append(assemble(settings, partial(Agilent34970A, stream=cable)))
        yield drivers


def _unlock_panel(cable: Cable) -> None:
    with suppress(OSError):
        cable.write(_BACK_TO_THE_PANEL)
