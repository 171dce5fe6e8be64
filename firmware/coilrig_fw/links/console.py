"""MicroPython's console as a Stream that does not wait.

`sys.stdin` and `sys.stdout` block until the whole count has moved, so each byte is first
shown to be possible by polling.
"""

import select

from coilrig_fw import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CTRL_C = 3
_RETURN = 13
_CONFIRM_MS = 2000
_BURST = 64  # bytes a call: one USB packet, and half of a UART's queue
_UART_BYTES_PER_MS = 11  # at 115200 baud
_STALL_MS = 50
_REST_MS = 30000


class Console:
    """`source` and `sink` are the unaltering `sys.stdin.buffer` and `sys.stdout.buffer`.

    While Ctrl-C arrives as data, one alone is taken for noise. Followed by another, or by the
    carriage return that mpremote sends, it calls `on_break`.
    """

    def __init__(self, source: "Any", sink: "Any", on_break: "Callable[[], None]") -> None:
        self._source = source
        self._sink = sink
        self._readable = select.poll()
        self._readable.register(source, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sink, select.POLLOUT)
        self._on_break = on_break
        self._one = bytearray(1)
        self._buffer = bytearray(_BURST)
        self._ctrl_c_at: "int | None" = None

    def read(self, count: int) -> "bytes | None":
        if not _ready(self._readable):
            return None
        read, poll, one, buffer = (
            self._source.readinto,
            self._readable.ipoll,
            self._one,
            self._buffer,
        )
        size, most = 0, min(count, _BURST)
        while size < most:
            read(one)
            buffer[size] = one[0]
            size += 1
            for _ in poll(0):
                break
            else:
                break
        data = bytes(buffer[:size])
        if self._ctrl_c_at is None and b"\x03" not in data:
            return data
        for byte in data:
            self._watch_for_break(byte)
        return data.replace(b"\x03", b"")

    def _watch_for_break(self, byte: int) -> None:
        now, earlier = ticks.now(), self._ctrl_c_at
        self._ctrl_c_at = now if byte == _CTRL_C else None
        recent = earlier is not None and 0 <= ticks.diff(now, earlier) < _CONFIRM_MS
        if recent and byte in (_CTRL_C, _RETURN):
            self._on_break()

    def write(self, data: bytes) -> int:
        # The poll promises room for one byte only. A longer write to a PC that has stopped
        # reading would wait for over a second.
        write, poll = self._sink.write, self._writable.ipoll
        count = min(len(data), _BURST)
        for at in range(count):
            for _ in poll(0):
                write(data, at, 1)
                break
            else:
                return at
        return count


class PacedConsole(Console):
    """For the ESP32, whose console always claims to have room.

    Bytes go no faster than a UART sends them. Boards with USB of their own still wait when the
    PC has stopped reading; after that, nothing is written until the PC speaks or time has passed.
    """

    _written_at = 0
    _pause_ms = 0

    def read(self, count: int) -> "bytes | None":
        data = super().read(count)
        if data and self._pause_ms == _REST_MS:
            self._pause_ms = 0
        return data

    def write(self, data: bytes) -> int:
        start = ticks.now()
        if 0 <= ticks.diff(start, self._written_at) < self._pause_ms:
            return 0
        written: int = self._sink.write(data[:_BURST]) or 0
        stalled = ticks.diff(ticks.now(), start) > _STALL_MS
        self._written_at = start
        self._pause_ms = _REST_MS if stalled else 1 + written // _UART_BYTES_PER_MS
        return written


def _ready(poll: "Any") -> bool:
    for _ in poll.ipoll(0):
        return True
    return False
