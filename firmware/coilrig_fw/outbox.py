"""Store and forward: every sample is kept until a host says that it has committed it."""

from coilrig_core import sample
from coilrig_fw import ticks
from coilrig_fw.spool import count, samples_a_segment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_fw.links.base import Link
    from coilrig_fw.spool import Spool

_REMEMBERED_RANGES = 16
_OVERDRAFT = 4  # segments beyond the spool's capacity, rather than drop a doubtful one


class _Pending:
    def __init__(self, record: bytes, sent: "int | None") -> None:
        self.record = record
        self.boot, self.seq = sample.identify(record)
        self.sent = sent


class Outbox:
    def __init__(self, spool: "Spool") -> None:
        self._spool = spool
        self._fresh: "list[_Pending]" = []  # only in RAM
        self._loaded: "list[_Pending]" = []  # what is left of the spool's oldest segment
        # Recent acknowledgements as [boot, first, end], for samples spooled meanwhile.
        self._acknowledged: "list[list[int]]" = []
        # Segments with samples that a recorder may hold, though it never got to say so. They are
        # the last to be dropped, so that what is counted as dropped is really lost. After a
        # restart the oldest is one: it was being sent, or was written as the link broke.
        self._doubtful: "set[int]" = set(spool.segments[:1])
        self._heard = False  # a recorder has spoken since the last spill
        self.dropped = 0

    @property
    def spooled(self) -> int:
        if self._loaded:
            return self._spool.samples - count(self._spool.segments[0]) + len(self._loaded)
        return self._spool.samples

    @property
    def waiting(self) -> int:
        return self.spooled + len(self._fresh)

    def capacity(self, record: bytes) -> int:
        """How many samples like this one the flash can keep."""
        return self._spool.capacity * samples_a_segment(record)

    def oldest(self) -> "list[int] | None":
        """The boot and sequence number of the oldest sample still kept."""
        self._load()
        pending = self._loaded or self._fresh
        return [pending[0].boot, pending[0].seq] if pending else None

    def add(self, record: bytes, sent: "int | None") -> None:
        """Keep a new sample; `sent` is when it went out, if it did."""
        self._fresh.append(_Pending(record, sent))
        if len(self._fresh) >= samples_a_segment(record):
            self.spill()

    def spill(self) -> None:
        """Move what is only in RAM to flash. If that fails, give up the oldest sample of it."""
        spool, fresh = self._spool, self._fresh
        try:
            while fresh and spool.segments and not self._has_room():
                self._drop_segment()
            if fresh and self._has_room():
                segment = spool.append([pending.record for pending in fresh])
                fresh.clear()
                if self._heard:
                    self._doubtful.add(segment)
                self._heard = False
        except (OSError, MemoryError):
            pass
        if fresh:
            del fresh[0]
            self.dropped += 1

    def unload(self) -> None:
        """Free the memory of samples that the flash holds too."""
        self._loaded.clear()

    def acknowledge(self, boot: int, first: int, number: int) -> None:
        """A `number` of 0 only says that a recorder is there."""
        self._heard = True
        if not number:
            return
        end = first + number
        self._remember(boot, first, end)
        self._fresh = [p for p in self._fresh if p.boot != boot or not first <= p.seq < end]
        if self._loaded:
            self._loaded = [p for p in self._loaded if p.boot != boot or not first <= p.seq < end]
            if not self._loaded:
                self._remove(self._spool.segments[0])

    def resend(self, link: "Link", now: int) -> None:
        """Send what is overdue, oldest first, for as long as the link has room."""
        self._load()
        if self._loaded:
            self._doubtful.add(self._spool.segments[0])
        patience = link.resend_ms
        for queue in (self._loaded, self._fresh):
            for pending in queue:
                # A stamp from the future is one so old that the ticks have wrapped.
                if pending.sent is None or not 0 <= ticks.diff(now, pending.sent) < patience:
                    if not link.send(sample.to_frame(pending.record)):
                        return
                    pending.sent = now

    def _load(self) -> None:
        while self._spool.segments and not self._loaded:
            segment = self._spool.segments[0]
            found = self._unacknowledged(segment)
            if found:
                self._loaded = found
            else:
                self._remove(segment)
                self.dropped += count(segment) if found is None else 0

    def _has_room(self) -> bool:
        spool = self._spool
        held = len(spool.segments)
        return spool.has_room() or 0 < len(self._doubtful) == held < spool.capacity + _OVERDRAFT

    def _drop_segment(self) -> None:
        segments = self._spool.segments
        segment = min(segments, key=lambda each: (each in self._doubtful, each))
        found = (segment == segments[0] and self._loaded) or self._unacknowledged(segment)
        self._remove(segment)
        self.dropped += count(segment) if found is None else len(found)

    def _unacknowledged(self, segment: int) -> "list[_Pending] | None":
        """None if the segment is damaged."""
        records = self._spool.read(segment)
        if records is None:
            return None
        stored = [_Pending(record, None) for record in records]
        return [pending for pending in stored if not self._was_acknowledged(pending)]

    def _remove(self, segment: int) -> None:
        if segment == self._spool.segments[0]:
            self._loaded = []
        self._spool.remove(segment)
        self._doubtful.discard(segment)

    def _remember(self, boot: int, first: int, end: int) -> None:
        for known in self._acknowledged:
            if known[0] == boot and first <= known[2] and end >= known[1]:
                known[1], known[2] = min(first, known[1]), max(end, known[2])
                return
        self._acknowledged.append([boot, first, end])
        del self._acknowledged[:-_REMEMBERED_RANGES]

    def _was_acknowledged(self, pending: _Pending) -> bool:
        return any(
            boot == pending.boot and first <= pending.seq < end
            for boot, first, end in self._acknowledged
        )
