"""Pins that a board needs for itself. Driving one of them would crash it at every boot."""

from collections.abc import Iterator, Mapping
from typing import Any

from coilrig.errors import CoilrigError

_OUTPUTS = ("tx", "de", "sck", "mosi", "sda", "scl")
_INPUTS = ("rx", "miso")

_ESP32 = {
    **dict.fromkeys((1, 3), "carries its USB console"),
    **dict.fromkeys(range(6, 12), "is wired to its flash memory"),
}
_ESP32_INPUT_ONLY = range(34, 40)
_PICO_W = dict.fromkeys((23, 24, 25, 29), "is wired to its radio")


def check_pins(config: Mapping[str, Any], board: str) -> None:
    """`board` is MicroPython's own name for it, such as "Raspberry Pi Pico W with RP2040"."""
    plain_esp32 = board.endswith("with ESP32")
    taken = _ESP32 if plain_esp32 else _PICO_W if "Pico W" in board or "Pico 2 W" in board else {}
    for key, pin, is_output in _pins(config):
        reason = taken.get(pin)
        if plain_esp32 and is_output and pin in _ESP32_INPUT_ONLY:
            reason = "can only be an input"
        if reason:
            raise CoilrigError(
                f"{key} is {pin}, but on this board ({board}) pin {pin} {reason}. Choose another "
                "in the rig file; docs/hardware.md lists pins that work. Nothing was changed"
            )


def _pins(config: Mapping[str, Any]) -> Iterator[tuple[str, int, bool]]:
    if config.get("alarm_pin") is not None:
        yield "device.alarm_pin", config["alarm_pin"], True
    for source in config["sources"]:
        for channel in source["channels"]:
            if channel.get("pin") is not None:
                is_chip_select = source["driver"] == "max31856"
                yield f"channels.{channel['quantity']}.pin", channel["pin"], is_chip_select
        for key in _OUTPUTS + _INPUTS:
            if source["channels"] and source.get(key) is not None:
                yield f"sources.{source['name']}.{key}", source[key], key in _OUTPUTS
