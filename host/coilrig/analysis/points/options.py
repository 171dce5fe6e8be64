"""The choices that one analysis makes over and above the rig file."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from numbers import Real
from typing import Any

from coilrig.analysis.points.selection import (
    Given,
    HandWindow,
    parse_exponents,
    parse_per_window,
    parse_seconds,
    parse_window,
)
from coilrig.errors import CoilrigError
from coilrig.rig.measurements import Measurements, Window
from coilrig.rig.quantities import LABELS

_MIN_DRAWS = 100


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the rig file. docs/python-api.md gives the forms of each."""

    method: str | None = None
    windows: Sequence[str] = ()
    per_window: Sequence[str] = ()
    detect: bool = False
    hold: float | None = None
    exclude: Sequence[int | str] = ()
    wilson_exponent: float | str | None = None
    exponents: Mapping[str, float] = field(default_factory=dict)
    monte_carlo: int = 0
    seed: int = 0
    each_file: bool = False
    constants: Sequence[str] = ()  # the quantities that were stated in place of a column
    reconcile: bool | None = None
    no_heat: Sequence[str] = ()  # stretches of the log
    no_heat_data: Sequence[Measurements] = ()  # checks that were logged by themselves
    no_heat_channels: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, value in {
            "windows": _windows(self.windows),
            "no_heat": _windows(self.no_heat),
            "no_heat_channels": tuple(map(str, _several(self.no_heat_channels))),
            "per_window": tuple(map(str, _several(self.per_window))),
            "hold": _hold(self.hold),
            "exclude": _several(self.exclude),
            "exponents": _exponents(self.exponents),
            "monte_carlo": _whole("monte_carlo", self.monte_carlo),
            "seed": _whole("seed", self.seed),
        }.items():
            object.__setattr__(self, name, value)
        if self.hold is not None and not 0 < self.hold < math.inf:
            raise CoilrigError("the hold time must be more than zero")
        if self.windows and self.detect:
            raise CoilrigError("windows are set by hand or detected; give --window or --detect")
        if self.each_file and (self.windows or self.detect or self.hold):
            raise CoilrigError(
                "--each-file takes each file whole as one point; "
                "leave out --window, --detect and --hold"
            )
        for name, value in self.exponents.items():
            if name not in ("b", "c") or not abs(value) <= 10:
                raise CoilrigError(
                    f"cannot hold {name} at {value}; hold b (of Re) or c (of Pr), as in c=0.4"
                )
        if self.monte_carlo and self.monte_carlo < _MIN_DRAWS:
            raise CoilrigError(f"a Monte Carlo check needs at least {_MIN_DRAWS} draws; try 2000")
        if self.seed < 0:
            raise CoilrigError("the seed must be zero or more")
        if self.no_heat or self.no_heat_data:
            if self.reconcile is False:
                raise CoilrigError("a no-heat check serves only to reconcile; drop --no-reconcile")
            object.__setattr__(self, "reconcile", True)

    @cached_property
    def hand_windows(self) -> list[HandWindow]:
        return [parse_window(text) for text in self.windows]

    @cached_property
    def given(self) -> dict[str, list[Given]]:
        """The values listed for each window, by quantity or label."""
        pairs = [parse_per_window(text) for text in self.per_window]
        if len(dict(pairs)) < len(pairs):
            raise CoilrigError("--per-window names a quantity twice; list all its values in one")
        return dict(pairs)

    @property
    def deferred(self) -> tuple[str, ...]:
        """The quantities that come with the windows, which a log therefore need not hold."""
        names = [*self.given, *(name for window in self.hand_windows for name in window.given)]
        return tuple(name for name in dict.fromkeys(names) if name not in LABELS)


def _several(given: Any) -> tuple[Any, ...]:
    if given is None:
        return ()
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def _windows(given: Any) -> tuple[str, ...]:
    """As they would be typed, which is how the result records them."""
    texts = []
    for window in _several(given):
        ends = (window.start, window.end) if isinstance(window, Window) else _several(window)
        if not isinstance(window, str) and len(ends) != 2:
            raise CoilrigError(
                f"window {window!r} is not understood; list text or pairs of seconds, "
                'as in windows=["10..20 min", (1500, 2100)]'
            )
        texts.append("..".join(map(_moment, ends)))
    return tuple(texts)


def _moment(end: Any) -> str:
    if isinstance(end, timedelta):
        end = end.total_seconds()
    return f"{end} s" if isinstance(end, Real) else str(end)


def _hold(given: Any) -> float | None:
    try:
        return None if given is None else parse_seconds(_moment(given))
    except CoilrigError as error:
        raise CoilrigError(f"the hold time: {error}") from error


def _exponents(given: Any) -> dict[str, float]:
    if isinstance(given, Mapping):
        given = [f"{name}={value}" for name, value in given.items()]
    return parse_exponents(map(str, _several(given)))


def _whole(name: str, given: Any) -> int:
    with suppress(TypeError, ValueError, OverflowError):
        if float(given or 0).is_integer():
            return int(given or 0)
    raise CoilrigError(f"{name} is {given!r}; it must be a whole number")
