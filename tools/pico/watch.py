"""A PC listening to the emulated Pico, with deadlines in the Pico's own time."""

from collections.abc import Callable
from contextlib import suppress
from typing import Self, TypeVar

from coilrig.acquire.client import Client
from coilrig.acquire.status import DeviceStatus
from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig_core.sample import Sample
from tools.pico.board import Pico

Found = TypeVar("Found")


class _Unhurried(SerialTransport):
    """Says nothing twice. The client repeats itself by the PC's clock, too soon for this Pico."""

    _last = b""

    def write(self, line: bytes) -> None:
        if line != self._last:
            self._last = line
            super().write(line)


class Watch:
    """It reconnects after a reset, and acknowledges nothing."""

    def __init__(self, pico: Pico) -> None:
        self.pico = pico
        self.samples: list[Sample] = []
        self.client = Client(_Unhurried(pico.url), patience_s=300)
        self.client.on_sample = self.samples.append

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.client.transport.close()

    def until(self, found: Callable[[], Found | None], limit_s: float = 30.0) -> Found:
        result: list[Found] = []

        def listen() -> bool:
            with suppress(LinkDown):
                self.client.transport.open()
                self.client.poll(0.05)
            result.extend(filter(None, [found()]))
            return bool(result)

        self.pico.wait_until(listen, limit_s)
        return result[0]

    def sample(self, wanted: Callable[[Sample], object] = lambda _: True) -> Sample:
        """The next one that is `wanted`."""
        start = len(self.samples)
        return self.until(lambda: next(filter(wanted, self.samples[start:]), None))

    def status(self, wanted: Callable[[DeviceStatus], object] = lambda _: True) -> DeviceStatus:
        self.client.status = None
        return self.until(lambda: got if (got := self.client.status) and wanted(got) else None)
