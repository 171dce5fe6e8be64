"""What a plan says. docs/uncertainty.md describes each key of its JSON."""

from dataclasses import dataclass
from typing import Any

from coilrig.analysis.points.findings import Finding
from coilrig.physics.arrays import Array
from coilrig.text import plain

FORMAT = 1


@dataclass(frozen=True)
class ExpectedFit:
    """95 % half-widths: `band` is Nu's median one, a share like those of a and annulus_factor."""

    band: float
    constants: dict[str, float]
    held: list[str]


@dataclass(frozen=True)
class Forecast:
    """What `analyze` should state. The uncertainties are expanded, as shares of the result.

    A fit is None where the points could not find it.
    """

    reconciled: bool
    typical: float | None
    points: Array
    sources: dict[str, float]  # shares of the variance, largest first
    correlation: ExpectedFit | None
    joint: ExpectedFit | None


@dataclass(frozen=True)
class Improvement:
    """One change to the rig as it is, with the analysis reconciled."""

    kind: str
    change: str
    forecast: Forecast


@dataclass(frozen=True)
class Route:
    """The fewest `points` of the campaign that reach the target, after these `changes`.

    Where it is not `reached`, this is the whole campaign with the changes that help most.
    """

    target: float
    reached: bool
    changes: list[str]
    points: list[dict[str, str]]
    hours: float
    forecast: Forecast


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """`workable` is false where some point cannot be run, or cannot give a true result."""

    format: int = FORMAT
    rig: str
    method: str
    workable: bool
    stand_in: str
    assumptions: list[str]
    warnings: list[Finding]
    hours: float
    key: str  # the result that the uncertainties are of
    points: dict[str, Array]  # the expected readings and results, by point key
    expected: Forecast
    improvements: list[Improvement]
    route: Route | None

    @property
    def apparent(self) -> bool:
        """Whether the method would give an apparent film, whatever its uncertainty."""
        lumped = () if self.method == "marching" else ("pressure-drop",)
        return any(each["code"] in ("choked", *lumped) for each in self.warnings)

    @property
    def document(self) -> dict[str, Any]:
        """What `coilrig plan --json` prints."""
        return dict(plain(self))

    def __repr__(self) -> str:
        return f"<Plan for {self.rig}: {len(self.expected.points)} points, {self.hours:.1f} h>"
