"""The ends of the emulator's cables: loopback sockets and, where there are any, a pty."""

import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

from coilrig.errors import CoilrigError

HAS_PTY = sys.platform != "win32"
_CHUNK = 65536
_MAX_QUEUED = 65536


def listen(port: int = 0) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise CoilrigError(
            f"cannot listen on port {port} ({error}); choose another, or 0 for any free one"
        ) from error
    listener.setblocking(False)
    return listener


class End:
    """Never waits. What a reader leaves unread for too long is lost, as on a USB port."""

    def __init__(self) -> None:
        self.queued = b""

    def fileno(self) -> int:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def read(self) -> bytes | None:
        """None once the other side has gone."""
        try:
            return self._receive() or None
        except BlockingIOError:
            return b""
        except OSError:
            return None

    def write(self, data: bytes = b"") -> None:
        self.queued = (self.queued + data)[-_MAX_QUEUED:]
        if self.queued:
            with suppress(OSError):
                self.queued = self.queued[self._send(self.queued) :]

    def _receive(self) -> bytes:
        raise NotImplementedError

    def _send(self, data: bytes) -> int:
        raise NotImplementedError


class SocketEnd(End):
    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connection

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()

    def _receive(self) -> bytes:
        return self._socket.recv(_CHUNK)

    def _send(self, data: bytes) -> int:
        return self._socket.send(data)


class PtyEnd(End):
    """A serial port at `path`, which is gone once this is closed."""

    def __init__(self, path: Path) -> None:
        import tty

        super().__init__()
        self._path = path
        self._master, self._slave = os.openpty()  # holding the slave keeps it up between readers
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        path.symlink_to(os.ttyname(self._slave))

    def fileno(self) -> int:
        return self._master

    def close(self) -> None:
        self._path.unlink()
        os.close(self._master)
        os.close(self._slave)

    def write(self, data: bytes = b"") -> None:
        super().write(data)
        self.queued = self.queued[-4096:]  # nobody may have it open; keep the stale tail short

    def _receive(self) -> bytes:
        return os.read(self._master, _CHUNK)

    def _send(self, data: bytes) -> int:
        return os.write(self._master, data)
