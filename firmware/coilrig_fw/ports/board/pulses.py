"""Counting pulses in hardware.

Interrupts are off while the flash is written, and edges counted by a handler would be lost
then: the flow would read low. So the handler only notes the time, where there is a counter.
"""

import time

import machine

from coilrig_fw.ports.board.chip import IS_RP2

_MASK = 0x3FFFFFFF


class PulseInput:
    """`unit` numbers the pulse inputs from 0."""

    def __init__(self, unit: int, number: int, pull: "int | None") -> None:
        self._edges = 0
        self._edge_us = time.ticks_us()
        pin = machine.Pin(number, machine.Pin.IN, pull)
        if IS_RP2:
            from coilrig_fw.ports.board.pio import edge_counter

            self._count = edge_counter(unit, pin)
            pin.irq(self._on_edge, machine.Pin.IRQ_RISING, hard=True)
            return
        counter = getattr(machine, "Counter", None)
        self._count = counter(unit, pin).value if counter else lambda: self._edges
        pin.init(machine.Pin.IN, pull)  # the counter sets a pull of its own
        pin.irq(self._on_edge, machine.Pin.IRQ_RISING)

    def _on_edge(self, _: object) -> None:
        self._edge_us = time.ticks_us()
        edges = self._edges
        self._edges = edges + 1 if edges < _MASK else 0  # a hard interrupt may not make a long

    def read(self) -> "tuple[int, int]":
        """The count, and the microsecond ticks of the edge that made it."""
        for _ in range(8):
            edge_us = self._edge_us
            count = self._count()
            if edge_us == self._edge_us:
                break
        return count & _MASK, edge_us & _MASK
