"""An edge counter in one of the RP2's PIO state machines.

It has a module to itself because the PIO assembler empties its module's globals as it works.
"""
# ruff: noqa: F821
# mypy: disable-error-code="name-defined"

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    import machine


@rp2.asm_pio(autopush=True)
def _count_down() -> None:
    label("again")
    wait(0, pin, 0)
    wait(1, pin, 0)
    jmp(x_dec, "again")


def edge_counter(unit: int, source: "machine.Pin") -> "Callable[[], int]":
    counter = rp2.StateMachine(unit, _count_down, in_base=source)
    counter.exec("set(x, 0)")
    counter.active(1)
    report = rp2.asm_pio_encode("in_(x, 32)", 0)

    def count() -> int:
        counter.exec(report)
        return -counter.get()

    return count
