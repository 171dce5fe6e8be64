"""The coefficients to push, from a result file."""

from pathlib import Path

from coilrig.analysis.result.pushable import Chosen, choose_fit, fitted_rig, read_result
from coilrig.bundle.laws import Coefficients, Law, OverallCoefficients
from coilrig.errors import CoilrigError
from coilrig.physics.solve.conductance import AnnulusByReynolds, AnnulusFactor, OverallLaw
from coilrig.rig.model import Rig


def read_fit(
    path: str | Path, fit: str | None = None, solution: str | None = None, *, force: bool = False
) -> tuple[Law, Rig, tuple[str, ...]]:
    """The coefficients, the rig they were fitted on, and what must be said about them."""
    result = read_result(path, ", and then SOURCE")
    chosen = choose_fit(result, fit, solution, force)
    if (rig := fitted_rig(result)) is None:
        raise CoilrigError(f"{path} does not say which rig it is for; analyze the data again")
    return _for_device(chosen), rig, chosen.remarks


def _for_device(chosen: Chosen) -> Law:
    law = chosen.law
    if isinstance(law, OverallLaw):
        return OverallCoefficients(
            law.r0, law.r_tube, law.r_annulus, law.exponent, dict(law.ranges), chosen.fit
        )
    tube, outer, factor, fitted = law.tube, law.annulus, 1.0, None
    if isinstance(outer, AnnulusFactor):
        factor = outer.factor
    elif isinstance(outer, AnnulusByReynolds):
        fitted = outer.law.a, outer.law.b, outer.law.c
    else:
        fitted = outer.level / (outer.flow or 1.0) ** outer.exponent, outer.exponent, 0.0
    return Coefficients(
        tube.a, tube.b, tube.c, factor, tube.re_range, chosen.fit, fitted, law.fouling
    )
