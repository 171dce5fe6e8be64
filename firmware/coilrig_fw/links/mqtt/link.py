"""Frames through an MQTT broker. Every fault takes one path: drop all, pause, and dial again."""

import errno
import gc
import os
import socket
from binascii import crc32

from coilrig_core import frames, topics
from coilrig_fw import ticks
from coilrig_fw.links.base import Link
from coilrig_fw.links.mqtt import packets
from coilrig_fw.links.mqtt.session import KEEP_ALIVE_S, Session
from coilrig_fw.links.mqtt.tcp import Connection, Refused
from coilrig_fw.links.mqtt.values import values_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from coilrig_core.auth import Signer
    from coilrig_fw.bundle_store import BundleStore
    from coilrig_fw.links.mqtt.dns import Lookup
    from coilrig_fw.links.mqtt.tls import Clock, Tls
    from coilrig_fw.links.wifi import Wifi

    class Owner(Protocol):
        rig_id: str
        signer: Signer
        bundles: BundleStore

        def announce(self) -> None: ...


_FIRST_PAUSE_MS, _LAST_PAUSE_MS = 250, 5000
_LAST_REFUSED_PAUSE_MS = 60000
_STABLE_MS = 10000  # a connection that lasted this long has earned a quick first retry
_FAILURES_BEFORE_REJOIN = 20  # a radio can believe itself joined when it is not
_RETAINED_STATUS_MS = 9000
_VALUES_MS = 900
_OFFLINE = b'{"online": false}'


