"""A board's buses and pins, as `drivers.base.Port` describes them."""

import machine

from coilrig_fw.ports.base import Port
from coilrig_fw.ports.board.chip import IS_RP2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from coilrig_fw.drivers.base import OneWire, Stream

_RP2_VOLTS_PER_STEP = 3.3 / 65535
_PULLS = {"up": machine.Pin.PULL_UP, "down": machine.Pin.PULL_DOWN, "none": None}


class Buses(Port):
    _pulse_inputs = 0

    def uart(self, settings: "dict[str, Any]") -> "Stream":
        from coilrig_fw.ports.board.uart import Uart

        return Uart(settings)

    def spi(self, settings: "dict[str, Any]") -> machine.SPI:
        pins = {name: machine.Pin(settings[name]) for name in ("sck", "mosi", "miso")}
        phase = settings.get("mode", 1)
        return machine.SPI(settings["spi"], baudrate=1000000, polarity=0, phase=phase, **pins)

    def i2c(self, settings: "dict[str, Any]") -> machine.I2C:
        scl, sda = machine.Pin(settings["scl"]), machine.Pin(settings["sda"])
        return machine.I2C(settings["i2c"], scl=scl, sda=sda, freq=100000)

    def onewire(self, pin: int) -> "OneWire":
        from coilrig_fw.ports.board.one_wire import OneWire

        return OneWire(pin)

    def output(self, pin: int, level: int) -> machine.Pin:
        return machine.Pin(pin, machine.Pin.OUT, value=level)

    def adc(self, pin: int) -> "Callable[[], float]":
        converter: "Any" = machine.ADC(machine.Pin(pin))
        if IS_RP2:
            return lambda: converter.read_u16() * _RP2_VOLTS_PER_STEP
        converter.atten(converter.ATTN_11DB)
        return lambda: converter.read_uv() / 1e6  # with the chip's factory calibration

    def counter(
        self, pin: int, pull: str, debounce_us: int = 10
    ) -> "Callable[[], tuple[int, int]]":
        from coilrig_fw.ports.board.pulses import pulse_input

        self._pulse_inputs += 1
        return pulse_input(self._pulse_inputs - 1, pin, _PULLS[pull], debounce_us)
