"""The live page's web server."""

import errno
import ipaddress
import os
import socket
import socketserver
import sys
import threading
import time
from collections.abc import Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qs

from pydantic import ValidationError

from coilrig.errors import CoilrigError
from coilrig.live.actions import MAX_TEXT, Action
from coilrig.live.session import Session
from coilrig.live.trends import SPANS
from coilrig.live.web.guard import SAFETY_HEADERS, Guard
from coilrig.text import to_json

DEFAULT_PORT = 8737

_ASSETS = Path(__file__).parent / "assets"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_TYPES |= {".svg": "image/svg+xml"}
_MAX_BODY = 8192
_MAX_CONNECTIONS = 64
_FAREWELL_S = 2.0  # for an open page to learn that the recording has ended


class LivePage:
    """A context manager that serves `session`. `url` holds the token that allows changes."""

    def __init__(self, session: Session, host: str = "127.0.0.1", port: int | None = None) -> None:
        self._server = server = _listen(host, port)
        address = ipaddress.ip_address(str(server.server_address[0]))
        self.loopback = address.is_loopback
        server.session, server.guard = session, Guard(host, loopback=self.loopback)
        name = socket.gethostname() if address.is_unspecified else host
        name = f"[{name}]" if ":" in name else name
        self.url = f"http://{name}:{server.server_address[1]}/#{server.guard.token}"
        self._thread = threading.Thread(
            target=server.serve_forever, args=(0.1,), name="live page", daemon=True
        )

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        server = self._server
        if time.monotonic() - server.last_asked < _FAREWELL_S:
            time.sleep(_FAREWELL_S)
        server.shutdown()
        server.server_close()


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # where it would let two servers share a port
    request_queue_size = 32
    session: Session
    guard: Guard

    def __init__(self, family: socket.AddressFamily, address: Any) -> None:
        self.address_family = family
        self.files = {f"/{path.name}": path for path in _ASSETS.iterdir() if path.suffix in _TYPES}
        self.files |= {"/": _ASSETS / "index.html", "/plotly.js": _plotly()}
        self.last_asked = float("-inf")
        self._slots = threading.BoundedSemaphore(_MAX_CONNECTIONS)
        super().__init__(address, _Handler)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._slots.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        finally:
            self._slots.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(error := sys.exception(), OSError):  # a page that went away is no news
            self.session.notes.warn(f"the live page could not be answered ({error!r})")


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 15

    def do_GET(self) -> None:
        if refusal := self.server.guard.may_read(self.headers):
            return self._answer({"error": refusal}, HTTPStatus.FORBIDDEN)
        path, _, query = self.path.partition("?")
        session, span = self.server.session, parse_qs(query).get("span", ["all"])[0]
        if path == "/state":
            self.server.last_asked = time.monotonic()
            self._answer(session.state())
        elif path == "/points":
            self._answer(session.points())
        elif path == "/trend" and span in SPANS:
            self._answer(session.trend(span))
        elif path in self.server.files:
            self._send_file(self.server.files[path])
        else:
            self._answer({"error": "no such page"}, HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdigit() and len(length) < 9) or (
            int(length) > _MAX_BODY
        ):
            return self._answer({"error": "too long, or of no length"}, HTTPStatus.BAD_REQUEST)
        body = self.rfile.read(int(length))  # closing with it unread could lose the answer
        if refusal := self.server.guard.may_change(self.headers):
            return self._answer({"error": refusal}, HTTPStatus.FORBIDDEN)
        if self.path != "/action":
            return self._answer({"error": "no such page"}, HTTPStatus.NOT_FOUND)
        try:
            action = Action.model_validate_json(body)
        except ValidationError:
            problem = f"not an action, or its text is over {MAX_TEXT} characters"
            return self._answer({"error": problem}, HTTPStatus.BAD_REQUEST)
        try:
            self._answer({"done": self.server.session.act(action)})
        except CoilrigError as error:  # a sound request, whose answer is no
            self._answer({"error": str(error)})

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is the operator's."""

    def _answer(self, document: Mapping[str, Any], code: HTTPStatus = HTTPStatus.OK) -> None:
        body = to_json(document, indent=None).encode()
        self._begin(code, "application/json", len(body), {"Cache-Control": "no-store"})
        self.wfile.write(body)

    def _send_file(self, path: Path) -> None:
        stat = path.stat()
        headers = {"Cache-Control": "no-cache", "ETag": f'"{stat.st_size}-{stat.st_mtime_ns}"'}
        known = self.headers.get("If-None-Match") == headers["ETag"]
        code = HTTPStatus.NOT_MODIFIED if known else HTTPStatus.OK
        self._begin(code, _TYPES[path.suffix], stat.st_size, headers)
        if not known:
            with path.open("rb") as file:
                self.connection.sendfile(file)

    def _begin(self, code: HTTPStatus, kind: str, size: int, headers: Mapping[str, str]) -> None:
        self.send_response(code)
        content = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(size)}
        for name, value in {**content, **SAFETY_HEADERS, **headers}.items():
            self.send_header(name, value)
        self.end_headers()


def _listen(host: str, port: int | None) -> _Server:
    """Without a port: the usual one, or any that is free."""
    if not host.strip():
        raise CoilrigError("--web-host is empty; give an address of this computer, or 0.0.0.0")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        try:
            return _Server(family, (host, DEFAULT_PORT if port is None else port))
        except OSError:
            if port is not None:
                raise
            return _Server(family, (host, 0))
    except (OSError, TypeError, UnicodeError) as error:
        busy = getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES)
        cure = (
            "choose another --web-port" if busy else "give --web-host an address of this computer"
        )
        where = host if port is None else f"{host} port {port}"
        reason = getattr(error, "strerror", None) or error
        raise CoilrigError(f"cannot serve the live page on {where}: {reason}; {cure}") from error


def _plotly() -> Path:
    """The script that the installed package ships; importing the package itself is slow."""
    spec = find_spec("plotly")
    path = Path(spec.origin).parent / "package_data/plotly.min.js" if spec and spec.origin else None
    if path is None or not path.is_file():
        raise CoilrigError("the live page needs plotly's script; run `pip install -U plotly`")
    return path
