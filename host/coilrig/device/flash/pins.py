"""What a board's pins cannot do.

Driving one that it needs for itself would crash it at every boot, and an input beyond its
converter or its pulse filter would give no readings.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from coilrig.errors import CoilrigError
from coilrig_fw.drivers.adc import true_range

_OUTPUTS = ("tx", "de", "sck", "mosi", "sda", "scl")
_INPUTS = ("rx", "miso")

_ESP32 = {
    **dict.fromkeys((1, 3), "carries its USB console"),
    **dict.fromkeys(range(6, 12), "is wired to its flash memory"),
}
_ESP32_INPUT_ONLY = range(34, 40)
_ESP32_SHARED_WITH_WIFI = (0, 2, 4, 12, 13, 14, 15, 25, 26, 27)  # its second converter
_ESP32_LONGEST_FILTER_US = 12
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
    if problem := next(_input_problems(config, board), None):
        raise CoilrigError(f"{problem}. Nothing was changed")


def _input_problems(config: Mapping[str, Any], board: str) -> Iterator[str]:
    top_v = true_range(board)[1]
    for source in config["sources"]:
        debounce_us = source.get("debounce_us", 0) if source["channels"] else 0
        if "ESP32" in board and debounce_us > _ESP32_LONGEST_FILTER_US:
            yield (
                f"sources.{source['name']}.debounce is {debounce_us / 1000:g} ms, but an ESP32 "
                f"filters for {_ESP32_LONGEST_FILTER_US / 1000:g} ms at most. Leave it out and put "
                "an RC filter and a Schmitt trigger before the pin, or use a Pico"
            )
        for key, channel in _channels(source) if source["driver"] == "adc" else ():
            if channel["top_v"] > top_v:
                yield (
                    f"{key} puts up to {channel['top_v']:.3g} V on its pin, but this board "
                    f"({board}) reads true only up to {top_v:g} V. Fit a divider or shunt of under "
                    f"{top_v / channel['top_v']:.0%} of the present one, or use an ADS1115"
                )
            on_wifi = board.endswith("with ESP32") and config.get("mqtt")
            if on_wifi and channel["pin"] in _ESP32_SHARED_WITH_WIFI:
                yield (
                    f"{key}.pin is {channel['pin']}, whose converter an ESP32 cannot use while "
                    "Wi-Fi is on. Choose one from 32 to 39"
                )


def _channels(source: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each input of a source, with its key in the rig file."""
    for channel in source["channels"]:
        yield f"channels.{channel['quantity']}", channel
        if "supply" in channel:
            yield f"channels.{channel['quantity']}.supply", source["supplies"][channel["supply"]]


def _pins(config: Mapping[str, Any]) -> Iterator[tuple[str, int, bool]]:
    if config.get("alarm_pin") is not None:
        yield "device.alarm_pin", config["alarm_pin"], True
    for source in config["sources"]:
        for key, channel in _channels(source):
            if channel.get("pin") is not None:
                is_driven = "spi" in source or source["driver"] == "ds18b20"
                yield f"{key}.pin", channel["pin"], is_driven
        for key in _OUTPUTS + _INPUTS:
            if source["channels"] and source.get(key) is not None:
                yield f"sources.{source['name']}.{key}", source[key], key in _OUTPUTS
