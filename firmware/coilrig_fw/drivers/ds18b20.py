"""DS18B20 thermometers, one or several on each 1-Wire pin."""

from binascii import hexlify, unhexlify

from coilrig_core import status
from coilrig_fw.drivers.stepped import Fault, SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import OneWire, Port, Reading
    from coilrig_fw.drivers.stepped import Steps

_SEARCH, _MATCH = 0xF0, b"\x55"
_CONVERT, _READ, _WRITE = b"\x44", b"\xbe", b"\x4e"
# Two alarm limits that nobody would choose, and 12 bits. They are lost with the power, and they
# never go to the probe's EEPROM.
_SET_UP = b"\xa5\x5a\x7f"
_CONVERSION_MS = 750
_JUST_POWERED = (85 * 16, 0x0C)  # with byte 6, which is 0x10 for a measured 85 degC
_FAMILY = 0x28
_MOST_PROBES = 16


def build(settings: "dict[str, Any]", port: "Port") -> "Ds18b20":
    pins = {channel["pin"] for channel in settings["channels"]}
    return Ds18b20(settings, {pin: port.onewire(pin) for pin in pins})


def crc(data: bytes) -> int:
    value = 0
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0x8C if value & 1 else value >> 1
    return value


class Ds18b20(SteppedDriver):
    """A channel with no `rom` reads the one probe on its pin that no other channel names."""

    def __init__(self, settings: "dict[str, Any]", buses: "dict[int, OneWire]") -> None:
        super().__init__(settings)
        self._buses = buses
        self._named = [unhexlify(each["rom"]) for each in settings["channels"] if each["rom"]]
        self._found: "dict[str, bytes]" = {}

    def sample(self) -> "Steps":
        converting = []
        for reading in self.readings:
            bus, rom = self._buses[reading.settings["pin"]], reading.settings["rom"]
            try:
                rom = unhexlify(rom) if rom else (yield from self._lone_probe(reading, bus))
                yield from self._convert(bus, rom)
                converting.append((reading, bus, rom))
            except Fault as fault:
                self._lost(reading, fault)
        if converting:
            yield from self.wait(_CONVERSION_MS)
        for reading, bus, rom in converting:
            try:
                reading.set(_celsius(_scratchpad(bus, rom)))
            except Fault as fault:
                self._lost(reading, fault)
            yield

    def _lost(self, reading: "Reading", fault: Fault) -> None:
        self._found.pop(reading.quantity, None)
        self.fail_one(reading, fault.args[0], fault.args[1])

    def _lone_probe(self, reading: "Reading", bus: "OneWire") -> "Steps":
        if reading.quantity not in self._found:
            roms = [rom for rom in (yield from _search(bus)) if rom not in self._named]
            if len(roms) != 1:
                shown = " ".join(hexlify(rom).decode() for rom in roms)
                raise Fault(status.ABSENT, "found " + (shown or "no DS18B20"))
            self._found[reading.quantity] = roms[0]
        return self._found[reading.quantity]

    def _convert(self, bus: "OneWire", rom: bytes) -> "Steps":
        _command(bus, rom, _WRITE + _SET_UP)
        yield
        _command(bus, rom, _CONVERT)
        busy = not bus.readbit()
        yield
        if not busy:  # then its last result would pass for a new one
            _scratchpad(bus, rom)
            raise Fault(status.SILENT, "the probe does not convert. Is its VDD wired?")


def _command(bus: "OneWire", rom: bytes, command: bytes) -> None:
    if not bus.reset():
        raise Fault(status.ABSENT, "no probe answers on its pin")
    for byte in _MATCH + rom + command:
        bus.writebyte(byte)


def _scratchpad(bus: "OneWire", rom: bytes) -> bytes:
    _command(bus, rom, _READ)
    data = bytes([bus.readbyte() for _ in range(9)])
    if min(data) == 0xFF:
        raise Fault(status.ABSENT, "no probe has its rom")
    if not any(data):  # which has a valid CRC
        raise Fault(status.SHORTED, "the data line stays low")
    if crc(data):
        raise Fault(status.GARBLED, "the probe's CRC is wrong")
    return data


def _celsius(data: bytes) -> float:
    steps = (data[1] << 8 | data[0]) - (0x10000 if data[1] & 0x80 else 0)
    if data[2:5] != _SET_UP or (steps, data[6]) == _JUST_POWERED:
        raise Fault(status.RESET, "the probe lost power")
    if not -55 * 16 <= steps <= 125 * 16:
        raise Fault(status.OVERLOAD, "beyond the probe's range")
    return steps / 16


def _search(bus: "OneWire") -> "Steps":
    """The ROM codes of the DS18B20s on a bus. Where they differ, 0 goes first and 1 later."""
    found: "list[bytes]" = []
    beginnings = [b""]  # of codes not yet followed, a bit to a byte
    while beginnings and len(found) < _MOST_PROBES and bus.reset():
        bits, rom = beginnings.pop(), bytearray(8)
        bus.writebyte(_SEARCH)
        for at in range(64):
            no_zeros, no_ones = bus.readbit(), bus.readbit()
            if at == len(bits):
                if not (no_zeros or no_ones):
                    beginnings.append(bits + b"\x01")
                bits += b"\x01" if no_zeros else b"\x00"
            bus.writebit(bits[at])
            rom[at >> 3] |= bits[at] << (at & 7)
            if at & 7 == 7:
                yield
        if not any(rom):
            raise Fault(status.SHORTED, "the data line stays low")
        if crc(bytes(rom)):
            raise Fault(status.GARBLED, "a ROM code's CRC is wrong")
        found.append(bytes(rom))
    return [code for code in found if code[0] == _FAMILY]
