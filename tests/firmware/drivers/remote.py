"""Runs the drivers on a simulated clock. This file runs on MicroPython and on CPython.

Every bus operation is a `call` to the test's process, where the emulated chips are.
"""

import json
import sys
from binascii import hexlify, unhexlify

from coilrig_fw import ticks, wiring

_LONGEST_SAMPLE_MS = 60000


class Drivers:
    def __init__(self, call):
        self._call = call
        self._drivers = []
        self._elapsed_ms = 0

    def call(self, *request):
        reply = self._call([self._elapsed_ms, request])
        if isinstance(reply, dict):
            raise OSError(reply["errno"])
        return reply

    def build(self, sources, board=""):
        self._drivers = wiring.build_drivers(sources, _Port(self.call, board))

    def enter(self, quantity, value):
        return self._drivers[0].enter(quantity, float(value))

    def sample(self, pause_ms):
        self._elapsed_ms += pause_ms
        began = self._elapsed_ms
        for driver in self._drivers:
            driver.start(self._now())
        waiting = self._drivers
        while waiting:
            waiting = [driver for driver in waiting if not driver.poll(self._now())]
            self._elapsed_ms += 1 + (self._elapsed_ms - began) // 200
            if self._elapsed_ms - began > _LONGEST_SAMPLE_MS:
                raise RuntimeError("a driver never finishes")
        readings = [reading for driver in self._drivers for reading in driver.readings]
        return {
            "readings": {each.quantity: [each.status, each.value] for each in readings},
            "problems": {driver.name: driver.problem for driver in self._drivers},
            "took_ms": self._elapsed_ms - began,
        }

    def _now(self):
        return ticks.add(ticks.MASK - 100, self._elapsed_ms)  # wraps in the first sample


class _Bus:
    def __init__(self, call, number):
        self._call = call
        self._number = number

    def read(self, count):
        return unhexlify(self._call("uart_read", self._number, count)) or None

    def write(self, data):
        return self._call("uart_write", self._number, hexlify(data).decode())

    def write_readinto(self, sent, received):
        received[:] = unhexlify(self._call("spi", hexlify(sent).decode()))

    def readfrom_mem(self, address, register, count):
        return unhexlify(self._call("i2c_read", address, register, count))

    def writeto_mem(self, address, register, data):
        self._call("i2c_write", address, register, hexlify(data).decode())

    def value(self, level):
        self._call("output", self._number, level)


class _OneWire(_Bus):
    def reset(self):
        return self._call("onewire_reset", self._number)

    def readbit(self):
        return self._call("onewire_slots", self._number, 1, 1)

    def readbyte(self):
        return self._call("onewire_slots", self._number, 0xFF, 8)

    def writebit(self, bit):
        self._call("onewire_slots", self._number, bit, 1)

    def writebyte(self, byte):
        self._call("onewire_slots", self._number, byte, 8)


class _Port:
    def __init__(self, call, board):
        self._call = call
        self.board = board

    def onewire(self, pin):
        return _OneWire(self._call, pin)

    def uart(self, settings):
        return _Bus(self._call, settings["uart"])

    def spi(self, settings):
        self._call("spi_mode", settings.get("mode", 1))
        return _Bus(self._call, settings["spi"])

    def i2c(self, settings):
        return _Bus(self._call, settings["i2c"])

    def output(self, pin, level):
        self._call("output", pin, level)
        return _Bus(self._call, pin)

    def adc(self, pin):
        return lambda: self._call("adc", pin)

    def counter(self, pin, pull, debounce_us=10):
        return lambda: self._call("counter", pin)


def _ask(kind, message):
    sys.stdout.write(json.dumps([kind, message]) + "\n")
    return json.loads(sys.stdin.readline() or "null")


if __name__ == "__main__":
    drivers = Drivers(lambda request: _ask("call", request))
    order = _ask("result", None)
    while order:
        order = _ask("result", getattr(drivers, order[0])(*order[1:]))
