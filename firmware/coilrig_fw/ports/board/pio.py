"""A pulse counter with a glitch filter, in one of the RP2's PIO state machines.

It has a module to itself because the PIO assembler empties its module's globals as it works.
"""
# ruff: noqa: F821
# mypy: disable-error-code="name-defined"

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    import machine

_FILTER_CYCLES = 64  # two instructions, 32 times round


@rp2.asm_pio(autopush=True)
def _count_down() -> None:
    label("await_low")
    wait(0, pin, 0)
    set(y, 31)  # type: ignore[call-overload]
    label("low")
    jmp(pin, "await_low")
    jmp(y_dec, "low")
    label("await_high")
    wait(1, pin, 0)
    set(y, 31)  # type: ignore[call-overload]
    label("high")
    jmp(pin, "still_high")
    jmp("await_high")
    label("still_high")
    jmp(y_dec, "high")
    jmp(x_dec, "counted")
    label("counted")
    irq(rel(0))


def edge_counter(
    unit: int, source: "machine.Pin", debounce_us: int, on_pulse: "Callable[[object], None]"
) -> "Callable[[], int]":
    """A level counts once it has lasted `debounce_us`. `on_pulse` is a hard interrupt."""
    hertz = _FILTER_CYCLES * 1000000 // debounce_us
    counter = rp2.StateMachine(unit, _count_down, freq=hertz, in_base=source, jmp_pin=source)
    counter.exec("set(x, 0)")
    counter.irq(on_pulse, hard=True)
    counter.active(1)
    report = rp2.asm_pio_encode("in_(x, 32)", 0)

    def count() -> int:
        counter.exec(report)
        return -counter.get()

    return count
