"""Counting pulses in hardware, which also filters them.

Interrupts are off while the flash is written, and edges counted by a handler would be lost
then: the flow would read low. So the handler only notes the time, where there is a counter.
"""

import time

import machine

from coilrig_fw.ports.board.chip import IS_RP2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MASK = 0x3FFFFFFF
_ESP32_LONGEST_FILTER_US = 12  # 1023 cycles of 80 MHz


def pulse_input(
    unit: int, number: int, pull: "int | None", debounce_us: int
) -> "Callable[[], tuple[int, int]]":
    """Gives the count, and the microsecond ticks of the edge that made it. Units start at 0."""
    pin = machine.Pin(number, machine.Pin.IN, pull)
    if IS_RP2:
        return _Rp2Input(unit, pin, debounce_us).read
    if debounce_us > _ESP32_LONGEST_FILTER_US:
        raise ValueError("an ESP32 filters pulses for 0.012 ms at most")
    counter = getattr(machine, "Counter", None)
    count = counter(unit, pin, filter_ns=debounce_us * 1000).value if counter else None
    pin.init(machine.Pin.IN, pull)  # the counter sets a pull of its own
    return _Esp32Input(pin, count).read


class _Rp2Input:
    def __init__(self, unit: int, pin: machine.Pin, debounce_us: int) -> None:
        from coilrig_fw.ports.board.pio import edge_counter

        self._edge_us = time.ticks_us()
        self._lag_us = debounce_us // 32  # the interrupt comes a PIO cycle after the count
        self._count = edge_counter(unit, pin, debounce_us, self._on_pulse)

    def _on_pulse(self, _: object) -> None:
        self._edge_us = time.ticks_us()

    def read(self) -> "tuple[int, int]":
        for _ in range(8):
            edge_us = self._edge_us
            count = self._count()
            time.sleep_us(self._lag_us)
            if edge_us == self._edge_us:
                break
        return count & _MASK, edge_us & _MASK


class _Esp32Input:
    """The pin's interrupt sees glitches too, so it notes the time only if the count has moved."""

    def __init__(self, pin: machine.Pin, count: "Callable[[], int] | None") -> None:
        self._count = count
        self._latest = (0, time.ticks_us() & _MASK)
        pin.irq(self._on_edge, machine.Pin.IRQ_RISING)

    def _on_edge(self, _: object) -> None:
        before = self._latest[0]
        count = (self._count() if self._count else before + 1) & _MASK
        if count != before:
            self._latest = (count, time.ticks_us() & _MASK)

    def read(self) -> "tuple[int, int]":
        return self._latest
