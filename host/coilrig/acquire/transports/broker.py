"""One connection to a broker, driven by the thread that reads it."""

import secrets
import selectors
import socket
import ssl
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, topic_matches_sub
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from coilrig.acquire.secrets import BROKER_PASSWORD, broker_ca, with_login
from coilrig.acquire.transports.base import LinkDown
from coilrig.rig.network import Broker
from coilrig_core import frames

MAX_MESSAGE = frames.MAX_FRAME + 64  # a frame and its seal
_MAX_KEPT = 1 << 17  # of one packet: more than the longest topic that MQTT allows
_MAX_BATCH = 200  # the rest waits in the broker
_MAX_UNSENT = 100
_KEEP_ALIVE_S = 60
_PATIENCE_S = 8.0
_BAD_LOGIN = ("Bad user name or password", "Not authorized")
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class BrokerRefused(LinkDown):
    """The broker is there, and this login or its certificate will not do."""


@dataclass(frozen=True)
class Message:
    topic: str
    payload: bytes
    retained: bool  # the broker kept it from some earlier time


class _BoundedClient(Client):
    """paho would hold all of a message, up to 256 MB, before letting us refuse it."""

    def _sock_recv(self, bufsize: int) -> bytes:
        del self._in_packet["packet"][_MAX_KEPT:]
        return super()._sock_recv(min(bufsize, _MAX_KEPT))


