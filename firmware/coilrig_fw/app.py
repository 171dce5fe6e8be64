"""The loop: sample on time, tell the hosts, and never wait for either."""

import gc
import json
import sys

from coilrig_core import VERSION, frames, sample
from coilrig_core.auth import Signer
from coilrig_fw import history, ticks
from coilrig_fw.bundle_store import BundleStore
from coilrig_fw.commands import Commands
from coilrig_fw.outbox import Outbox
from coilrig_fw.sampler import Sampler
from coilrig_fw.spool import MAX_SEGMENTS, Spool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Driver
    from coilrig_fw.links.base import Link
    from coilrig_fw.ports.base import Port

STATUS_MS = 2000
_RECORDER_PATIENCE_MS = 5000  # a recorder acknowledges at least once a second
_LONGEST_IDLE_MS = 10
_LINES_A_TURN = 8  # a flood of messages must not delay a sample
_MAX_PROBLEMS = 4  # so that the fullest status still fits a frame
_MAX_PROBLEM_LENGTH = 80


class App:
    def __init__(
        self,
        config: "dict[str, Any]",
        port: "Port",
        drivers: "list[Driver]",
        links: "list[Link]",
        key: "bytes | None" = None,
    ) -> None:
        self.rig_id: str = config["rig"]
        self._port = port
        self.links = links
        self.signer = Signer(self.rig_id, key)
        self._crash = history.take_crash(port.root)
        self._reset_cause = "crash" if self._crash else port.reset_cause()
        self.boot = history.next_boot(port.root)
        self._signals = {
            reading.quantity: reading.settings["signal"]
            for driver in drivers
            for reading in driver.readings
        }
        self.bundles = BundleStore(port.root, self._signals)
        self.outbox = Outbox(Spool(port.root + "spool", config.get("spool_segments", MAX_SEGMENTS)))
        self._schedule = port.schedule(config["interval_ms"])
        self.sampler = Sampler(drivers, self._schedule, self.boot)
        self.sampler.boot_time = port.unix_time() or 0
        self._commands = Commands(self, self.signer)
        self.latest = b""
        self.problems: "list[tuple[str, str]]" = []  # parts that could not start, and why
        self._malformed = self._memory_faults = 0
        self._unkept: "bytes | None" = None  # a sample that is not yet in the outbox
        self._recorder: "Link | None" = None  # the link that last acknowledged
        self._recorder_heard = self._status_due = ticks.now()

    def run(self) -> None:
        while self._port.running:
            idle_ms = self.step()
            if idle_ms:
                try:
                    self._port.idle(idle_ms)
                except MemoryError:
                    self._free_memory()

    def step(self) -> int:
        """One turn of the loop. Returns how many milliseconds it may now rest.

        Whatever runs out of memory is tried again in the next turn, and sampling comes first.
        """
        now = self._status_due
        try:
            now = ticks.now()
            self._port.feed(now)
            self._schedule.advance(now)
            if ticks.diff(now, self._status_due) >= 0:
                self.announce()
            record = self._unkept = self._unkept or self.sampler.poll(now, self.bundles.monitor)
            if record is not None:
                self._publish(record, now)
                self._unkept = None
        except MemoryError:
            self._free_memory()
            self.outbox.spill()
        try:  # also after that, since the links' queues may hold the memory that is missing
            busy = False
            for link in self.links:
                self._serve(link, now)
                busy = busy or link.busy()
            if busy:
                return 0
            return 1 if self.sampler.scanning else min(self._schedule.wait_ms(), _LONGEST_IDLE_MS)
        except MemoryError:
            self._free_memory()
            return 1

    def _free_memory(self) -> None:
        self._memory_faults += 1
        self.outbox.unload()

    def _publish(self, record: bytes, now: int) -> None:
        self.latest = record
        self._port.set_alarm(bool(self.sampler.alarms))
        sent = None
        try:
            frame = sample.to_frame(record)
            for link in self.links:
                if link.send(frame) and link is self._recorder:
                    sent = now
                link.show(record, now)
        except MemoryError:
            self._free_memory()
        self.outbox.add(record, sent)

    def _serve(self, link: "Link", now: int) -> None:
        link.poll(now)
        for _ in range(_LINES_A_TURN):
            line = link.receive()
            if line is None:
                break
            self._handle(link, line, now)
        if link is self._recorder:
            if ticks.diff(now, self._recorder_heard) < _RECORDER_PATIENCE_MS:
                self.outbox.resend(link, now)
            else:
                self._recorder = None

    def _handle(self, link: "Link", line: bytes, now: int) -> None:
        frame = frames.decode(line) if len(line) <= frames.MAX_COMMAND else None
        if frame is None or frame[0] not in (frames.COMMAND, frames.ACK):
            self._malformed += 1
            return
        kind, boot, seq, body = frame
        if kind == frames.COMMAND:
            link.send(self._commands.handle(boot, seq, body, link.trusted))
            return
        # An acknowledgement lets go of samples, so a stranger's must not count.
        count, signed = self.signer.open(kind, boot, seq, body)
        if not (count.isdigit() and (signed or link.trusted)):
            self._commands.refused += 1
            return
        self._recorder, self._recorder_heard = link, now
        self.outbox.acknowledge(boot, seq, int(count))

    def set_clock(self, unix_seconds: int) -> None:
        self._port.set_unix_time(unix_seconds)
        self.sampler.boot_time = max(0, unix_seconds - self._schedule.seconds)

    def announce(self) -> None:
        """Send a status frame on every link."""
        self._status_due = ticks.add(ticks.now(), STATUS_MS)
        try:
            body = frames.json_body(json.dumps(self.status()))
            frame = frames.encode(frames.STATUS, self.boot, self.sampler.next_seq, body)
            for link in self.links:
                link.send(frame)
        except MemoryError:
            self._free_memory()

    def status(self) -> "dict[str, Any]":
        monitor, schedule = self.bundles.monitor, self._schedule
        python: "Any" = sys.implementation
        return {
            "rig": self.rig_id,
            "boot": self.boot,
            "firmware": VERSION,
            "runtime": "%s %d.%d.%d" % ((python.name,) + tuple(python.version[:3])),
            "board": self._port.board[:60],
            "device": self._port.device_id(),
            "reset": self._reset_cause,
            "crash": self._crash,
            "uptime_ms": schedule.seconds * 1000 + schedule.milliseconds,
            "boot_time": self.sampler.boot_time or None,
            "interval_ms": schedule.interval_ms,
            "overruns": schedule.overruns,
            "next_seq": self.sampler.next_seq,
            "command_seq": self._commands.last_seq,
            "signals": self._signals,
            "bundle": "%08x" % monitor.bundle_id if monitor else None,
            "about": monitor.about if monitor else None,
            "waiting": self.outbox.waiting,
            "spooled": self.outbox.spooled,
            "oldest": self.outbox.oldest(),
            "capacity": self.outbox.capacity(self.latest),
            "dropped": self.outbox.dropped,
            "rejected": self._malformed + sum(link.rejected for link in self.links),
            "refused": self._commands.refused,
            "heap_free": gc.mem_free() if hasattr(gc, "mem_free") else None,
            "problems": self._problems(),
        }

    def _problems(self) -> "dict[str, str]":
        found = [("bundle", self.bundles.problem)] + self.problems
        found += [(link.name, link.problem) for link in self.links]
        if self._memory_faults:
            found.append(("memory", "ran out %d times since the start" % self._memory_faults))
        found += [(driver.name, driver.problem) for driver in self.sampler.drivers]
        present = [(name, text) for name, text in found if text][:_MAX_PROBLEMS]
        plain = frames.plain_text
        return {plain(name[:20]): plain(text[:_MAX_PROBLEM_LENGTH]) for name, text in present}
