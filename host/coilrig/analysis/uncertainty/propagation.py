"""First-order propagation of each source of error through the whole reduction.

A source's error is one unknown number, common to every point. The reduction is run again with
each source nudged, and whatever is computed from the points gets its sensitivity from that.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import sqrt
from typing import Any

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.reduction import Points, evaluate
from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import MEANINGLESS, Flag
from coilrig.physics.surfaces.catalogue import surface_of
from coilrig.rig.model import Rig

Case = tuple[Exchanger, dict[str, Array]]  # what a reduction takes

COVERAGE = 2.0
ANNULUS_CORRELATION = "annulus_correlation"

_NUDGE = 1e-4  # of a standard uncertainty
_BRANCHES = int(MEANINGLESS | Flag.WET_OUTLET)  # across these a result jumps


@dataclass(frozen=True)
class Source:
    """`shift(case, n)` is the case with this source in error by n standard uncertainties."""

    name: str
    shift: Callable[[Case, Any], Case]
    distribution: str = "rectangular"


def bias_sources(rig: Rig, columns: Mapping[str, Array]) -> list[Source]:
    """The sensors, dimensions and correlation for which the rig file states a limit."""
    sources = []
    for name, channel in rig.channels.items():
        moved = sensors.gauge_channels(rig, columns) if name == "p_ambient" else [name]
        if channel.limit and name in columns and moved:
            standard = np.nan_to_num(sensors.limit(rig, name, columns)) / channel.limit_divisor
            shift = partial(_shift_readings, moved, standard)
            sources.append(Source(name, shift, channel.distribution))
    for name, limit in rig.geometry.limits:
        if limit and getattr(rig.geometry, name):
            sources.append(Source(name, partial(_shift_dimension, name, limit / sqrt(3))))
    if limit := rig.method.annulus_limit:
        sources.append(Source(ANNULUS_CORRELATION, partial(_shift_annulus, limit / sqrt(3))))
    return sources


def scatter_sources(errors: Mapping[str, Array]) -> list[Source]:
    """The standard error of each window's mean, which differs from point to point."""
    return [
        Source(name, partial(_shift_readings, [name], error), "normal")
        for name, error in errors.items()
        if error.any()
    ]


def _shift_readings(names: list[str], standard: Array, case: Case, size: Any) -> Case:
    exchanger, columns = case
    return exchanger, columns | {name: columns[name] + size * standard for name in names}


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
        self._nudged = {
            source.name: [
                evaluate(rig, *source.shift((points.exchanger, points.inputs), size))
                for size in (_NUDGE, -_NUDGE)
            ]
            for source in sources
        }

    def changes(
        self, value: Callable[[Points], Array], rows: Any = slice(None)
    ) -> dict[str, Array]:
        """How one standard uncertainty of each source moves `value`, which has these `rows`."""
        found = {}
        with np.errstate(all="ignore"):
            middle = value(self.points)
            for name, (up, down) in self._nudged.items():
                smooth = ((up.mask ^ self.points.mask) & _BRANCHES)[rows] == 0
                step = value(up) - middle
                if not smooth.all():
                    step = np.where(smooth, step, middle - value(down))
                found[name] = step / _NUDGE
        return found