class Connection:
    """Connects and subscribes, or raises LinkDown. Once it has broken, make another.

    `ca` is trusted in place of the authority that `coilrig login` stored.
    """

    def __init__(
        self,
        broker: Broker,
        filters: Sequence[str],
        patience_s: float = _PATIENCE_S,
        *,
        ca: str | None = None,
    ) -> None:
        self._broker = with_login(broker)
        self._filters = filters
        self.too_long = 0
        self._messages: list[Message] = []
        self._verdicts: list[ReasonCode] = []  # on the connection, then on each filter
        self._selector = _Selector()
        self._client = client = _BoundedClient(
            CallbackAPIVersion.VERSION2,
            f"coilrigpc{secrets.token_hex(7)}",
            reconnect_on_failure=False,
        )
        client.connect_timeout = patience_s
        client.max_queued_messages_set(_MAX_UNSENT)
        client.on_connect = lambda _, __, ___, verdict, ____: self._verdicts.append(verdict)
        client.on_subscribe = lambda _, __, ___, verdicts, ____: self._verdicts.extend(verdicts)
        client.on_message = self._take
        if self._broker.user:
            client.username_pw_set(self._broker.user, self._broker.password)
        try:
            self._dial(ca)
            self._await(lambda: bool(self._verdicts), patience_s)
            client.subscribe([(each, 1) for each in filters])
            self._await(lambda: len(self._verdicts) > 1, patience_s)
        except BaseException:
            self.close()
            raise

    def read(self, timeout: float) -> list[Message]:
        """What has come, waiting up to `timeout` for the first."""
        deadline = time.monotonic() + timeout
        while not self._messages:
            left = deadline - time.monotonic()
            self._turn(max(left, 0))
            if left <= 0:
                break
        for _ in range(_MAX_BATCH):
            if not (0 < len(self._messages) < _MAX_BATCH and self._turn(0)):
                break
        messages, self._messages = self._messages, []
        return messages

    def publish(self, topic: str, payload: bytes) -> None:
        """It is dropped if the broker has stopped taking messages."""
        self._client.publish(topic, payload, qos=1)

    def close(self) -> None:
        link = self._client.socket()
        self._client.disconnect()
        if link is not None:
            with suppress(OSError):
                link.close()
        self._selector.close()

    def _dial(self, ca: str | None) -> None:
        broker = self._broker
        try:
            if broker.tls:
                context = ssl.create_default_context(cadata=ca or broker_ca(broker))
                # Python 3.13's strict mode refuses the usual home-made CA, which boards accept.
                context.verify_flags &= ~ssl.VERIFY_X509_STRICT
                self._client.tls_set_context(context)
            self._client.connect(broker.host, broker.port, _KEEP_ALIVE_S)
            link: Any = self._client.socket()
            if link is not None:
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._selector.register(link, selectors.EVENT_READ)
        except ssl.SSLCertVerificationError as error:
            reason = error.verify_message.rstrip(".")
            raise BrokerRefused(
                f"the certificate of {broker} is not accepted ({reason}). "
                "Use the host name that it was made for, and name the authority that signed it: "
                f"coilrig login {broker} --ca FILE"
            ) from error
        except OSError as error:
            raise LinkDown(_explain(broker, error)) from error

    def _await(self, answered: Callable[[], bool], patience_s: float) -> None:
        deadline, broken = time.monotonic() + patience_s, False
        while not (answered() or broken) and (left := deadline - time.monotonic()) > 0:
            del self._messages[_MAX_BATCH:]
            try:
                self._turn(left)
            except LinkDown:
                broken = True
        if refusal := next((each for each in self._verdicts if each.is_failure), None):
            raise BrokerRefused(self._explain_refusal(refusal))
        if not answered():
            what = (
                "closed the connection" if broken else "accepts the connection and does not answer"
            )
            raise LinkDown(
                f"{self._broker} {what}. Check that it is an MQTT broker, and whether this port "
                "is for mqtt:// or mqtts://"
            )

    def _explain_refusal(self, refusal: ReasonCode) -> str:
        broker = self._broker
        if refusal is not self._verdicts[0]:
            return f"{broker} refuses the subscription. Allow coilrig/# in its access list"
        if str(refusal) not in _BAD_LOGIN:
            return f"{broker} refuses the connection ({refusal}). Its log may say why"
        cure = f"Run `coilrig login {broker} --user NAME`"
        if broker.user is None:
            return f"{broker} wants a user and password. {cure}"
        fault = "has no password here" if broker.password is None else "or its password is wrong"
        return (
            f"{broker} refuses the login: user {broker.user} {fault}. "
            f"{cure}, or set {BROKER_PASSWORD}"
        )

    def _turn(self, timeout: float) -> bool:
        """Move bytes both ways. False if none had come."""
        client = self._client
        link = client.socket()
        try:
            if link is None:
                raise ConnectionError
            unsent = client.want_write()
            decrypted = isinstance(link, ssl.SSLSocket) and link.pending()
            readable = decrypted or self._selector.select(min(timeout, 0.01 if unsent else 1))
            if (readable and client.loop_read()) or client.loop_write() or client.loop_misc():
                raise ConnectionError
        except Exception as error:  # paho lets out whatever a malformed packet makes it raise
            raise LinkDown(f"lost the connection to {self._broker}") from error
        return bool(readable)

    def _take(self, _: Client, __: object, message: MQTTMessage) -> None:
        if message.retain and not any(topic_matches_sub(f, message.topic) for f in self._filters):
            return  # amqtt greets a client with what other clients have subscribed to
        if len(message.payload) > MAX_MESSAGE:
            self.too_long += 1
        else:
            self._messages.append(
                Message(message.topic, bytes(message.payload), bool(message.retain))
            )


def _explain(broker: Broker, error: OSError) -> str:
    if isinstance(error, ConnectionRefusedError):
        return (
            f"{broker} refused the connection. Check that the broker runs, on this port, and "
            "listens on the network (Mosquitto 2 needs a `listener` line for that)"
        )
    if isinstance(error, socket.gaierror):
        return f"there is no host named {broker.host}. Check the spelling, and the network"
    if broker.tls and isinstance(error, ssl.SSLError | ConnectionError):
        return f"TLS with {broker} failed ({error}). If this port is not for TLS, write mqtt://"
    return f"cannot reach {broker} ({error}). Check the address, the network and any firewall"
