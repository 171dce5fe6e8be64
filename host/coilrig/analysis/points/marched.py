"""Marching over some of a study's points."""

import numpy as np

from coilrig.analysis.points.reduction import Points, streams_of
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array
from coilrig.physics.films.laws import PhaseChangeLaw
from coilrig.physics.marching.along import Along, mean_films, profiles
from coilrig.physics.marching.service import model_of
from coilrig.rig.model import Rig

_MOST_PROFILES = 60


def sample(rows: Index, most: int) -> Index:
    """Evenly spread, with the first and the last."""
    return rows.take(np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int))


def inputs_at(points: Points, rows: Index) -> dict[str, Array]:
    return {name: values[rows] for name, values in points.inputs.items()}


def along_the_tube(rig: Rig, points: Points) -> list[Along] | None:
    """None unless the points were reduced by marching."""
    exchanger = points.exchanger
    if (model := model_of(exchanger)) is None:
        return None
    rows = sample(np.flatnonzero(points.usable), _MOST_PROFILES)
    if not len(rows):
        return []
    return profiles(exchanger, streams_of(rig, exchanger, inputs_at(points, rows)), model, rows + 1)


def films_by(laws: list[PhaseChangeLaw], rig: Rig, points: Points, rows: Index) -> list[Array]:
    """Each law's film at these rows, on the mean that the points' own method takes."""
    streams = streams_of(rig, points.exchanger, inputs_at(points, rows))
    with np.errstate(all="ignore"):
        return mean_films(points.exchanger, streams, laws)
