"""What MicroPython does not offer about the watchdog and resets, chip by chip.

`coilrig flash` also runs this file at the REPL, so it imports nothing of coilrig.
"""

import os
import sys

import machine

IS_RP2 = sys.platform == "rp2"

_RP2_WATCHDOG = 0x400D8000 if "RP2350" in os.uname().machine else 0x40058000
_CLEAR_BITS = 0x3000  # writing at this offset clears bits of a register
_ENABLE = 0x40000000
_SCRATCH4 = 0x1C
_ARMED_MARK = 0x6AB73121  # the Pico SDK leaves it there on arming, and wipes it for a reset
_DAY_MS = 86400000


def stop_watchdog() -> None:
    """MicroPython has no call for it: the RP2 has a register, the ESP32 takes a longer time."""
    if IS_RP2:
        machine.mem32[_RP2_WATCHDOG + _CLEAR_BITS] = _ENABLE
    else:
        machine.WDT(timeout=_DAY_MS).feed()


def reset_cause() -> str:
    cause = machine.reset_cause()
    if cause == machine.PWRON_RESET:
        return "power"
    if cause != machine.WDT_RESET:
        return "reset"
    # On the RP2, machine.reset() also goes through the watchdog.
    if IS_RP2 and machine.mem32[_RP2_WATCHDOG + _SCRATCH4] != _ARMED_MARK:
        return "reset"
    return "watchdog"
