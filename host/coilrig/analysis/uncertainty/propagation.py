"""First-order propagation of each source of error through the whole reduction.

A source's error is one unknown number, common to every point. The reduction is run again with
each source nudged, and whatever is computed from the points gets its sensitivity from that.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from math import sqrt
from typing import Any

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.reduction import Points, evaluate
from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import MEANINGLESS, Flag
from coilrig.physics.surfaces.catalogue import surface_of
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig

Case = tuple[Exchanger, dict[str, Array]]  # what a reduction takes

COVERAGE = 2.0
ANNULUS_CORRELATION = "annulus_correlation"
MATCHED = "matched"  # the error that matched sensors share
SLOPE = "_slope"  # ends the name of the part of a sensor's error that changes with its reading

_NUDGE = 1e-4  # of a standard uncertainty
_BRANCHES = int(MEANINGLESS | Flag.WET_OUTLET)  # across these a result jumps


@dataclass(frozen=True)
class Source:
    """`shift(case, n)` is the case with this source in error by n standard uncertainties.

    Where it shifts readings, `moves` is what one standard uncertainty adds to each, and `shares`
    is that as a share of the limit of each sensor that errs.
    """

    name: str
    shift: Callable[[Case, Any], Case]
    distribution: str = "rectangular"
    moves: Mapping[str, Array] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)


def reading_source(name: str, moves: Mapping[str, Array], distribution: str) -> Source:
    return Source(name, partial(_shift_readings, moves), distribution, moves)


def bias_sources(rig: Rig, columns: Mapping[str, Array]) -> list[Source]:
    """The sensors, dimensions and correlation for which the rig file states a limit."""
    sources = list(_sensor_sources(rig, columns))
    for name, limit in rig.geometry.limits:
        if limit and getattr(rig.geometry, name):
            sources.append(Source(name, partial(_shift_dimension, name, limit / sqrt(3))))
    if limit := rig.method.annulus_limit:
        sources.append(Source(ANNULUS_CORRELATION, partial(_shift_annulus, limit / sqrt(3))))
    return sources


def scatter_sources(errors: Mapping[str, Array]) -> list[Source]:
    """The standard error of each window's mean, which differs from point to point."""
    return [
        reading_source(name, {name: error}, "normal")
        for name, error in errors.items()
        if error.any()
    ]


def _sensor_sources(rig: Rig, columns: Mapping[str, Array]) -> Iterator[Source]:
    """Matched sensors share most of their error, and each keeps what their match allows."""
    moved = {name: [name] for name in columns} | {"p_ambient": sensors.gauge_channels(rig, columns)}
    limits = {
        name: np.nan_to_num(sensors.limit(rig, name, columns))
        for name, channel in rig.channels.items()
        if channel.limit and moved.get(name)
    }
    own = {name: limit / rig.channels[name].limit_divisor for name, limit in limits.items()}

    def source(title: str, errors: Mapping[str, Array]) -> Source:
        moves = {each: error for name, error in errors.items() for each in moved[name]}
        shares = {x: float(np.mean(errors[x]) / (np.mean(limits[x]) or np.inf)) for x in errors}
        distribution = rig.channels[next(iter(errors))].distribution
        return replace(reading_source(title, moves, distribution), shares=shares)

    for number, group in enumerate(rig.matched, 1):
        names = [name for name in group.channels if name in limits]
        if len(names) < 2:
            continue
        # Matched to their mean, each is no better than the mean of their limits.
        whole = sum(float(np.mean(own[name])) for name in names) / len(names)
        stated = {x: in_default_unit(rig, x, group.limit, columns, difference=True) for x in names}
        apart = {name: np.nan_to_num(limit) / sqrt(6) for name, limit in stated.items()}
        if max(float(np.mean(each)) for each in apart.values()) < whole:
            scale = {name: whole / float(np.mean(own[name]) or np.inf) for name in names}
            shared = {
                x: np.sqrt(np.fmax((scale[x] * own[x]) ** 2 - apart[x] ** 2, 0)) for x in names
            }
            yield source(MATCHED + f"_{number}" * (len(rig.matched) > 1), shared)
            own |= apart
    yield from (source(name, {name: error}) for name, error in own.items())


def _shift_readings(moves: Mapping[str, Array], case: Case, size: Any) -> Case:
    exchanger, columns = case
    return exchanger, columns | {name: columns[name] + size * move for name, move in moves.items()}


def _shift_dimension(name: str, standard: float, case: Case, size: float) -> Case:
    exchanger, columns = case
    given = exchanger.surface.dimensions
    moved = replace(given, **{name: getattr(given, name) + size * standard})
    return replace(exchanger, surface=surface_of(moved)), columns


def _shift_annulus(standard: float, case: Case, size: float) -> Case:
    return case[0].with_annulus_factor(1 + size * standard), case[1]


class Propagation:
    """The points, and the same points with each source nudged up and down."""

    def __init__(self, rig: Rig, points: Points, sources: list[Source]) -> None:
        self.points = points

        @cache  # a nudge down is needed only where the one up crosses a branch
        def nudged(place: int, size: float) -> Points:
            return evaluate(rig, *sources[place].shift((points.exchanger, points.inputs), size))

        self._nudged = {source.name: partial(nudged, place) for place, source in enumerate(sources)}

    def changes(
        self, value: Callable[[Points], Array], rows: Any = slice(None)
    ) -> dict[str, Array]:
        """How one standard uncertainty of each source moves `value`, which has these `rows`."""
        found = {}
        with np.errstate(all="ignore"):
            middle = value(self.points)
            for name, nudged in self._nudged.items():
                up = nudged(_NUDGE)
                smooth = ((up.mask ^ self.points.mask) & _BRANCHES)[rows] == 0
                step = value(up) - middle
                if not smooth.all():
                    step = np.where(smooth, step, middle - value(nudged(-_NUDGE)))
                found[name] = step / _NUDGE
        return found
