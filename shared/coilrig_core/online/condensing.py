"""The condenser's two zones."""

from coilrig_core.online.zones import lmtd


def condense(
    duty: float, q_condense: float, t_sat: float, t_out: float, first: float, second: float
) -> "tuple[float, float]":
    """The condensing zone's LMTD, and the subcooling zone's UA."""
    at_start = t_sat - first
    at_turn = at_start - q_condense / duty * (second - first)
    return lmtd(at_start, at_turn), (duty - q_condense) / lmtd(at_turn, t_out - second)
