"""From a heat exchanger on a bench to a heat-transfer correlation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coilrig.errors import CoilrigError
from coilrig_core import VERSION as __version__

if TYPE_CHECKING:
    from coilrig.analysis.points.reduction import reduce
    from coilrig.job import analyze
    from coilrig.prediction.plan.plan import plan
    from coilrig.prediction.rating.rate import rate
    from coilrig.rig.loader import load_rig
    from coilrig.simulation import simulate

__all__ = [
    "CoilrigError",
    "__version__",
    "analyze",
    "load_rig",
    "plan",
    "rate",
    "reduce",
    "simulate",
]

# Imported on first use, so that `coilrig --help` does not wait for SciPy.
_HOMES = {
    "analyze": "coilrig.job",
    "load_rig": "coilrig.rig.loader",
    "plan": "coilrig.prediction.plan.plan",
    "rate": "coilrig.prediction.rating.rate",
    "reduce": "coilrig.analysis.points.reduction",
    "simulate": "coilrig.simulation",
}


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module("coilrig.figures")
    if name not in _HOMES:
        raise AttributeError(f"module 'coilrig' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
