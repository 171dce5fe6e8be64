"""Where an instrument is: on a serial port, on the network, or behind VISA."""

import re
from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlsplit

from coilrig.errors import CoilrigError

_MODELS = ("34970a", "34972a", "daq970a", "daq973a")
_VISA = re.compile(r"(GPIB|USB|TCPIP)\d*::", re.IGNORECASE)
_SERIAL = re.compile(r"COM\d+$|/|\\|ASRL\d*.*::", re.IGNORECASE)
_SCPI_PORT = 5025


@dataclass(frozen=True)
class Address:
    link: Literal["serial", "lan", "visa"]
    port: str  # as pyserial or pyvisa opens it


def names_an_instrument(source: str) -> bool:
    model, colon, _ = source.partition(":")
    return bool(colon and model.lower() in _MODELS) or bool(_VISA.match(source))


def parse_address(source: str) -> Address:
    """From 34970a:COM3, 34972a:HOST, or a VISA resource with or without a model before it."""
    model, _, place = ("", "", source) if _VISA.match(source) else source.partition(":")
    if not place:
        raise CoilrigError(
            "name the instrument's port, as in 34970a:COM3, 34970a:/dev/ttyUSB0, "
            "34972a:192.168.1.20 or 34970a:GPIB0::9::INSTR"
        )
    if _VISA.match(place):
        return Address("visa", place)
    if model.lower() == "34970a":
        on_lan = place.startswith("socket://") and place.endswith(f":{_SCPI_PORT}")
        return Address("lan" if on_lan else "serial", place)
    return Address("lan", _socket_url(model, place))


def _socket_url(model: str, place: str) -> str:
    cure = (
        f"Give its host name or IP address, as in {model}:192.168.1.20, or for USB its VISA "
        f"address, as in {model}:USB0::0x0957::0x2007::MY12345678::INSTR"
    )
    if _SERIAL.match(place):
        raise CoilrigError(f"a {model.upper()} has no serial port. {cure}")
    try:
        parts = urlsplit("//" + place.removeprefix("socket://"))
        port = parts.port
    except ValueError as error:
        raise CoilrigError(f"{place!r} is not an address ({error}). {cure}") from error
    if not parts.hostname or parts.path or parts.query or parts.username:
        raise CoilrigError(f"{place!r} is not an address. {cure}")
    return f"socket://{parts.netloc}" + ("" if port else f":{_SCPI_PORT}")
