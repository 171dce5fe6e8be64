"""An instrument straight on this computer: the firmware runs in a thread, in place of a board."""

import queue
import tempfile
import threading
import time
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path

from coilrig.acquire.direct.address import parse_address
from coilrig.acquire.direct.drivers import check_sources, open_drivers
from coilrig.acquire.transports.base import LinkDown, Transport
from coilrig.bundle.building import build_bundle
from coilrig.bundle.config import device_config
from coilrig.rig.model import Rig
from coilrig_fw import ticks
from coilrig_fw.app import App
from coilrig_fw.bundle_store import FLASHED
from coilrig_fw.drivers.agilent34970a import Agilent34970A
from coilrig_fw.drivers.base import Driver
from coilrig_fw.links.base import Link
from coilrig_fw.ports.base import Port
from coilrig_fw.schedule import Schedule

_QUEUED_LINES = 256
_SLEEP_MS = 2000  # a longer gap between the two clocks is this computer's sleep


def open_direct(source: str, rig: Rig) -> Transport:
    transport = DirectTransport(source, rig)
    check_sources(rig)
    return transport


class _QueueLink(Link):
    name = "direct"
    trusted = True

    def __init__(self) -> None:
        self.to_host: queue.Queue[bytes] = queue.Queue()
        self.to_app: deque[bytes] = deque(maxlen=_QUEUED_LINES)

    def poll(self, now: int) -> None:
        pass

    def receive(self) -> bytes | None:
        return self.to_app.popleft().rstrip() if self.to_app else None

    def send(self, line: bytes) -> bool:
        if self.to_host.qsize() >= _QUEUED_LINES:
            return False
        self.to_host.put(line.rstrip())
        return True

    def busy(self) -> bool:
        return bool(self.to_app)


class _PcSchedule(Schedule):
    """Ticks may stand still while a computer sleeps, and later samples must keep their times."""

    def __init__(self, interval_ms: int) -> None:
        super().__init__(interval_ms)
        self._wall = time.time()

    def advance(self, now: int) -> None:
        before, self._wall = self._wall, time.time()
        asleep_ms = round((self._wall - before) * 1000) - ticks.diff(ticks.now(), self._ticks)
        if asleep_ms > _SLEEP_MS:
            self._add(asleep_ms)
        super().advance(now)


class _PcPort(Port):
    board = "this computer"

    def __init__(self, folder: Path) -> None:
        self.root = f"{folder}/"

    def schedule(self, interval_ms: int) -> Schedule:
        return _PcSchedule(interval_ms)

    def reset_cause(self) -> str:
        return "start"

    def unix_time(self) -> int:
        return round(time.time())


class DirectTransport(Transport):
    """Each `open` is a new boot. A cable that is pulled later shows in the samples' statuses."""

    def __init__(self, source: str, rig: Rig) -> None:
        self.name = source
        self.address, self._rig = parse_address(source), rig
        self._drivers: list[Driver] = []
        self._bundle = build_bundle(rig)
        self._link = _QueueLink()
        self._running: ExitStack | None = None
        self._crash: Exception | None = None

    @property
    def identity(self) -> str:
        """What the instrument last answered to *IDN?, or ""."""
        drivers = (getattr(driver, "instrument", driver) for driver in self._drivers)
        return "".join(each.identity for each in drivers if isinstance(each, Agilent34970A))

    def open(self) -> None:
        if self._running is not None:
            return
        self._link, self._crash = _QueueLink(), None
        with ExitStack() as stack:
            self._drivers = drivers = stack.enter_context(open_drivers(self.address, self._rig))
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="coilrig-")))
            (folder / FLASHED).write_bytes(self._bundle)
            machine = _PcPort(folder)
            app = App(device_config(self._rig), machine, drivers, [self._link])
            thread = threading.Thread(target=self._run, args=(app,), name="firmware", daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, machine, "running", False)
            self._running = stack.pop_all()

    def read(self, timeout: float) -> list[bytes]:
        if self._crash is not None:
            raise LinkDown(f"sampling from {self.name} stopped: {self._crash!r}") from self._crash
        lines = []
        with suppress(queue.Empty):
            lines.append(self._link.to_host.get(timeout=timeout))
            while len(lines) < _QUEUED_LINES:
                lines.append(self._link.to_host.get_nowait())
        return lines

    def write(self, line: bytes) -> None:
        self._link.to_app.append(line)

    def close(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            running.close()

    def _run(self, app: App) -> None:
        try:
            app.run()
        except Exception as error:
            self._crash = error
