"""The laws of single-phase films. Each gives ln Nu at ln Re and ln Pr."""

from math import exp, log, sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.general.streams import Numbers

    Law = Callable[[float, float], float]


def gnielinski(log_re: float, log_pr: float) -> float:
    """Not from a table, which could not follow its corner at the laminar Nu."""
    re, nu = exp(log_re), 0.0
    if re > 1000:
        eighth = (0.790 * log_re - 1.64) ** -2 / 8
        damping = 1 + 12.7 * sqrt(eighth) * (exp(log_pr * 2 / 3) - 1)
        nu = eighth * (re - 1000) * exp(log_pr) / damping
    return log(max(nu, 3.66))


def law(bundle: "Bundle", name: str) -> "Law | None":
    if name in bundle.meta["exchanger"]["gnielinski"]:
        return gnielinski
    return bundle.grid(name).at if name in bundle.axes else None


def film(log_nu: "Law", numbers: "Numbers") -> float:
    return exp(log_nu(log(numbers[0]), numbers[1])) * numbers[2]
