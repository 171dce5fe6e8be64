"""The choices that one analysis makes over and above the rig file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from coilrig.analysis.selection import Given, HandWindow, parse_per_window, parse_window
from coilrig.errors import CoilrigError
from coilrig.rig.quantities import LABELS

_MIN_DRAWS = 100


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the rig file. docs/python-api.md describes each."""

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

    def __post_init__(self) -> None:
        for name in ("windows", "per_window", "exclude"):
            if isinstance(getattr(self, name), str | int):
                object.__setattr__(self, name, (getattr(self, name),))
        if self.hold is not None and not 0 < self.hold < math.inf:
            raise CoilrigError("the hold time must be more than zero")
        if self.windows and self.detect:
            raise CoilrigError("windows are set by hand or detected; give --window or --detect")
        for name, value in self.exponents.items():
            if name not in ("b", "c") or not abs(value) <= 10:
                raise CoilrigError(
                    f"cannot hold {name} at {value}; hold b (of Re) or c (of Pr), as in c=0.4"
                )
        if self.monte_carlo and self.monte_carlo < _MIN_DRAWS:
            raise CoilrigError(f"a Monte Carlo check needs at least {_MIN_DRAWS} draws; try 2000")
        if self.seed < 0:
            raise CoilrigError("the seed must be zero or more")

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
