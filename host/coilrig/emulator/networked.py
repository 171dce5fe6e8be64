"""An emulated rig that also talks to an MQTT broker."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from coilrig.acquire.client import Client, NoAnswer, Refused
from coilrig.acquire.secrets import CONFIG_DIR, link_secrets, with_login
from coilrig.acquire.transports.broker import Connection
from coilrig.acquire.transports.mqtt import MqttTransport, says_online
from coilrig.bundle.config import mqtt_config
from coilrig.emulator.broker import EmbeddedBroker
from coilrig.emulator.device import EmulatedDevice
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig
from coilrig.rig.network import Broker
from coilrig_core import topics

_PATIENCE_S = 3.0
_RETAINED_S = 0.2


class NetworkedDevice(EmulatedDevice):
    """`source` is its MQTT URL and `cable` its serial port. Its key is stored, as by a flash."""

    def __init__(
        self,
        rig: Rig,
        broker: Broker,
        *,
        rig_id: str | None = None,
        config: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        self.rig_id, login = rig_id or rig.id, with_login(broker)
        config = {"rig": self.rig_id, "mqtt": mqtt_config(login), **(config or {})}
        super().__init__(rig, config=config, secrets=link_secrets(self.rig_id, login), **options)
        self.cable, self.source = self.source, broker.source(self.rig_id)


@contextmanager
def on_own_broker(rig: Rig, rate: float, **options: Any) -> Iterator[NetworkedDevice]:
    """A running device behind an embedded broker, with a key that is not kept."""
    before = os.environ.get(CONFIG_DIR, "")
    with tempfile.TemporaryDirectory(prefix="coilrig-") as keys, EmbeddedBroker() as broker:
        os.environ[CONFIG_DIR] = keys
        try:
            with NetworkedDevice(rig, broker.address, rate=rate, tcp=0, **options) as device:
                yield device
        finally:
            os.environ[CONFIG_DIR] = before


def check_id_is_free(broker: Broker, rig_id: str) -> None:
    """Emulated samples must never reach the run file of a real rig. Raises LinkDown too."""
    connection = Connection(broker, [topics.topic(rig_id, topics.STATUS)], _PATIENCE_S)
    try:
        if not any(map(says_online, connection.read(_RETAINED_S))):
            return
    finally:
        connection.close()
    try:
        with Client(MqttTransport(broker, rig_id), patience_s=_PATIENCE_S) as client:
            client.fetch_status()
    except NoAnswer:
        return
    except Refused:
        pass
    raise CoilrigError(
        f"a device already answers as {rig_id} on {broker}. Give the emulated one another id: "
        f"--mqtt {broker}/ANOTHER-ID"
    )
