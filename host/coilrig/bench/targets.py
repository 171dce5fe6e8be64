"""What a scenario runs against. Either way, the host plays the plant and the 34970A."""

import socket
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import serial

from coilrig.acquire.client import Client
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.transports.serial_port import CONSOLE_BAUD, SerialTransport, open_port
from coilrig.bundle.building import build_bundle
from coilrig.device.push import read_bundle, send_bundle
from coilrig.emulator.cables import Cables, Socket
from coilrig.emulator.device import EmulatedDevice
from coilrig.emulator.firmware import Firmware
from coilrig.emulator.plant import Plant, truth_of
from coilrig.emulator.rack import Rack
from coilrig.emulator.signals import Sensors
from coilrig.errors import CoilrigError
from coilrig.rig.method import CorrelationSection
from coilrig.rig.model import Rig
from coilrig.rig.source_kinds import Agilent34970ASource

ALARM_SAMPLES = 10
_EMULATED_RATE = 150.0


@dataclass
class Target:
    rig: Rig
    source: str
    period_s: float  # wall time from one sample to the next
    plant: Plant
    rack: Rack
    cables: Cables
    firmware: Firmware | None = None  # only the emulator's power and flash are within reach


def bench_rig(rig: Rig) -> Rig:
    """One operating point, the plant's own correlation, and an alarm that does not wait long."""
    truth, interval = truth_of(rig), rig.device.interval
    alarms = type(rig.alarms)().model_copy(update={"u_delay": ALARM_SAMPLES * interval})
    return rig.model_copy(
        update={
            "campaign": None,
            "correlation": CorrelationSection(a=truth.a, b=truth.b, c=truth.c),
            "alarms": alarms,
        }
    )


@contextmanager
def emulated(
    rig: Rig, config: Mapping[str, int], files: Mapping[str, bytes] | None = None
) -> Iterator[Target]:
    with EmulatedDevice(bench_rig(rig), rate=_EMULATED_RATE, config=config, files=files) as device:
        yield Target(
            device.rig,
            device.source,
            1 / _EMULATED_RATE,
            device.plant,
            device.rack,
            device.cables,
            device.firmware,
        )


@contextmanager
def real_board(rig: Rig, port: str, daq_port: str, backlog: Path) -> Iterator[Target]:
    """What the board had not delivered goes to `backlog`, and its bundle is put back afterwards.

    Its console is relayed through the emulator's cable, so that link faults reach it too.
    """
    sources = [rig.sources[name] for name in {c.source for c in rig.channels.values() if c.source}]
    if len(sources) != 1 or not isinstance(daq := sources[0], Agilent34970ASource):
        raise CoilrigError(
            "on a real board the host plays a 34970A, so every channel must be on one; "
            "flash a preset, and name it with --rig"
        )
    Recorder(SerialTransport(port), rig, backlog).run(duration=0)
    rig = bench_rig(rig)
    plant = Plant(rig)
    rack = Rack(rig, plant, Sensors(rig))
    host, uart = Socket(), Socket()
    with ExitStack() as stack:
        cables = stack.enter_context(closing(Cables(host, {uart: rack.daq.feed})))
        stack.enter_context(_bridge(open_port(port, CONSOLE_BAUD), cables.console.port))
        stack.enter_context(_bridge(open_port(daq_port, daq.baud, daq.parity), uart.port))
        with Client(SerialTransport(host.url)) as client:
            own_bundle, status = read_bundle(client), client.fetch_status()
            send_bundle(client, build_bundle(rig))
        try:
            yield Target(rig, host.url, status.interval_ms / 1000, plant, rack, cables)
        finally:
            cables.mend()
            with Client(SerialTransport(host.url)) as client:
                send_bundle(client, own_bundle)


@contextmanager
def _bridge(port: serial.Serial, tcp_port: int) -> Iterator[None]:
    """Join a serial port to a loopback socket. Windows cannot `select` on a port."""
    stop = threading.Event()

    def shuttle(link: socket.socket) -> None:
        with suppress(OSError):  # the scenario then fails for want of samples
            while not stop.is_set():
                if data := port.read(4096):
                    link.settimeout(None)
                    link.sendall(data)
                link.settimeout(0.002)
                with suppress(TimeoutError, serial.SerialTimeoutException):
                    port.write(link.recv(4096))

    with closing(port), socket.create_connection(("127.0.0.1", tcp_port)) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=shuttle, args=(link,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(5)
