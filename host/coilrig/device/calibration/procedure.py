"""A calibration from start to end: what was asked, the points taken, the corrections found."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from coilrig.device.calibration.fit import Correction, Point, fit_correction
from coilrig.device.calibration.matching import Match, earned
from coilrig.device.calibration.readings import (
    REFERENCE,
    Readings,
    in_unit_of,
    read_file,
    read_live,
)
from coilrig.errors import CoilrigError, suggest
from coilrig.logs.options import ReadOptions
from coilrig.progress import Progress
from coilrig.rig.fields import positive_amount
from coilrig.rig.model import Rig
from coilrig.rig.units import parse_amount

Watching = Callable[[], AbstractContextManager[Progress]]

LIVE_SAMPLES = 10
_MATCHED = ("t_annulus_in", "t_annulus_out")
_FILE_ENDINGS = (".db", ".csv", ".tsv", ".txt", ".xlsx")
_MOST_MISSING = 0.1


@dataclass(frozen=True)
class Request:
    data: Sequence[str]  # one live source, or files
    channels: Sequence[str] = ()
    references: Sequence[str] = ()  # an amount for each point, or the one channel to trust
    match: bool = False
    degree: int = 0
    samples: int | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    limit: str | None = None  # of the matched channels' differences, in place of the one earned


class Calibration:
    """Checks the request as it is made, so that nobody waits on a bath for an error."""

    def __init__(self, rig: Rig, request: Request) -> None:
        self.warnings: list[str] = []
        self._rig, self._request = rig, request
        self._names = _channels(rig, request)
        self._live = not any(
            Path(each).is_file() or Path(each).is_dir() or each.lower().endswith(_FILE_ENDINGS)
            for each in request.data
        )
        self._references = self._plan()
        self.match: Match | None = None  # what `run` found that a match earns
        if request.limit and not request.match:
            raise CoilrigError("--limit is that of a match's differences; give it with --match")
        if request.limit:
            positive_amount(request.limit, rig.channels[self._names[0]].unit.dimension)

    @property
    def note(self) -> str:
        """How the corrections were found, for the rig file."""
        if self._request.match:
            return f"by matching {', '.join(self._names)}"
        unit = self._rig.channels[self._names[0]].unit
        if self._references[0] == REFERENCE:
            return "against a table"
        if isinstance(self._references[0], str):
            return f"against {self._references[0]}"
        return f"against {', '.join(f'{each:g}' for each in self._references)} {unit}"

    def run(self, ready: Callable[[str], None], watching: Watching) -> list[Correction]:
        """`ready` returns once the user has set up the live point that it names."""
        points = list(self._points(ready, watching))
        degree = self._request.degree
        corrections = [fit_correction(self._rig, name, points, degree) for name in self._names]
        if degree and len(points) == degree + 1:
            self.warnings.append(
                f"{len(points)} points fix the curve exactly, so nothing checks it; "
                "one more point would"
            )
        self._regroup(corrections)
        return corrections

    def _regroup(self, corrections: list[Correction]) -> None:
        request, names = self._request, self._names
        # A reading in seconds or kilopascals says nothing of a flow's limit in its own terms.
        if request.match and not any(self._rig.channels[name].metered for name in names):
            found = earned(self._rig, corrections, request.degree)
            self.match = Match(found.channels, request.limit or found.limit)
        for group in self._rig.matched:
            leaving = [name for name in group.channels if name in names]
            if leaving and not (self.match and len(leaving) == len(group.channels)):
                self.warnings.append(
                    f"the earlier match of {', '.join(group.channels)} no longer holds for "
                    f"{', '.join(leaving)}; match them all again to keep its credit"
                )

    def _plan(self) -> list[float | str | None]:
        """Each point's reference, as a Point has it. REFERENCE is a table with its own."""
        request = self._request
        given = list(request.references)
        if self._live and len(request.data) > 1:
            raise CoilrigError(f"{request.data[1]}: no such file; give one source, or only files")
        if request.match and given:
            raise CoilrigError(
                "--match takes the channels' mean as the reference; give one of them"
            )
        if self._live and not (request.match or given):
            raise CoilrigError('say what to calibrate against: --reference "0 degC", or --match')
        count = request.degree + 1 if self._live else len(request.data)
        if not given:
            return [None if request.match else REFERENCE] * count
        if len(given) == 1 and given[0].isidentifier():
            _check_alike(self._rig, [*self._names, given[0]])
            return [given[0]] * count
        if len(given) < count or (len(given) > count and not self._live):
            need = f"--degree {request.degree} needs" if self._live else "one for each file makes"
            raise CoilrigError(f"--reference is given {len(given)} time(s), and {need} {count}")
        channel = self._rig.channels[self._names[0]]
        amounts = [parse_amount(text, channel.unit.dimension) for text in given]
        return [
            float(in_unit_of(channel, np.array(each.value), each.unit, f"--reference {each}"))
            for each in amounts
        ]

    def _points(self, ready: Callable[[str], None], watching: Watching) -> Iterator[Point]:
        request, rig = self._request, self._rig
        unit = rig.channels[self._names[0]].unit
        for index, reference in enumerate(self._references):
            names = [*self._names, *([reference] if isinstance(reference, str) else [])]
            if self._live:
                label = f"point {index + 1}"
                if len(self._references) > 1:
                    ready(
                        label + (f", {reference:g} {unit}" if isinstance(reference, float) else "")
                    )
                count = request.samples or LIVE_SAMPLES
                with watching() as progress:
                    readings = read_live(request.data[0], rig, names, count, progress)
            else:
                label = request.data[index]
                readings, notices = read_file(Path(label), rig, names, request.options)
                self.warnings += [f"{label}: {notice.message}" for notice in notices]
            if reference == REFERENCE:
                yield from self._table_points(label, readings)
            else:
                yield Point(label, self._usable(label, readings), reference)

    def _table_points(self, label: str, readings: Readings) -> Iterator[Point]:
        """Rows with the same reference are one point."""
        values = readings.pop(REFERENCE)
        for value in dict.fromkeys(values.tolist()):
            rows = {name: column[values == value] for name, column in readings.items()}
            where = f"{label}, reference {value:g}"
            yield Point(where, self._usable(where, rows), value)

    def _usable(self, label: str, readings: Readings) -> Readings:
        last = {name: values[-(self._request.samples or 0) :] for name, values in readings.items()}
        for name, values in last.items():
            missing = int((~np.isfinite(values)).sum())
            if missing > _MOST_MISSING * len(values) or not len(values):
                raise CoilrigError(
                    f"{label}: {name} has no reading in {missing} of {len(values)} rows; "
                    "mend the sensor or the file, and take this point again"
                )
        whole = np.isfinite(list(last.values())).all(axis=0)
        return {name: values[whole] for name, values in last.items()}


def _channels(rig: Rig, request: Request) -> list[str]:
    names = [name.strip() for entry in request.channels for name in entry.split(",")]
    names = names or list(_MATCHED if request.match else ())
    if not names:
        raise CoilrigError("say what to calibrate, as in --channel t_tube_out, or give --match")
    if request.match and len(names) < 2:
        raise CoilrigError(f"--match needs two channels or more: --channel {','.join(_MATCHED)}")
    _check_alike(rig, names)
    return names


def _check_alike(rig: Rig, names: Sequence[str]) -> None:
    for name in names:
        if name not in rig.channels:
            raise CoilrigError(
                f"the rig file has no channel {name!r}; {suggest(name, rig.channels)}"
            )
        if names.count(name) > 1:
            raise CoilrigError(f"{name} is named twice; it cannot be its own reference")
        first, unit = rig.channels[names[0]].unit, rig.channels[name].unit
        if unit != first:
            raise CoilrigError(
                f"{names[0]} is in {first} and {name} in {unit}; calibrate them one at a time, "
                "each against a value"
            )
