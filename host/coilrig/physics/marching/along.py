"""What else a march tells: its profiles, and a published law's mean over the same cells."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import Changing, PhaseChangeLaw
from coilrig.physics.marching.model import LUMPED, Model
from coilrig.physics.marching.outer import running
from coilrig.physics.marching.routes import QUALITIES, middles
from coilrig.physics.marching.service import model_of
from coilrig.physics.marching.solver import along_nodes, march
from coilrig.physics.streams import Streams


@dataclass(frozen=True)
class Reach:
    """One zone, in metres from the tube's inlet."""

    name: str
    start_m: float
    end_m: float


@dataclass(frozen=True)
class Along:
    """One point's profiles. The films are at `cell_position_m`, and the rest at `position_m`."""

    number: int
    zones: list[Reach]
    position_m: Array
    t_tube_c: Array
    t_annulus_c: Array
    p_tube_kpa: Array | None  # None where the rig has no pressure in the tube
    quality: Array | None  # None where the tube's stream does not change phase
    cell_position_m: Array
    alpha_tube_w_m2k: Array
    alpha_annulus_w_m2k: Array


def profiles(
    exchanger: Exchanger, streams: Streams, model: Model, numbers: Iterable[int]
) -> list[Along]:
    """One for each of the points of `streams`, which have these `numbers`."""
    found, surface = march(exchanger, streams, model)[0], exchanger.surface
    assert surface.length and surface.area
    position = running(found.area) * (
        surface.length * exchanger.arrangement.tube_passes / surface.area
    )
    changes, quality = exchanger.service.changing == "tube", along_nodes(found.legs, "quality")
    gauged = changes or np.isfinite(found.route.reading).any()

    def one(column: int, number: int) -> Along:
        z, cells = position[:, column], found.heat[:, column] > 0
        nodes = np.append(True, cells)
        spans = ((leg.name, found.rows(leg)) for leg in found.legs)
        return Along(
            number,
            [Reach(name, z[rows.start], z[rows.stop]) for name, rows in spans if cells[rows].any()],
            z[nodes],
            found.temperature[nodes, column] - ZERO_CELSIUS,
            found.annulus[nodes, column] - ZERO_CELSIUS,
            found.pressure[nodes, column] / 1e3 if gauged else None,
            quality[nodes, column] if changes else None,
            middles(z)[cells],
            found.film[cells, column],
            found.outer_film[cells, column],
        )

    return [one(column, int(number)) for column, number in enumerate(numbers)]


def mean_films(
    exchanger: Exchanger, streams: Streams, laws: Iterable[PhaseChangeLaw]
) -> list[Array]:
    """The film that this exchanger's method would report, were each law true in the tube.

    Resistances add, so it is a harmonic mean: over the duty by marching, and over dQ/dT by a lumped
    balance, which finds the one film that fills the length. A mean over the quality is far higher.
    """
    model = model_of(exchanger)
    marched = exchanger if model else replace(exchanger, heat_loss=0.0)
    found, wall = march(marched, streams, model or LUMPED)[0], exchanger.surface.wall
    assert wall is not None
    leg, cells = found.sought, found.cells(found.sought)
    at = Changing(
        exchanger.volatile.saturation_at_temperature(cells.temperature),
        cells.heat / cells.area * wall.ratio,
        found.flow,
        np.clip(middles(leg.quality), *QUALITIES),
        found.route.duct,
    )
    weight = cells.heat if model else cells.heat / cells.difference
    return [as_array(weight.sum(axis=0) / (weight / law.alpha(at)).sum(axis=0)) for law in laws]
