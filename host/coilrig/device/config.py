"""The device's config.json: its wiring, which only `coilrig flash` changes."""

from typing import Any

from coilrig.rig.model import Rig
from coilrig.rig.sources import source_settings


def device_config(rig: Rig) -> dict[str, Any]:
    return {
        "format": 1,
        "rig": rig.id,
        "interval_ms": round(rig.device.interval * 1000),
        "alarm_pin": rig.device.alarm_pin,
        "watchdog": rig.device.watchdog,
        "sources": source_settings(rig.sources, rig.channels),
    }
