"""Wires from the emulated Pico's buses and pins to emulated instruments."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from coilrig.emulator.instruments.ads1115 import EmulatedAds1115
from coilrig.emulator.instruments.ds18b20 import OneWireBus
from tools.pico.board import Pico

_UART_TX_INTERRUPT = 1 << 5
_UART_CLOCK_HZ = 48e6  # MicroPython's choice; rp2040py takes it for 125 MHz
_BAUD_TOLERANCE = 0.03
_BURST = 8  # bytes that reach the UART together, which spares the emulator interrupts
_SPI_MODES = (0, 1, 3, 2)  # by rp2040py's own numbers
_SYSTEM_HZ = 125e6
_PIO_CYCLES = 72  # enough for the pulse filter to come to its next wait
_ADC_STEPS = 4096
_ADC_REFERENCE_V = 3.3
_FIRST_ADC_PIN = 26


class SerialInstrument(Protocol):
    def feed(self, data: bytes) -> bytes: ...


class SpiChip(Protocol):
    selected: bool

    @property
    def spi_modes(self) -> tuple[int, ...]: ...

    def select(self, selected: bool) -> None: ...

    def exchange(self, byte: int, /) -> int: ...


class UartWire:
    """Replies arrive at the speed of the line. At another baud rate the instrument hears nothing.

    With `direction_pin` it is an RS-485 transceiver, which sends only while that pin is high and
    receives only while it is low.
    """

    def __init__(
        self,
        pico: Pico,
        number: int,
        instrument: SerialInstrument,
        baud: int,
        direction_pin: int | None = None,
    ) -> None:
        self._pico = pico
        self._uart = pico.mcu.uart[number]
        self._instrument = instrument
        self._baud = baud
        self._direction_pin = direction_pin
        self._reply = bytearray()
        self._alarm = pico.mcu.clock.create_alarm(self._deliver)
        self._uart.on_byte = self._on_byte
        self._uart.check_interrupts = self._check_interrupts

    def _check_interrupts(self) -> None:
        # rp2040py holds the transmit interrupt raised for ever, which hangs machine.UART.
        uart = self._uart
        uart.rp2040.set_interrupt(uart.irq, bool(uart._interrupt_status & uart._interrupt_mask))

    def _on_byte(self, byte: int) -> None:
        self._uart._interrupt_status |= _UART_TX_INTERRUPT
        self._check_interrupts()
        baud = _UART_CLOCK_HZ / (16 * self._uart.baud_divider)
        if abs(baud / self._baud - 1) < _BAUD_TOLERANCE and self._passes(sending=True):
            self._queue(self._instrument.feed(bytes([byte])))

    def _passes(self, *, sending: bool) -> bool:
        return self._direction_pin is None or self._pico.is_high(self._direction_pin) == sending

    def _queue(self, data: bytes) -> None:
        self._reply += data
        if self._reply:
            self._alarm.schedule(_BURST * 10 / self._baud * 1e9)

    def _deliver(self) -> None:
        burst, self._reply = self._reply[:_BURST], self._reply[_BURST:]
        if self._uart.enabled and self._passes(sending=False):
            for byte in burst:
                self._uart.feed_byte(byte)
        self._queue(self._instrument.feed(b""))


def wire_spi(pico: Pico, number: int, chips: Mapping[int, SpiChip]) -> None:
    """`chips` is keyed by chip-select pin. They answer only in the modes of their data sheet."""
    spi = pico.mcu.spi[number]

    def follow(pin: int, chip: SpiChip) -> None:
        pico.mcu.gpio[pin].add_listener(lambda state, _: chip.select(state.name == "LOW"))

    def transmit(byte: int) -> None:
        reply = 0xFF
        for chip in chips.values():
            if chip.selected and _SPI_MODES[spi.spi_mode] in chip.spi_modes:
                reply &= chip.exchange(byte)
        spi.complete_transmit(reply)

    for pin, chip in chips.items():
        follow(pin, chip)
    spi.on_transmit = transmit


def wire_i2c(pico: Pico, number: int, chip: EmulatedAds1115) -> None:
    i2c = pico.mcu.i2c[number]

    def connect(address: int, _: Any) -> None:
        i2c.complete_connect(address == chip.address and chip.start())

    def write(byte: int) -> None:
        chip.write_byte(byte)
        i2c.complete_write(True)

    i2c.on_connect = connect
    i2c.on_write_byte = write
    i2c.on_read_byte = lambda _: i2c.complete_read(chip.read_byte())


def set_volts(pico: Pico, pin: int, volts: float) -> None:
    steps = round(volts / _ADC_REFERENCE_V * _ADC_STEPS)
    pico.mcu.adc.channel_values[pin - _FIRST_ADC_PIN] = min(max(steps, 0), _ADC_STEPS - 1)


def wire_onewire(pico: Pico, pin: int, bus: OneWireBus) -> None:
    """Tells a reset, a 0 and a 1 by how long the Pico holds the line low, as a probe does."""
    gpio = pico.mcu.gpio[pin]
    release = pico.mcu.clock.create_alarm(lambda: gpio.set_input_value(True))
    fell_at: float | None = None

    def hold_low(microseconds: float) -> None:
        gpio.set_input_value(False)
        release.schedule(microseconds * 1e3)

    def follow(state: Any, _: Any) -> None:
        nonlocal fell_at
        if state.name == "LOW":
            fell_at = pico.seconds
            if not bus.offered:
                hold_low(30)
        elif fell_at is not None:
            low_us, fell_at = (pico.seconds - fell_at) * 1e6, None
            if low_us <= 479:  # the Pico times its 480 by a counter of whole microseconds
                bus.slot(int(low_us < 30))
            elif bus.reset():
                hold_low(150)

    gpio.set_input_value(True)
    gpio.add_listener(follow)


def wire_pulses(pico: Pico, pin: int, hertz: float, bounces_s: Sequence[float] = ()) -> None:
    """A square wave. After each edge the level flips again at each of `bounces_s`, an even number.

    The Pico does not step its PIO by the clock, so that is done here, at the pace of the state
    machine that reads the pin.
    """
    gpio, clock = pico.mcu.gpio[pin], pico.mcu.clock
    level, stepped_at = False, 0.0

    def catch_up() -> float:
        """Returns the time of a PIO cycle."""
        nonlocal stepped_at
        for pio in pico._pios:
            for machine in pio.machines:
                if machine.enabled and machine.in_base == pin:
                    cycle_s: float = machine.div_fp / 256 / _SYSTEM_HZ
                    for _ in range(min(int((pico.seconds - stepped_at) / cycle_s), _PIO_CYCLES)):
                        machine.step()
                    pio.check_interrupts()
                    stepped_at = pico.seconds
                    return cycle_s
        return 0.0

    def flip() -> None:
        nonlocal level
        cycle_s = catch_up()
        level = not level
        gpio.set_input_value(level)
        settled.schedule((_PIO_CYCLES + 0.5) * cycle_s * 1e9)

    def edge() -> None:
        flip()
        for alarm, after_s in zip(bouncers, bounces_s, strict=True):
            alarm.schedule(after_s * 1e9)

    settled = clock.create_alarm(catch_up)
    bouncers = [clock.create_alarm(flip) for _ in bounces_s]
    pico.every(0.5 / hertz, edge)
