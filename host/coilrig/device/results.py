"""The coefficients to push, from a result file."""

from pathlib import Path

from coilrig.analysis.result.pushable import choose_fit, fitted_rig, read_result
from coilrig.bundle.building import Coefficients
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig


def read_fit(
    path: str | Path, fit: str | None = None, solution: str | None = None, *, force: bool = False
) -> tuple[Coefficients, Rig, tuple[str, ...]]:
    """The coefficients, the rig they were fitted on, and what must be said about them."""
    result = read_result(path, ", and then SOURCE")
    chosen = choose_fit(result, fit, solution, force)
    if (rig := fitted_rig(result)) is None:
        raise CoilrigError(f"{path} does not say which rig it is for; analyze the data again")
    tube, factor = chosen.for_device()
    coefficients = Coefficients(tube.a, tube.b, tube.c, factor, tube.re_range, chosen.fit)
    return coefficients, rig, chosen.remarks
