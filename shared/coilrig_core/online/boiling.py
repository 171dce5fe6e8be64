"""The evaporator's three zones."""

from coilrig_core import flags
from coilrig_core.online.zones import Undefined, lmtd


def boil(
    duty: float,
    q_preheat: float,
    q_superheat: float,
    subcooling: float,
    superheat: float,
    first: float,
    second: float,
) -> "tuple[float, float, float, float]":
    """The boiling zone's duty and LMTD, and the UA of the zones before and after it.

    `first` and `second` are counted from Tsat.
    """
    q_boil = duty - q_preheat - q_superheat
    if q_boil <= 0:
        raise Undefined(flags.NO_DUTY)
    rise_per_watt = (second - first) / duty
    at_start = first + q_preheat * rise_per_watt
    at_end = second - q_superheat * rise_per_watt
    return (
        q_boil,
        lmtd(at_start, at_end),
        q_preheat / lmtd(first + subcooling, at_start),
        q_superheat and q_superheat / lmtd(at_end, second - superheat),
    )
