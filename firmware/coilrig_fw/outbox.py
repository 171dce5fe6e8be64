"""Store and forward: every sample is kept until a host says that it has committed it."""

from coilrig_core import sample
from coilrig_fw import ticks
from coilrig_fw.spool import SEGMENT_BYTES, SEGMENT_SAMPLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_fw.links.base import Link
    from coilrig_fw.spool import Spool

_REMEMBERED_RANGES = 16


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
        self.dropped = 0

    @property
    def spooled(self) -> int:
        if self._loaded:
            return self._spool.samples - self._spool.oldest_count() + len(self._loaded)
        return self._spool.samples

    @property
    def waiting(self) -> int:
        return self.spooled + len(self._fresh)

    def oldest(self) -> "list[int] | None":
        """The boot and sequence number of the oldest sample still kept."""
        self._load()
        pending = self._loaded or self._fresh
        return [pending[0].boot, pending[0].seq] if pending else None

    def add(self, record: bytes, sent: "int | None") -> None:
        """Keep a new sample; `sent` is when it went out, if it did."""
        self._fresh.append(_Pending(record, sent))
        count = len(self._fresh)
        if count >= SEGMENT_SAMPLES or (count + 1) * (len(record) + 1) > SEGMENT_BYTES:
            self.spill()

    def spill(self) -> None:
        """Move what is only in RAM to flash, dropping the oldest samples to make room."""
        if not self._fresh:
            return
        while self._spool.samples and not self._spool.has_room():
            self._drop_oldest_segment()
        try:
            if self._spool.has_room():
                self._spool.append([pending.record for pending in self._fresh])
                self._fresh = []
                return
        except OSError:
            pass
        self._fresh.pop(0)
        self.dropped += 1

    def acknowledge(self, boot: int, first: int, count: int) -> None:
        end = first + count
        self._remember(boot, first, end)
        self._fresh = [p for p in self._fresh if p.boot != boot or not first <= p.seq < end]
        if self._loaded:
            self._loaded = [p for p in self._loaded if p.boot != boot or not first <= p.seq < end]
            if not self._loaded:
                self._spool.remove_oldest()

    def resend(self, link: "Link", now: int) -> None:
        """Send what is overdue, oldest first, for as long as the link has room."""
        self._load()
        patience = link.resend_ms
        for queue in (self._loaded, self._fresh):
            for pending in queue:
                # A stamp from the future is one so old that the ticks have wrapped.
                if pending.sent is None or not 0 <= ticks.diff(now, pending.sent) < patience:
                    if not link.send(sample.to_frame(pending.record)):
                        return
                    pending.sent = now

    def _load(self) -> None:
        while self._spool.samples and not self._loaded:
            records = self._spool.oldest()
            if records is None:
                self._drop_oldest_segment()
                continue
            stored = [_Pending(record, None) for record in records]
            self._loaded = [pending for pending in stored if not self._was_acknowledged(pending)]
            if not self._loaded:
                self._spool.remove_oldest()

    def _drop_oldest_segment(self) -> None:
        self.dropped += len(self._loaded) or self._spool.oldest_count()
        self._loaded = []
        self._spool.remove_oldest()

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
