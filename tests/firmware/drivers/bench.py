"""A bench of emulated chips, read by the firmware's drivers as a rig file sets them up."""

import errno
import json
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import coilrig_core
import coilrig_fw
from coilrig.rig.loader import parse_rig
from coilrig.rig.sources import source_settings
from coilrig_core import status
from tests.firmware.drivers import remote

_LONGEST_BURST = 64  # bus operations in one turn of the loop
HEAD = """
id = "bench"
service = "condenser"

[geometry]
tube_inner_diameter = "6.22 mm"
tube_outer_diameter = "9.52 mm"
shell_inner_diameter = "15.75 mm"
length = "3.5 m"
wall_conductivity = "16.3 W/(m K)"
"""


class MicroPython:
    """`remote.Drivers` in the real interpreter, with a heap smaller than a Pico's."""

    def __init__(self, call):
        program = shutil.which("micropython", path=Path(sys.executable).parent)
        if program is None:
            pytest.skip("MicroPython has no wheel for this platform")
        trees = (str(Path(package.__file__).parents[1]) for package in (coilrig_core, coilrig_fw))
        self._call = call
        self._process = subprocess.Popen(
            [program, "-X", "heapsize=200k", remote.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env={**os.environ, "MICROPYPATH": ":".join(trees)},
        )
        self._result()

    def __getattr__(self, name):
        return lambda *arguments: self._send([name, *arguments]) or self._result()

    def close(self):
        self._process.kill()
        self._process.communicate()

    def _send(self, message):
        print(json.dumps(message), file=self._process.stdin, flush=True)

    def _result(self):
        while True:
            line = self._process.stdout.readline()
            assert line.startswith("["), line + self._process.stdout.read()
            kind, message = json.loads(line)
            if kind == "result":
                return message
            self._send(self._call(message))


class Bench:
    """Plug parts into the dictionaries, `wire` a rig file's sections, then `read`."""

    def __init__(self, runtime):
        self.uarts = {}  # by number: anything with feed(bytes) -> bytes
        self.spi_chips = {}  # by chip-select pin
        self.i2c_chips = []
        self.onewires = {}  # by pin
        self.board = ""
        self.volts = {}  # by pin: a function of seconds
        self.counters = {}  # by pin: a function of seconds, giving (count, seconds of last edge)
        self.seconds = 0.0
        self.drivers = runtime(self._serve)
        self._received = defaultdict(bytes)
        self._burst = 0

    def clock(self):
        return self.seconds

    def wire(self, sections, head=HEAD):
        self.rig = parse_rig(head + sections)
        self.drivers.build(source_settings(self.rig.sources, self.rig.channels), self.board)

    def read(self, after_s=2.0):
        """One sample: each quantity's raw value, or the name of its status."""
        sample = self.drivers.sample(int(after_s * 1000))
        self.problems, self.took_ms = sample["problems"], sample["took_ms"]
        for code, value in sample["readings"].values():
            assert (value is None) == (code != status.OK)
        return {
            name: status.name(code) if code else value
            for name, (code, value) in sample["readings"].items()
        }

    def _serve(self, request):
        milliseconds, (operation, *arguments) = request
        self._burst = self._burst + 1 if self.seconds == milliseconds / 1000 else 1
        assert self._burst <= _LONGEST_BURST, "a driver waits on its bus instead of yielding"
        self.seconds = milliseconds / 1000
        try:
            return getattr(self, "_" + operation)(*arguments)
        except OSError as error:
            return {"errno": error.errno}

    def _uart_write(self, number, data):
        taken = bytes.fromhex(data)[:32]  # a full transmit buffer takes only part
        self._received[number] += self.uarts[number].feed(taken)
        return len(taken)

    def _uart_read(self, number, count):
        waiting = self._received[number] + self.uarts[number].feed(b"")
        self._received[number] = waiting[count:]
        return waiting[:count].hex()

    def _output(self, pin, level):
        if pin not in self.spi_chips:
            raise OSError(errno.EINVAL, "no such pin")
        self.spi_chips[pin].select(not level)

    def _spi_mode(self, mode):
        self._mode = mode

    def _onewire_reset(self, pin):
        return self.onewires[pin].reset()

    def _onewire_slots(self, pin, bits, count):
        return sum(self.onewires[pin].slot(bits >> at & 1) << at for at in range(count))

    def _spi(self, data):
        (chip,) = (chip for chip in self.spi_chips.values() if chip.selected)
        assert self._mode in chip.spi_modes
        return bytes(map(chip.exchange, bytes.fromhex(data))).hex()

    def _addressed(self, address):
        for chip in self.i2c_chips:
            if chip.address == address and chip.start():
                return chip
        raise OSError(errno.EIO, "no acknowledgement")

    def _i2c_write(self, address, register, data):
        chip = self._addressed(address)
        for byte in (register, *bytes.fromhex(data)):
            chip.write_byte(byte)

    def _i2c_read(self, address, register, count):
        self._i2c_write(address, register, "")
        chip = self._addressed(address)
        return bytes(chip.read_byte() for _ in range(count)).hex()

    def _adc(self, pin):
        return self.volts[pin](self.seconds)

    def _counter(self, pin):
        count, edge_s = self.counters[pin](self.seconds)
        return [(count - 5) % 2**30, round(edge_s * 1e6 - 1e6) % 2**30]  # both wrap early on
