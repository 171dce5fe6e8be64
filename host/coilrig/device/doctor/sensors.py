"""From the statuses of channels to their likely causes."""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import get_args

from coilrig.device.doctor.findings import ChannelState, Finding
from coilrig.rig.channels import ByteOrder
from coilrig.rig.model import Rig
from coilrig_fw.drivers import rtu

_WIRES = "check the wires at both ends"
_SPI_WIRES = "check the chip's power and its CS, SCK, SDI and SDO wires against the rig file's pins"
# By status, and by driver, bus or signal where that matters.
_ADVICE = {
    ("silent", "34970a"): "the 34970A leaves the factory with GPIB selected: choose RS-232 with "
    "its Interface key. It needs a null-modem (crossed) cable, and a board needs a level shifter "
    "as well. Then check its power, and that its baud and parity are the rig file's and its flow "
    "control XON/XOFF",
    ("garbled", "34970a"): "its baud or parity is not the rig file's (see its Interface key), "
    "or the cable is too long or lacks its ground wire",
    ("refused", "34970a"): "check the channel against the card in its slot: a 34901A has 01 to 20 "
    "and current on 21 and 22, a 34902A 01 to 16, a 34908A 01 to 40",
    ("silent", "modbus"): "check the meter's power, its address, baud and parity, and try "
    "swapping the A and B wires",
    ("garbled", "modbus"): "check baud, parity and stop_bits, the ground wire, and that no two "
    "meters share an address",
    ("refused", "modbus"): "exception 2 is a wrong register: a manual's 40001 is address = 0, "
    'and its 30001 is address = 0 with table = "input". Exception 1 is the wrong table',
    ("silent", "pulse"): "nothing flows, or the meter has no power, or its output needs another "
    "`pull`",
    ("absent", "spi"): _SPI_WIRES,
    ("absent", "max6675"): f"{_SPI_WIRES}. At 0 degC and below this chip looks the same",
    ("garbled", "spi"): "SDI or SDO is not connected, the SPI wires are too long, or it is another "
    "kind of chip",
    ("absent", "ds18b20"): "check the probe's power, and the 4.7 kohm from its data wire to 3.3 V. "
    "Where several were found, give each channel one of them as its `rom`",
    ("silent", "ds18b20"): "it needs all three wires; parasite power is not enough",
    ("garbled", "ds18b20"): "the cable is too long or branched, or its pull-up is too weak",
    ("overload", "pulse"): "shorten the source's `debounce`, or the line is noisy",
    ("overload", "rtd"): "check r0_ohm and reference_ohm against the sensor and the module",
    ("absent", "ads1115"): "check the chip's power, SDA and SCL, and that its ADDR pin gives the "
    "rig file's address",
    ("under-range", "current"): "the loop is broken or has no supply, its polarity is reversed, "
    "or the transmitter signals a failure",
    ("under-range", "voltage"): f"the sensor has no supply, or its span is wrong; {_WIRES}",
    ("under-range", "frequency"): "nothing flows, or the meter gives under 3 Hz",
    ("overload", "thermocouple"): "check the type of thermocouple and its polarity",
    ("open", "rtd"): "the RTD is broken, or has another r0_ohm, or `wires` is not how it is "
    f"connected; {_WIRES}",
    ("open", "thermistor"): f"the thermistor is broken, or on another terminal; {_WIRES}",
    ("shorted", ""): "the sensor's leads touch each other or ground, or water has got in",
    ("supply", ""): "the supply is over 10 % from its nominal_v; check it, and the channel and "
    "divider that `supply` names",
    ("open", ""): f"the thermocouple is broken, or on another terminal; {_WIRES}",
    ("suspect", ""): f"it was open a moment ago, which points to a loose contact; {_WIRES}",
    ("overload", ""): "the signal is beyond the converter's range; check the shunt or divider",
    ("under-range", ""): "the reading is below the channel's `valid` range; check both",
    ("over-range", ""): "the sensor is past its span or shorted, or the rig file's span, shunt or "
    "divider is not the one fitted",
    (
        "reset",
        "",
    ): "it lost its set-up and is being set up again. If this repeats, check its supply",
    ("cold-junction", ""): "the converter is too hot or too cold; move it away from the rig",
    ("voltage-fault", ""): "the sensor touches something live or earthed; use an insulated probe",
    ("not-set", ""): "enter the value with `coilrig set`, or on the live page",
    ("starting", ""): "it has no first reading yet; ask again in a moment",
    ("bus-error", ""): "check the cable, and that the rig file's bus and pins exist on this board",
}
_ANY_FAULT = f"check the sensor's supply, and {_WIRES}"
_PASSING = ("starting", "not-set")
_SCPI_STATUSES = ("silent", "garbled", "refused", "reset")
_DRIVERS = {"thermocouple": "max31856", "rtd": "max31865", "frequency": "pulse", "value": "modbus"}
_SCPI_WORDS = re.compile(r"[A-Z]\?|\(@|instrument|local mode|in the scan")
_CARD_WORDS = re.compile(r"^slot \d|^a (349|DAQM)|sense wires|\(@")
_ONE_WIRE_WORDS = re.compile(r"probe|^found |ROM|data line")
_BELIEVABLE = (1e-6, 1e7)


