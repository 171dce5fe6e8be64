"""Look-up tables, each as coarse as will still read true halfway between its nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log, prod

import numpy as np

from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.films.laws import PowerLaw, SinglePhaseLaw, Span
from coilrig.physics.surfaces.base import Duct
from coilrig_core.online.general.sheets import STRETCH

Axis = tuple[float, float, int]  # first, last, count

TOLERANCE = 1e-3
_GRID_ERROR = 4e-4


@dataclass(frozen=True)
class Table:
    """Columns over evenly spaced axes."""

    axes: list[Axis]
    columns: dict[str, Array]


@dataclass(frozen=True)
class Sampled:
    """A column's values, and how far from them the device's reading may be."""

    values: Array
    allowed: Array | float = TOLERANCE
    as_differences: bool = False  # along the first axis, so an error along the second cancels


Columns = dict[str, Sampled]


def relative(values: Array, tolerance: float = TOLERANCE) -> Sampled:
    return Sampled(values, tolerance * np.abs(values))


def known(columns: Columns) -> Mask:
    """Where every column has a value."""
    return np.asarray(np.isfinite([each.values for each in columns.values()]).all(axis=0))


def along(x: Array, columns: dict[str, Array]) -> Table:
    return Table([(float(x[0]), float(x[-1]), len(x))], columns)


def logs(span: Span) -> Span:
    return log(span[0]), log(span[1])


def mesh(axes: list[Axis]) -> list[Array]:
    return [as_array(x) for x in np.meshgrid(*(np.linspace(*a) for a in axes), indexing="ij")]


def power_table(law: PowerLaw) -> Table:
    """ln Nu over ln Re and ln Pr. Summed as logarithms, so that no exponent can overflow."""
    axes = [(*logs((1e-7, 1e8)), 2), (*logs((1e-3, 1e6)), 2)]  # a flow may stand in for Re
    x, y = mesh(axes)
    return Table(axes, {"value": log(law.a) + law.b * x + law.c * y})


def film_table(
    law: SinglePhaseLaw,
    duct: Duct,
    reynolds: Span,
    prandtl: Span,
    *,
    heated: bool,
    most: tuple[int, int] = (112, 13),
) -> Table:
    """ln Nu over ln Re and ln Pr, with up to `most` nodes."""

    def log_nu(axes: list[Axis]) -> Array:
        x, y = mesh(axes)
        return np.log(law.nusselt(np.exp(x), np.exp(y), duct, heated))

    rows, columns, counts = logs(reynolds), logs(prandtl), [2, 2]
    for index in (0, 1):
        while counts[index] < most[index]:
            probe = [(*rows, 9), (*columns, 9)]
            probe[index] = (*probe[index][:2], 2 * counts[index] - 1)
            if _bend(log_nu(probe), index).max() < _GRID_ERROR:
                break
            counts[index] = min(most[index], counts[index] * 3 // 2 + 1)
    axes = [(*rows, counts[0]), (*columns, counts[1])]
    return Table(axes, {"value": log_nu(axes)})


def annulus_tables(
    law: SinglePhaseLaw, duct: Duct, reynolds: Span, prandtl: Span, most: tuple[int, int]
) -> dict[str, Table]:
    heated, cooled = (
        film_table(law, duct, reynolds, prandtl, heated=way, most=most) for way in (True, False)
    )
    alike = np.array_equal(heated.columns["value"], cooled.columns["value"])
    return {"nu_annulus": heated} | ({} if alike else {"nu_annulus_cooled": cooled})


def sheet(columns: Callable[..., Columns], spans: list[Span], most: int) -> Table:
    """Over one axis or two, with up to `most` numbers. A cell that does not read true is a gap."""
    counts = [9, 2][: len(spans)]
    while True:
        axes = [(*span, count) for span, count in zip(spans, counts, strict=True)]
        with np.errstate(all="ignore"):
            fine = columns(*mesh([(low, high, 2 * count - 1) for low, high, count in axes]))
            true, missed = zip(*(_edges(fine, index) for index in range(len(axes))), strict=True)
        nodes = most // (len(fine) + 1)
        finer = [
            (missed[index], [*counts[:index], 2 * count - 1, *counts[index + 1 :]])
            for index, count in enumerate(counts)
        ]
        if not (wanted := [each for each in finer if each[0] and prod(each[1]) <= nodes]):
            break
        counts = max(wanted)[1]
    even = (slice(None, None, 2),) * len(axes)
    held = {
        name: np.nan_to_num(each.values[even], posinf=0, neginf=0) for name, each in fine.items()
    }
    return Table(axes, held | {STRETCH: _stretches(*true)})


def _bend(values: Array, axis: int) -> Array:
    """How far each odd node is from the line through its neighbours, with that axis first."""
    fine = np.moveaxis(values, axis, 0)
    return as_array(np.abs((fine[:-2:2] + fine[2::2]) / 2 - fine[1::2]))


def _edges(fine: Columns, axis: int) -> tuple[Mask, float]:
    """Which edges along `axis` read true, and the share that a finer table might mend."""
    true = []
    for column in fine.values():
        allowed = np.inf if axis and column.as_differences else column.allowed
        halfway = np.moveaxis(np.broadcast_to(allowed, column.values.shape), axis, 0)[1::2]
        true.append(_bend(column.values, axis) <= halfway)
    has = np.moveaxis(known(fine), axis, 0)
    sound, touched = np.all(true, axis=0), has[:-2:2] | has[1::2] | has[2::2]
    return np.moveaxis(sound, 0, axis), float((touched & ~sound).mean())


def _stretches(first: Mask, second: Mask | None = None) -> Array:
    """For the cell after each node. A cell is sound if its edges and its middle lines are."""
    sound = first
    if second is not None:
        sound = first[:, :-2:2] & first[:, 1::2] & first[:, 2::2]
        sound = sound & second[:-2:2] & second[1::2] & second[2::2]
    return as_array(np.pad(sound * (1 + np.cumsum(~sound, axis=0)), (0, 1)))