class MqttLink(Link):
    """`settings` is config.json's `mqtt` entry, and `secrets` is secrets.json."""

    name = "mqtt"
    trusted = False
    resend_ms = 2500  # a late acknowledgement means a busy recorder, which repeats would swamp

    def __init__(
        self, app: "Owner", port: "Clock", settings: "dict[str, Any]", secrets: "dict[str, Any]"
    ) -> None:
        self._app = app
        self._host: str = settings["host"]
        self._port: int = settings["port"]
        self._frames, self._commands, self._status, self._values = (
            topics.topic(app.rig_id, leaf).encode()
            for leaf in (topics.FRAMES, topics.COMMANDS, topics.STATUS, topics.VALUES)
        )
        user, password = settings["user"], secrets.get("mqtt_password")
        self._hello = packets.connect(
            client_id(app.rig_id),
            KEEP_ALIVE_S,
            (self._status, _OFFLINE),
            user and user.encode(),
            password and password.encode(),
        )
        self._wifi: "Wifi | None" = None
        self._tls: "Tls | None" = None
        self._lookup: "Lookup | None" = None
        self._connection: "Connection | None" = None
        self._session: "Session | None" = None
        self._now = self._began = self._status_at = self._values_at = ticks.now()
        self._pause_ms = self._failures = 0
        self._online = False
        self.problem = "connecting"
        self._usable = self._prepare(port, settings, secrets)

    def _prepare(
        self, port: "Clock", settings: "dict[str, Any]", secrets: "dict[str, Any]"
    ) -> bool:
        """A board that cannot have a network still samples, and says why over its cable."""
        try:
            if not self._app.signer.has_key:
                raise ValueError("secrets.json has no key; flash again")
            if settings["tls"]:
                from coilrig_fw.links.mqtt.tls import Tls

                self._tls = Tls(self._host, secrets["ca"], secrets["flashed"], port)
            if settings["wifi"]:
                from coilrig_fw.links.wifi import Wifi

                self._wifi = Wifi(settings["wifi"], secrets["wifi_password"], settings["country"])
        except (ImportError, KeyError, OSError, RuntimeError, ValueError, MemoryError) as error:
            self.problem = "cannot start: %r" % error
            return False
        return True

    def poll(self, now: int) -> None:
        self._now = now
        if not self._usable:
            return
        try:
            if self._wifi and not self._wifi.poll(now):
                self._hang_up(self._wifi.problem)
            elif self._session:
                self._converse(self._session)
            elif not 0 <= ticks.diff(now, self._began) < self._pause_ms:
                self._dial()
        except (OSError, ValueError, MemoryError) as error:
            self._fail(error)

    def receive(self) -> "bytes | None":
        return self._session.lines.pop(0) if self._session and self._session.lines else None

    def send(self, line: bytes) -> bool:
        session, kind = self._session, frames.kind_of(line)
        # A sample can be sent again, and a reply must fit.
        if session is None or not session.has_room(len(line), kind != frames.SAMPLE):
            return False
        if kind == frames.STATUS and self._is_due(self._status_at, _RETAINED_STATUS_MS):
            self._status_at = self._now
            body = line[line.find(b"{") + 1 : line.rfind(b"*")]
            session.publish(self._status, b'{"online": true, ' + body, True)
            if not session.has_room(len(line)):
                return False
        session.publish(self._frames, self._app.signer.seal(line))
        return True

    def busy(self) -> bool:
        return self._session is not None and self._session.moving

    def show(self, record: bytes, now: int) -> None:
        if self._online and self._session and self._is_due(self._values_at, _VALUES_MS):
            self._values_at = self._now
            monitor = self._app.bundles.monitor
            values = values_json(self._app.rig_id, record, monitor.values if monitor else {})
            if self._session.has_room(len(values)):
                self._session.publish(self._values, values)

    def _is_due(self, last: int, period_ms: int) -> bool:
        return not 0 <= ticks.diff(self._now, last) < period_ms

    def _dial(self) -> None:
        host: "str | None" = self._host
        if self._wifi and not self._host.replace(".", "").isdigit():
            from coilrig_fw.links.mqtt.dns import Lookup

            self._lookup = self._lookup or Lookup(self._host, self._wifi.name_server(), self._now)
            host = self._lookup.poll(self._now)
        if host is None:
            return
        self._hang_up(self.problem)
        if self._tls:
            gc.collect()  # it needs its buffers in one piece
        address = socket.getaddrinfo(host, self._port, socket.AF_INET)[0][-1]
        self._connection = Connection(address, self._tls)
        self._session = Session(self._connection, self._hello, self._commands, self._now)
        self._began = self._now

    def _converse(self, session: Session) -> None:
        session.poll(self._now)
        self.rejected += session.rejected
        session.rejected = 0
        if self._online:
            if ticks.diff(self._now, self._began) > _STABLE_MS:
                self._failures = 0
        elif session.ready:
            self._online, self.problem = True, ""
            self._status_at = ticks.add(self._now, -_RETAINED_STATUS_MS)
            self._values_at = self._status_at
            self._app.announce()

    def _fail(self, error: BaseException) -> None:
        self._hang_up(_explain(error))
        self._failures += 1
        refused = isinstance(error, Refused)
        longest = _LAST_REFUSED_PAUSE_MS if refused else _LAST_PAUSE_MS
        pause = min(_FIRST_PAUSE_MS << min(self._failures - 1, 10), longest)
        # An uneven pause keeps a room full of rigs from dialling all at once.
        self._began, self._pause_ms = self._now, pause + pause * os.urandom(1)[0] // 1024
        if self._wifi and not refused and self._failures % _FAILURES_BEFORE_REJOIN == 0:
            self._wifi.leave(self._now, self.problem)

    def _hang_up(self, problem: str) -> None:
        """With no DISCONNECT, so that the broker publishes the will."""
        for opened in (self._lookup, self._connection):
            if opened:
                opened.close()
        self._lookup = self._connection = self._session = None
        self._online, self.problem = False, problem


def client_id(rig_id: str) -> bytes:
    """Up to 23 letters and digits, which is all that a broker must accept (MQTT 3.1.1, 3.1.3.1)."""
    plain = "".join([letter for letter in rig_id if letter.isalpha() or letter.isdigit()])
    return ("coilrig%s%08x" % (plain[:8], crc32(rig_id.encode()))).encode()


def _explain(error: BaseException) -> str:
    code = error.args[0] if isinstance(error, OSError) and error.args else None
    if code in (errno.ECONNREFUSED, errno.ECONNRESET):  # lwIP reports a refusal as a reset
        return "the broker refused or dropped the connection"
    if code in (errno.EHOSTUNREACH, errno.ETIMEDOUT, errno.ECONNABORTED):
        return "the broker is out of reach"
    return str(error) if isinstance(error, ValueError) else repr(error)
