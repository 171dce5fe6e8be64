"""Recording every rig on a broker, each by a recorder, a connection and a file of its own."""

import re
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from coilrig.acquire.recorder import Recorder
from coilrig.acquire.secrets import rig_key
from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.broker import Connection, Message
from coilrig.acquire.transports.mqtt import EVERY_RIG, MqttTransport, no_key_advice, says_online
from coilrig.errors import CoilrigError
from coilrig.rig.model import RIG_ID, Rig
from coilrig.rig.network import Broker
from coilrig_core import frames, topics

MAX_STRANGERS = 100  # rigs that cannot be recorded and are still named; anyone can invent more
_STATUS = topics.topic(EVERY_RIG, topics.STATUS)
_RIG_IN_TOPIC = re.compile(topics.topic(f"({RIG_ID.pattern})", topics.STATUS))
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_POLL_S = 0.2
_GATHER_S = 0.4
_BACKLOG_LINES = 10
_REOPEN_S = 1.0
_RETRY_S = 5.0


class _Unhurried(MqttTransport):
    """Lets a trickle of samples gather, since waking and committing cost more than they do.

    Answers and backlogs, which someone is waiting for, pass at full speed.
    """

    _hurry_until = 0.0

    def read(self, timeout: float) -> list[bytes]:
        if time.monotonic() > self._hurry_until:
            time.sleep(_GATHER_S)
            timeout = 0
        lines = super().read(timeout)
        if len(lines) >= _BACKLOG_LINES:
            self._hurry_until = time.monotonic() + _GATHER_S
        return lines

    def write(self, line: bytes) -> None:
        if frames.kind_of(line) == frames.COMMAND:
            self._hurry_until = time.monotonic() + _GATHER_S
        super().write(line)


@dataclass
class Member:
    """One rig that the broker has named."""

    path: Path
    problem: str = ""  # why it is not being recorded
    failed: bool = False  # its recording had begun, and was cut short
    recorder: Recorder | None = None
    thread: threading.Thread | None = None
    earlier: int = 0  # samples recorded by earlier recorders
    measured_earlier: bool = False
    retry_at: float = 0.0

    @property
    def recorded(self) -> int:
        return self.earlier + (self.recorder.recorded if self.recorder else 0)

    @property
    def measured(self) -> bool:
        """A sensor's reading was recorded."""
        return self.measured_earlier or bool(self.recorder and self.recorder.harvest.measured)


class Fleet:
    """`rigs` is one rig file for all, or each rig's own by its id. `run` records until `stop`.

    The callbacks are called from several threads.
    """

    def __init__(self, broker: Broker, rigs: Rig | Mapping[str, Rig], folder: Path) -> None:
        self._broker, self._rigs, self._folder = broker, rigs, folder
        self.members: dict[str, Member] = {}
        self.ignored = 0  # status messages with no usable rig id, or from too many strangers
        self.on_note: Callable[[str], None] = lambda _: None
        self.on_start: Callable[[str, Path], None] = lambda _, __: None  # samples are flowing
        self._stopping = threading.Event()

    def stop(self) -> None:
        self._stopping.set()

    def run(self, duration: float | None = None) -> None:
        """A broker that fails at the start is an error; one that breaks later is waited for."""
        connection: Connection | None = Connection(self._broker, [_STATUS])
        deadline = time.monotonic() + (float("inf") if duration is None else duration)
        try:
            while not self._stopping.is_set() and time.monotonic() < deadline:
                try:
                    connection = connection or Connection(self._broker, [_STATUS])
                    for message in connection.read(_POLL_S):
                        self._consider(message)
                except LinkDown:
                    if connection:
                        connection.close()
                    connection = None
                    self._stopping.wait(_REOPEN_S)
        finally:
            if connection:
                connection.close()
            self._finish()

    def _consider(self, message: Message) -> None:
        """A status is only a hint of where to knock: the recorder waits for a signed answer."""
        named, online = _RIG_IN_TOPIC.fullmatch(message.topic), says_online(message)
        if named is None or online is None:
            self.ignored += bool(message.payload)
            return
        rig_id = named[1]
        member = self.members.get(rig_id) or Member(self._path(rig_id))
        if (member.thread and member.thread.is_alive()) or time.monotonic() < member.retry_at:
            return
        try:
            rig = self._rig_of(rig_id)
            if online:
                self._start(rig_id, member, rig)
            else:
                member.problem = member.problem or "the broker reports it offline"
        except (CoilrigError, OSError) as error:
            strangers = sum(each.recorder is None for each in self.members.values())
            if rig_id not in self.members and strangers >= MAX_STRANGERS:
                self.ignored += 1
                return
            self._report(rig_id, member, str(error))
        self.members[rig_id] = member

    def _rig_of(self, rig_id: str) -> Rig:
        rig = self._rigs if isinstance(self._rigs, Rig) else self._rigs.get(rig_id)
        if rig is None:
            raise CoilrigError(f'no file in the --rig folder has id = "{rig_id}"')
        if rig_key(rig_id) is None:
            raise CoilrigError(no_key_advice(rig_id))
        return rig

    def _path(self, rig_id: str) -> Path:
        return self._folder / f"{rig_id}{'.run' * bool(_WINDOWS_DEVICE.fullmatch(rig_id))}.db"

    def _start(self, rig_id: str, member: Member, rig: Rig) -> None:
        recorder = Recorder(_Unhurried(self._broker, rig_id), rig, member.path)
        recorder.on_note = lambda note: self.on_note(f"{rig_id}: {note}")

        def started(_: object) -> None:
            recorder.on_samples, member.problem = lambda _: None, ""
            self.on_start(rig_id, member.path)

        recorder.on_samples = started
        member.measured_earlier = member.measured
        member.earlier, member.recorder = member.recorded, recorder
        member.thread = threading.Thread(
            target=self._record, args=(rig_id, member, recorder), name=rig_id, daemon=True
        )
        member.thread.start()

    def _record(self, rig_id: str, member: Member, recorder: Recorder) -> None:
        try:
            try:
                recorder.run()
            finally:
                recorder.discard_if_blank()
            if not member.measured:
                recorder.require_readings()
        except Exception as error:  # whatever one rig does, the others go on
            expected = isinstance(error, CoilrigError | OSError)
            member.failed = member.measured
            self._report(rig_id, member, str(error) if expected else repr(error))
        else:
            member.problem, member.failed = "", False

    def _report(self, rig_id: str, member: Member, problem: str) -> None:
        member.retry_at = time.monotonic() + _RETRY_S
        if problem != member.problem:
            member.problem = problem
            self.on_note(f"{rig_id} is not being recorded: {problem}")

    def _finish(self) -> None:
        for member in self.members.values():
            if member.recorder:
                member.recorder.stop()
        for member in self.members.values():
            if member.thread:
                member.thread.join()
