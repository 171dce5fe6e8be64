"""The error of the marching model, as sources beside the sensors'."""

from functools import partial

from coilrig.analysis.uncertainty.propagation import Case, Source
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.marching.model import doubts
from coilrig.physics.marching.service import marching, model_of


def model_sources(exchanger: Exchanger) -> list[Source]:
    """One for each rival law. A lumped balance has none."""
    if model_of(exchanger) is None:
        return []
    weights = doubts(exchanger)
    return [Source(name, partial(_lean, name, size), "normal") for name, size in weights.items()]


def _lean(name: str, standard: float, case: Case, size: float) -> Case:
    exchanger, columns = case
    model = model_of(exchanger)
    assert model is not None
    return marching(exchanger, model.leaning(name, size * standard)), columns
