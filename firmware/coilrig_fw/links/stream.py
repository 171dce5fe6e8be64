"""Frames over a cable."""

from coilrig_core import frames
from coilrig_fw.links.backlog import Backlog
from coilrig_fw.links.base import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_fw.drivers.base import Stream

_MAX_QUEUED = 2 * frames.MAX_FRAME


class StreamLink(Link):
    name = "serial"
    trusted = True

    def __init__(self, stream: "Stream") -> None:
        self._stream = stream
        self._splitter = frames.LineSplitter(frames.MAX_COMMAND)
        self._lines: "list[bytes]" = []
        self._outgoing = Backlog()
        self._moving = False

    def poll(self, now: int) -> None:
        self._moving = self._outgoing.size > 0 and self._outgoing.flush(self._stream.write)
        if not self._lines:
            data = self._stream.read(512)
            if data:
                self._lines = self._splitter.feed(data)
                self.rejected = self._splitter.dropped
                self._moving = True

    def receive(self) -> "bytes | None":
        return self._lines.pop(0) if self._lines else None

    def send(self, line: bytes) -> bool:
        # Samples keep to half the queue: they can be sent again, and a reply must fit.
        is_sample = frames.kind_of(line) == frames.SAMPLE
        if self._outgoing.size + len(line) > (_MAX_QUEUED // 2 if is_sample else _MAX_QUEUED):
            return False
        self._moving = self._moving or not self._outgoing.size
        self._outgoing.add(line)
        return True

    def busy(self) -> bool:
        return self._moving
