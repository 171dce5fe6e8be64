"""What a rig needs of a board's MicroPython, lest it read wrongly."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from coilrig.device.flash.ports import INSTALL_MICROPYTHON
from coilrig.device.flash.repl import Runtime
from coilrig.errors import CoilrigError


@dataclass(frozen=True)
class Need:
    platform: str
    version: tuple[int, int]
    reason: str

    def __str__(self) -> str:
        board = "an ESP32" if self.platform == "esp32" else "a Pico"
        return (
            f"on {board} this rig needs MicroPython {self.version[0]}.{self.version[1]} or later: "
            f"{self.reason}"
        )


def needs(config: Mapping[str, Any]) -> list[Need]:
    """Beyond the oldest version that coilrig runs on."""
    found = []
    for source in (each for each in config["sources"] if each["channels"]):
        name = f"sources.{source['name']}"
        if source.get("de") is not None:
            reason = (
                f"before it, the direction pin of {name} drops while the last byte is going out"
            )
            found.append(Need("rp2", (1, 24), reason))
        if source["driver"] == "pulse":
            reason = f"before it there is no hardware counter, and {name} would count too few"
            found.append(Need("esp32", (1, 26), reason))
    return found


def check_needs(config: Mapping[str, Any], runtime: Runtime) -> None:
    pulses = any(each["driver"] == "pulse" and each["channels"] for each in config["sources"])
    chip = runtime.board.replace("-", "").upper()
    if pulses and chip.endswith(("ESP32C2", "ESP32C3")):
        raise CoilrigError(
            f"this board ({runtime.board}) has no pulse counter, and would count too few. Use a "
            "Pico or another ESP32 for a pulse meter. Nothing was changed"
        )
    for need in needs(config):
        if need.platform == runtime.platform and runtime.version < need.version:
            raise CoilrigError(
                f"the board runs MicroPython {runtime.release}, and {need}. Nothing was changed."
                f"\n{INSTALL_MICROPYTHON}"
            )


def radio_warnings(config: Mapping[str, Any], runtime: Runtime) -> list[str]:
    country = (config.get("mqtt") or {}).get("country")
    if not country or runtime.platform != "esp32":
        return []
    return [
        f'an ESP32\'s MicroPython does not pass country = "{country}" on to the radio, which may '
        "miss a network on channel 12 or 13; keep the Wi-Fi on channels 1 to 11"
    ]
