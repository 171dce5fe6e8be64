"""A 1-Wire bus on a pin, through the time slots that every MicroPython has built in."""

import _onewire
import machine


class OneWire:
    def __init__(self, number: int) -> None:
        self._pin = machine.Pin(number, machine.Pin.OPEN_DRAIN, machine.Pin.PULL_UP, value=1)

    def reset(self) -> bool:
        return bool(_onewire.reset(self._pin))

    def readbit(self) -> int:
        return int(_onewire.readbit(self._pin))

    def readbyte(self) -> int:
        return int(_onewire.readbyte(self._pin))

    def writebit(self, bit: int) -> None:
        _onewire.writebit(self._pin, bit)

    def writebyte(self, byte: int) -> None:
        _onewire.writebyte(self._pin, byte)
