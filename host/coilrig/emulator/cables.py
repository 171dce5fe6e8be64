"""The cables of an emulated device: to its instruments, and to the host, with their faults."""

import random
import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from coilrig.emulator.ends import End, PtyEnd, SocketEnd, listen

Feed = Callable[[bytes], bytes]

_TURN_S = 0.02


class Socket:
    """A loopback port, and the connections it has accepted."""

    def __init__(self, port: int = 0) -> None:
        self.listener: socket.socket | None = listen(port)
        self.port: int = self.listener.getsockname()[1]
        self.ends: list[End] = []

    @property
    def url(self) -> str:
        return f"socket://127.0.0.1:{self.port}"

    def accept(self) -> None:
        if self.listener:
            with suppress(OSError):
                self.ends.append(SocketEnd(self.listener.accept()[0]))

    def drop(self, end: End) -> None:
        self.ends.remove(end)
        end.close()

    def plug(self) -> None:
        """While unplugged it turns callers away but keeps its port, which another might take."""

    def unplug(self) -> None:
        for end in list(self.ends):
            self.drop(end)

    def close(self) -> None:
        self.unplug()
        if self.listener:
            self.listener.close()


class Pty(Socket):
    def __init__(self, path: Path) -> None:
        self._path, self.listener, self.ends = path, None, []
        self.plug()

    @property
    def url(self) -> str:
        return str(self._path)

    def plug(self) -> None:
        if not self.ends:
            self.ends.append(PtyEnd(self._path))


class Cables:
    """One thread moves every byte. Faults of the host's cable are set through attributes."""

    def __init__(self, host: Socket | None, instruments: dict[Socket, Feed]) -> None:
        self.bit_error_rate = 0.0  # in both directions
        self.unplugged = False
        self.stalled = False  # the host has stopped reading
        self.flipped = {"to host": 0, "to device": 0}
        self.failure: BaseException | None = None
        self.console, self.host = Socket(), host
        self._instruments = instruments
        self._random = random.Random(0)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="emulator cables", daemon=True)
        self._thread.start()

    def mend(self) -> None:
        self.bit_error_rate, self.unplugged, self.stalled = 0.0, False, False

    def close(self) -> None:
        self._stopping.set()
        self._thread.join()
        for connector in self._connectors():
            connector.close()

    def _connectors(self) -> list[Socket]:
        return [self.console, *self._instruments, *([self.host] if self.host else [])]

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._turn()
        except Exception as error:
            self.failure = error

    def _turn(self) -> None:
        if self.host and self.unplugged:
            self.host.unplug()
        elif self.host:
            self.host.plug()
        connectors = self._connectors()
        listeners = {each.listener: each for each in connectors if each.listener}
        owners = {end: each for each in connectors for end in each.ends}
        heard = [
            end for end, owner in owners.items() if not (self.stalled and owner is self.console)
        ]
        waiting = [end for end in owners if end.queued and not isinstance(end, PtyEnd)]
        watched: list[socket.socket | End] = [*listeners, *heard]
        readable, _, _ = select.select(watched, waiting, [], _TURN_S)
        for ready in readable:
            if isinstance(ready, socket.socket):
                listeners[ready].accept()
            elif (data := ready.read()) is None:
                owners[ready].drop(ready)
            else:
                self._route(owners[ready], ready, data)
        for connector in connectors:
            for end in connector.ends:
                feed = self._instruments.get(connector)
                end.write(feed(b"") if feed else b"")

    def _route(self, origin: Socket, end: End, data: bytes) -> None:
        if origin in self._instruments:
            end.write(self._instruments[origin](data))
        elif self.host and not self.unplugged:
            outward = origin is self.console
            data = self._damaged(data, "to host" if outward else "to device")
            for other in (self.host if outward else self.console).ends:
                other.write(data)

    def _damaged(self, data: bytes, direction: str) -> bytes:
        if not (rate := self.bit_error_rate):
            return data
        damaged, bit = bytearray(data), self._random.expovariate(rate)
        while bit < 8 * len(damaged):
            damaged[int(bit) // 8] ^= 1 << int(bit) % 8
            self.flipped[direction] += 1
            bit += self._random.expovariate(rate)
        return bytes(damaged)