def sensor_findings(
    channels: Sequence[ChannelState], problems: Mapping[str, str], rig: Rig | None
) -> Iterator[Finding]:
    """One finding for the channels that share a source and a status."""
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for channel in channels:
        driver, said = _origin(channel, problems, rig)
        if order := _wrong_order(channel, said, rig):
            yield order
        elif channel.status != "ok":
            bus = "spi" if driver.startswith("max") else driver
            keys = ((channel.status, key) for key in (driver, bus, channel.signal, ""))
            advice = next((_ADVICE[key] for key in keys if key in _ADVICE), _ANY_FAULT)
            groups[channel.status, said, advice].append(channel.quantity)
    for (status, said, advice), names in groups.items():
        message = f"{', '.join(names)}: {status}" + f" ({said})" * bool(said)
        needed = rig is not None and not set(names).isdisjoint(rig.required)
        passing = status in _PASSING and not needed
        yield Finding(status, "warning" if passing else "fault", message, advice, tuple(names))


def rig_findings(rig: Rig) -> Iterator[Finding]:
    """What no status can show."""
    channels = rig.channels.items()
    names = tuple(
        n for n, each in channels if each.signal == "rtd" and each.source and not each.wires
    )
    if names:
        yield Finding(
            "rtd-leads",
            "warning",
            f"{', '.join(names)}: read with two wires, so the leads count as sensor",
            "on a Pt100, each 0.1 ohm reads as 0.26 K. Write `wires` as it is connected",
            names,
        )


def _origin(channel: ChannelState, problems: Mapping[str, str], rig: Rig | None) -> tuple[str, str]:
    """The channel's driver, guessed if there is no rig file, and what it says of the channel."""
    own = rf"\b{channel.quantity}: ([^;]*)"
    said = next((found[1] for text in problems.values() if (found := re.search(own, text))), "")
    if rig is not None:
        source = rig.channels[channel.quantity].source or ""
        whole = problems.get(source[:20], "")
        of_others = any(whole.startswith(f"{name}: ") for name in rig.channels)
        shared = channel.status in (*_SCPI_STATUSES, "absent", "bus-error") and not of_others
        return rig.sources[source].driver, said or whole * shared
    if _CARD_WORDS.search(said):
        return "34970a", said
    if _ONE_WIRE_WORDS.search(said):
        return "ds18b20", said
    scpi = next(filter(_SCPI_WORDS.search, problems.values()), "")
    if scpi and not said and channel.status in _SCPI_STATUSES and channel.signal != "value":
        return "34970a", scpi
    return _DRIVERS.get(channel.signal, "ads1115"), said


def _wrong_order(channel: ChannelState, said: str, rig: Rig | None) -> Finding | None:
    """A float in the wrong byte order is mostly absurd, and often sensible in just one other."""
    place = rig.channels[channel.quantity].modbus if rig else None
    if quoted := re.match(r"0x([0-9A-F]{8}) as ([A-D]{4})", said):
        data, stated = bytes.fromhex(quoted[1]), quoted[2]
    elif place and place.type == "float32" and channel.raw and not _believable(channel.raw):
        packed, stated = struct.pack(">f", channel.raw), place.order
        data = bytes(packed["ABCD".index(letter)] for letter in stated)
    else:
        return None
    others = []
    for order in get_args(ByteOrder):
        with suppress(ValueError):
            if _believable(value := rtu.decode(data, {"type": "float32", "order": order})):
                others.append(f'order = "{order}" gives {value:.6g}')
    return Finding(
        "modbus-order",
        "fault",
        f"{channel.quantity}: the registers 0x{data.hex().upper()} make no sense as {stated}",
        f"compare with the meter's display: {', '.join(others)}"
        if others
        else "no byte order helps: check the address and type, and the meter's own display",
        (channel.quantity,),
    )


def _believable(value: float) -> bool:
    return _BELIEVABLE[0] < abs(value) < _BELIEVABLE[1]
