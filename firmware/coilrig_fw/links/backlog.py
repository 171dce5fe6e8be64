"""Bytes that wait for a slow line, kept in pieces so that they need no large gap in the heap."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_PIECE = 768  # short messages are joined up to this, to share a packet


class Backlog:
    def __init__(self) -> None:
        self.size = 0
        self._pieces: "list[bytes]" = []
        # TLS must be offered the same bytes again, so nothing is added to a write under way.
        self._sending = b""

    def add(self, data: bytes) -> None:
        pieces = self._pieces
        if pieces and len(pieces[-1]) + len(data) <= _PIECE:
            pieces[-1] += data
        else:
            pieces.append(data)
        self.size += len(data)

    def flush(self, write: "Callable[[bytes], int | None]") -> bool:
        """Write until the line takes no more. False if it took nothing."""
        before = self.size
        while self.size:
            sending = self._sending = self._sending or self._pieces.pop(0)
            written = write(sending) or 0
            self._sending = sending[written:]
            self.size -= written
            if self._sending:
                break
        return self.size < before
