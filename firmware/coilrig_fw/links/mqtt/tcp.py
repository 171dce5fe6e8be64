"""A TCP connection, with or without TLS, that never waits for the network."""

import errno
import select
import socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Encryption(Protocol):
        def wrap(self, connected: Any) -> Any: ...

        def shake_hands(self, step: "Callable[[], int | None]") -> "int | None": ...


_NOT_YET = (errno.EAGAIN, errno.EINPROGRESS, 35, 10035)  # the last two: macOS and Windows


class Refused(ValueError):
    """Trying again at once would not help."""


def would_block(error: OSError) -> bool:
    return error.errno in _NOT_YET or type(error).__name__.startswith("SSLWant")


class Connection:
    """Nothing moves until it is up. A failure is an OSError or a ValueError."""

    def __init__(self, address: "Any", tls: "Encryption | None") -> None:
        self._socket: "Any" = socket.socket()
        self._tls = tls
        self._connecting = True
        self._shaking_hands = tls is not None
        try:
            self._socket.setblocking(False)
            self._socket.connect(address)
        except OSError as error:
            if not would_block(error):
                self.close()
                raise

    def read(self, count: int) -> "bytes | None":
        if self._connecting or self._shaking_hands:
            return None
        data: "bytes | None" = self._call("read", "recv", count)
        if data == b"":
            raise ValueError("the broker closed the connection")
        return data

    def write(self, data: bytes) -> "int | None":
        if self._connecting and not self._finish_connecting():
            return None
        if not (self._tls and self._shaking_hands):
            return self._call("write", "send", data)
        # The first write carries the handshake, a step at each call.
        written = self._tls.shake_hands(lambda: self._call("write", "send", data))
        self._shaking_hands = not written
        return written

    def close(self) -> None:
        try:
            self._socket.close()
        except OSError:
            pass

    def _finish_connecting(self) -> bool:
        if not _settled(self._socket):
            return False
        self._connecting = False
        try:
            self._socket.setsockopt(6, getattr(socket, "TCP_NODELAY", 1), 1)
        except OSError:
            pass
        if self._tls:
            self._socket = self._tls.wrap(self._socket)
        return True

    def _call(self, stream_name: str, socket_name: str, argument: "Any") -> "Any":
        """MicroPython's TLS sockets have only the first method, CPython's plain ones the second."""
        method = getattr(self._socket, stream_name, None) or getattr(self._socket, socket_name)
        try:
            return method(argument)
        except OSError as error:
            if would_block(error):
                return None
            raise


def _settled(connecting: "Any") -> bool:
    """True once it has connected, or failed to."""
    if not hasattr(select, "poll"):  # Windows
        ready: "Any" = select.select
        return any(ready([], [connecting], [connecting], 0))
    poller = select.poll()
    poller.register(connecting, select.POLLOUT)
    return bool(poller.poll(0))
