"""The device's config.json: its wiring, which only `coilrig flash` changes."""

from typing import Any

from coilrig.rig.model import Rig
from coilrig.rig.network import Broker
from coilrig.rig.sources import source_settings


def device_config(rig: Rig) -> dict[str, Any]:
    mqtt = rig.mqtt
    network = {"mqtt": mqtt_config(mqtt.address, mqtt.wifi, mqtt.country)} if mqtt else {}
    return {
        "format": 1,
        "rig": rig.id,
        "interval_ms": round(rig.device.interval * 1000),
        "alarm_pin": rig.device.alarm_pin,
        "watchdog": rig.device.watchdog,
        "sources": source_settings(rig.sources, rig.channels),
        **network,
    }


def mqtt_config(
    broker: Broker, wifi: str | None = None, country: str | None = None
) -> dict[str, Any]:
    """Without `wifi`, the device takes its network for granted, as it may on a PC."""
    address = {"host": broker.host, "port": broker.port, "tls": broker.tls, "user": broker.user}
    return {**address, "wifi": wifi, "country": country}
