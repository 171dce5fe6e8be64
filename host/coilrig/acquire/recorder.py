"""Recording one device: commit its samples, then acknowledge them, through any break."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

from coilrig.acquire.client import Client, Refused
from coilrig.acquire.harvest import Harvest
from coilrig.acquire.runfile import taken
from coilrig.acquire.runfile.journal import Journal, check_device
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.status import DeviceStatus
from coilrig.acquire.transports.base import LinkDown, Transport
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig
from coilrig_core.sample import Sample

_POLL_S = 0.1
_COMMIT_S = 0.3  # well inside the second after which the device sends a sample again
_COMMIT_SAMPLES = 10  # a third of what the device holds before it writes to flash
_MAX_PENDING = 5000
_HEARTBEAT_S = 1.0
_SILENCE_S = 7.0  # three status frames missed
_REOPEN_S = 0.5
_DRAIN_PATIENCE_S = 4.0


class Recorder:
    """`run` records until `stop`; other threads may read the attributes and call `submit`.

    The callbacks run on the recording thread, and must be quick.
    """

    def __init__(self, transport: Transport, rig: Rig, path: str | Path) -> None:
        self.rig, self.path = rig, Path(path)
        self.client = Client(transport)
        self.client.on_sample = self._receive
        self.on_samples: Callable[[list[Sample]], None] = lambda _: None  # new and committed
        self.on_note: Callable[[str], None] = lambda _: None  # something to tell the user
        self.connected = False
        self.link_problem = ""  # why not
        self.latest: Sample | None = None  # the newest of the device's present boot
        self.recorded = 0  # samples that this recorder added
        self.dropped = 0  # samples of this run that the device lost to a full spool
        self.harvest = Harvest(rig)
        self._file: RunFile | None = None
        self._made_file = False
        self._journal: Journal | None = None
        self._boot: int | None = None
        self._followed: DeviceStatus | None = None
        self._pending: list[Sample] = []
        self._pending_since = self._acknowledged_at = 0.0
        self._last_wanted: int | None = None
        self._stopping = threading.Event()
        self._commands: queue.SimpleQueue[tuple[str, Future[dict[str, Any]]]] = queue.SimpleQueue()

    @property
    def status(self) -> DeviceStatus | None:
        return self.client.status

    def stop(self) -> None:
        self._stopping.set()

    def submit(self, command: str) -> Future[dict[str, Any]]:
        """Have the recording thread send a command, such as "set flow_annulus 5.5"."""
        answer: Future[dict[str, Any]] = Future()
        self._commands.put((command, answer))
        return answer

    def run(self, duration: float | None = None) -> None:
        """A link that fails at the start is an error; one that breaks later is waited for."""
        try:
            if self.path.exists():
                self._open()  # refuse a foreign or damaged file at once
            self._connect()
            deadline = time.monotonic() + (float("inf") if duration is None else duration)
            while not self._stopping.is_set() and time.monotonic() < deadline:
                self._turn()
            with suppress(LinkDown):
                self._drain()
            self._commit(acknowledge=False)
        finally:
            self.connected = False
            self.client.transport.close()
            self._refuse_commands()
            if self._file:
                self._file.close()

    def require_readings(self) -> None:
        """After `run`: raise, with the likely cause, if it added no sensor's reading."""
        if not self.harvest.measured:
            reason = self.harvest.why_none(self.status, self.link_problem)
            raise CoilrigError(f"nothing was measured on {self.client.transport.name}: {reason}")

    def discard_if_blank(self) -> None:
        """Delete a file that `run` made and put nothing of use in, once nobody has it open."""
        if self.harvest.measured or not self._made_file:
            return
        with suppress(CoilrigError, OSError):  # whatever ended the run is the thing to report
            with RunFile(self.path) as file:
                held = sum(count for _, _, count, _ in file.spans().values())
                if held != self.recorded or taken.Ledger(file.events(taken.KIND)).remarks:
                    return  # another recorder's samples, or the operator's notes
            self.path.unlink()
            self.recorded, self._made_file = 0, False

    def _open(self) -> RunFile:
        new = not self.path.exists()
        file = self._file = RunFile(self.path, writable=True)
        self._made_file = new
        file.check()
        if file.shared:
            self.on_note(
                f"{self.path} is on a network share: the recording stops if that goes away, and "
                "is only as safe as its server. A local disk is better"
            )
        return file

    def _turn(self) -> None:
        try:
            if not self.connected:
                self._connect()
            self._exchange()
            self._send_commands()
        except (LinkDown, Refused) as error:
            self._lose_link(str(error))

    def _connect(self) -> None:
        self.client.transport.open()
        self._meet()
        self.client.patience_s = _DRAIN_PATIENCE_S
        if self.link_problem:
            self._log("link", {"up": True}, "the link is back")
        self.connected, self.link_problem = True, ""

    def _meet(self) -> None:
        self._boot = None  # no sample is taken from a device that has not been checked
        status = self.client.fetch_status()
        self.client.transport.require_key()
        notes = check_device(status, self.rig)
        file = self._file or self._open()
        first = self._journal is None
        self._journal = self._journal or Journal(file, self.rig, self.client.transport.name)
        self._tell((notes if first else []) + self._journal.meet(status))
        if self.latest and self.latest.boot != status.boot:
            self.latest = None
        self._boot, self.dropped = status.boot, self._journal.dropped
        if status.boot_time is None:
            try:
                self.client.command(f"clock {round(time.time())}")
            except Refused as error:
                self._tell([f"could not set the device's clock: {error}"])

    def _exchange(self) -> None:
        self.client.poll(_POLL_S)
        now, status = time.monotonic(), self.client.status
        if self._pending and (
            len(self._pending) >= _COMMIT_SAMPLES or now - self._pending_since >= _COMMIT_S
        ):
            self._commit(acknowledge=True)
        elif now - self._acknowledged_at >= _HEARTBEAT_S:
            self.client.acknowledge(0, 0, 0)
            self._acknowledged_at = now
        if status and status.boot != self._boot:
            self._meet()
        elif status:
            self._follow(status)
        if now - self.client.last_heard > _SILENCE_S:
            self.client.fetch_status()  # this computer may only have been asleep

    def _follow(self, status: DeviceStatus) -> None:
        if status is not self._followed and self._journal:
            self._followed = status
            self._tell(self._journal.follow(status))
            self._tell(self.harvest.follow(status))
            self.dropped = self._journal.dropped

    def _receive(self, sample: Sample) -> None:
        current = sample.boot == self._boot
        too_late = current and self._last_wanted is not None and sample.seq > self._last_wanted
        if self._boot is None or too_late or len(self._pending) >= _MAX_PENDING:
            return  # the device keeps it
        if not self._pending:
            self._pending_since = time.monotonic()
        if current and (self.latest is None or sample.seq > self.latest.seq):
            self.latest = sample
        else:
            self._pending_since = 0.0  # a backlog moves at the pace of its acknowledgements
        self._pending.append(sample)

    def _commit(self, *, acknowledge: bool) -> None:
        pending, self._pending = self._pending, []
        if not pending or self._file is None:
            return
        added = self._file.add_samples(pending)
        self.recorded += len(added)
        self.harvest.see(added)
        if added:
            self.on_samples(added)
        if acknowledge:
            for boot, first, count in _ranges(pending):
                self.client.acknowledge(boot, first, count)
            self._acknowledged_at = time.monotonic()

    def _drain(self) -> None:
        """Fetch what the device still holds from before now, so that the file ends whole."""
        if not self.connected:
            return
        status = self.client.fetch_status()
        self._last_wanted = status.next_seq - 1
        if self.latest:
            self._last_wanted = max(self._last_wanted, self.latest.seq)
        oldest, moved_at = None, time.monotonic()
        while time.monotonic() - moved_at < _DRAIN_PATIENCE_S:
            self._exchange()
            self._commit(acknowledge=True)
            status = self.client.fetch_status()
            self._follow(status)
            if status.oldest is None or (
                status.oldest[0] == self._boot and status.oldest[1] > self._last_wanted
            ):
                return
            if status.oldest != oldest:
                oldest, moved_at = status.oldest, time.monotonic()
        self._tell([f"the device still holds {status.waiting:,} samples; record again for them"])

    def _lose_link(self, reason: str) -> None:
        self._commit(acknowledge=False)
        self.client.transport.close()
        if self.connected:
            note = f"{reason}. Trying again; the device keeps its samples meanwhile"
            self._log("link", {"up": False, "reason": reason}, note)
        self.connected, self.link_problem = False, reason
        self._refuse_commands()
        self._stopping.wait(_REOPEN_S)

    def _send_commands(self) -> None:
        while not self._commands.empty():
            command, answer = self._commands.get()
            try:
                self.client.fetch_status()
                answer.set_result(self.client.command(command))
            except (Refused, LinkDown) as error:
                answer.set_exception(error)

    def _refuse_commands(self) -> None:
        while not self._commands.empty():
            self._commands.get()[1].set_exception(CoilrigError("the link is down; try again"))

    def _log(self, kind: str, detail: dict[str, Any], note: str) -> None:
        if self._file:
            self._file.add_event(kind, detail)
        self.on_note(note)

    def _tell(self, notes: list[str]) -> None:
        for note in notes:
            self.on_note(note)


def _ranges(samples: list[Sample]) -> Iterator[tuple[int, int, int]]:
    """(boot, first, count) of each unbroken run of sequence numbers."""
    keys = sorted({(sample.boot, sample.seq) for sample in samples})
    start = 0
    for index in range(1, len(keys) + 1):
        boot, first = keys[start]
        if index == len(keys) or keys[index] != (boot, first + index - start):
            yield boot, first, index - start
            start = index
