"""A device behind an MQTT broker."""

import hmac
import json
from contextlib import suppress

from coilrig.acquire.secrets import rig_key
from coilrig.acquire.transports.base import LinkDown, Transport
from coilrig.acquire.transports.broker import Connection, Message
from coilrig.errors import CoilrigError
from coilrig.rig.model import RIG_ID
from coilrig.rig.network import Broker, parse_mqtt_url
from coilrig_core import frames, topics
from coilrig_core.auth import SEAL_BYTES, Signer

EVERY_RIG = "+"


def open_mqtt(url: str) -> "MqttTransport":
    """A transport, yet to be opened, for mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]/RIG_ID."""
    broker, rig_id = parse_mqtt_url(url)
    if rig_id == EVERY_RIG:
        raise CoilrigError(f"only `coilrig record` follows many rigs; name one: {broker}/RIG_ID")
    if not RIG_ID.fullmatch(rig_id):
        raise CoilrigError(f"end the URL with the `id` in the rig's file: {broker}/RIG_ID")
    return MqttTransport(broker, rig_id)


def says_online(message: Message) -> bool | None:
    """What a message on a status topic claims; None if it is not a status."""
    with suppress(ValueError, RecursionError, TypeError, KeyError):
        return json.loads(message.payload)["online"] is True
    return None


def no_key_advice(rig_id: str) -> str:
    return (
        f"this computer has no key for {rig_id}, so it can neither change the device nor "
        "acknowledge its samples, which the device keeps meanwhile. Where it was flashed, run "
        f"`coilrig key {rig_id} --export FILE`; then here, `coilrig key {rig_id} --import FILE`"
    )


class MqttTransport(Transport):
    """Only frames that the device has just sent come out of `read`, and never retained ones.

    Where the rig's key is held, they must also bear its seal.
    """

    def __init__(self, broker: Broker, rig_id: str) -> None:
        self.name = f"{broker}/{rig_id}"
        self.signer = Signer(rig_id, rig_key(rig_id))
        self._broker, self._rig_id = broker, rig_id
        self._frames, self._commands, self._status = (
            topics.topic(rig_id, leaf) for leaf in (topics.FRAMES, topics.COMMANDS, topics.STATUS)
        )
        self._connection: Connection | None = None
        self._online: bool | None = None  # by the broker, which may be out of date

    def open(self) -> None:
        if self._connection is None:
            self.signer = Signer(self._rig_id, rig_key(self._rig_id))  # a flash may have changed it
            self._online = None
            self._connection = Connection(self._broker, [self._frames, self._status])

    def read(self, timeout: float) -> list[bytes]:
        connection = self._opened()
        try:
            messages = connection.read(timeout)
        except LinkDown:
            self.close()
            raise
        finally:
            self.rejected += connection.too_long
            connection.too_long = 0
        lines = []
        for message in messages:
            if message.topic == self._status:
                self._online = says_online(message)
            elif not message.retained and self._is_genuine(message.payload):
                lines.append(message.payload[SEAL_BYTES:])
            else:
                self.rejected += 1
        return lines

    def write(self, line: bytes) -> None:
        self._opened().publish(self._commands, line)

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def require_key(self) -> None:
        if not self.signer.has_key:
            raise CoilrigError(no_key_advice(self._rig_id))

    def silence_advice(self) -> str:
        if self._online is None:
            return (
                f"The broker knows no rig called {self._rig_id}. Check the `id` and [mqtt] in its "
                "rig file; over USB, `coilrig status` says why a device is not on the network"
            )
        if not self._online:
            return "The broker reports it offline. Check its power and its Wi-Fi"
        return (
            "The broker last saw it online. It may have just lost power or Wi-Fi, or the broker's "
            f"access list may keep this user from {self._frames} or {self._commands}"
        )

    def _is_genuine(self, payload: bytes) -> bool:
        frame = payload[SEAL_BYTES:]
        if not self.signer.has_key or hmac.compare_digest(self.signer.seal(frame), payload):
            return True
        # A reply is signed in itself, and one with a bad signature tells the client of a wrong key.
        decoded = frames.decode(frame)
        return decoded is not None and decoded[0] == frames.REPLY

    def _opened(self) -> Connection:
        if self._connection is None:
            raise LinkDown(f"lost the connection to {self._broker}")
        return self._connection
