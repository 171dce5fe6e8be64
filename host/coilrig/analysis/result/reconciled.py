"""What reconciling the measurements found, or would gain. docs/uncertainty.md has the keys."""

from dataclasses import dataclass, field

from coilrig.analysis.points.no_heat import NoHeatCheck
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array


@dataclass(frozen=True)
class Bias:
    """Reading minus truth, with its standard uncertainty before and after, in the limit's unit."""

    sensor: str
    unit: str
    limit: float
    estimate: float
    before: float
    after: float


@dataclass(frozen=True)
class HeldBalance:
    """`without` is the expanded uncertainty that the result would have without it.

    A departure from `assumption` of up to `hidden` would pass as a bias, and move the result by
    the share `hidden_effect`. `scatter` and `hidden` are in `unit`.
    """

    name: str
    assumption: str
    unit: str
    points: Index
    scatter: float | None
    without: float
    hidden: float | None = None
    hidden_effect: float | None = None


@dataclass(frozen=True)
class ChiSquare:
    value: float
    freedom: int
    probability: float


@dataclass(frozen=True)
class FitBand:
    """The median and the widest half-width of a fit's 95 % band, as shares of its Nu."""

    fit: str
    solution: str | None
    assumption: str
    typical: float
    widest: float
    apparent: bool


@dataclass(frozen=True)
class Reconciliation:
    """`before` and `after` are the median expanded uncertainty of `key`, as shares of it.

    Where it was not `applied`, `after` is what it would reach, or None with no redundancy.
    """

    applied: bool
    key: str
    before: float | None
    after: float | None
    redundancy: list[str]  # the names of the balances that hold
    advice: str | None  # the one step that would add another
    assumption: str | None = None  # of the other side's film, on which `key` rests
    balances: list[HeldBalance] = field(default_factory=list)
    biases: list[Bias] = field(default_factory=list)
    chi_square: ChiSquare | None = None
    suspects: list[str] = field(default_factory=list)
    bands: list[FitBand] = field(default_factory=list)
    no_heat: list[NoHeatCheck] = field(default_factory=list)
    readings: dict[str, Array] = field(default_factory=dict)  # each point's means as they were read
