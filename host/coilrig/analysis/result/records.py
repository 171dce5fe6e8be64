"""The result of an analysis. docs/results.md describes each key of result.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from coilrig.analysis.fitting.comparison import Comparison
from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.duties import Distillate, SimulatedDuty
from coilrig.analysis.fitting.estimates import Drawn
from coilrig.analysis.fitting.fits import AnnulusLaw, Correlations
from coilrig.analysis.fitting.forms import Form
from coilrig.analysis.fitting.friction import FrictionLaw
from coilrig.analysis.fitting.overall import Overall
from coilrig.analysis.fitting.wilson import TwoSided, WilsonPlot
from coilrig.analysis.points.findings import Finding
from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.result.reconciled import Reconciliation
from coilrig.analysis.uncertainty.budgets import Budgets, UncertaintySummary
from coilrig.physics.marching.along import Along
from coilrig.rig.measurements import Origin

FORMAT = 1


@dataclass(frozen=True)
class PointTable:
    """The points as columns, which become a list of entries in result.json."""

    reduced: Points
    operating: OperatingPoints
    series: list[str]
    budgets: Budgets
    drawn: dict[str, list[Drawn]] = field(default_factory=dict)  # by the Monte Carlo check

    def __len__(self) -> int:
        return len(self.operating)


@dataclass(frozen=True)
class MonteCarlo:
    draws: int
    seed: int


@dataclass
class Selection:
    """The user's own choices, as given."""

    basis: str
    excluded: list[int]
    windows: list[str]
    per_window: list[str]
    hold_s: float | None
    exponents: dict[str, float]
    wilson_exponent: float | str | None
    reading: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class RigFile:
    id: str
    name: str
    text: str


@dataclass(frozen=True)
class ExchangerSummary:
    phase_change: str | None
    fluids: dict[str, str]
    arrangement: str
    area_m2: float | None
    annulus_film: str | None  # the law that the energy balance takes as known
    tube_state: str  # what the tube's Re, Pr and Nu refer to


@dataclass(frozen=True)
class Consistent:
    """The lumped fits of a marching result, which are what a device computes by."""

    correlation: Correlation | None
    joint: Correlation | None
    annulus_correlation: Correlation | AnnulusLaw | None
    solutions: list[Correlations]
    warnings: list[Finding]  # on why they are apparent ones


@dataclass(kw_only=True)
class Result:
    format: int = FORMAT
    service: str
    method: str
    exchanger: ExchangerSummary
    points: PointTable
    wilson: list[WilsonPlot]
    correlation: Correlation | None
    joint: Correlation | None
    annulus_correlation: Correlation | AnnulusLaw | None
    two_sided: TwoSided | None
    overall: Overall | None
    solutions: list[Correlations]
    forms: list[Form] = field(default_factory=list)
    comparisons: list[Comparison]
    friction: FrictionLaw | None = None
    profiles: list[Along] | None = None
    consistent: Consistent | None = None
    duty: SimulatedDuty | None
    distillate: Distillate | None
    uncertainty: UncertaintySummary
    monte_carlo: MonteCarlo | None
    reconciliation: Reconciliation | None = None
    warnings: list[Finding]
    selection: Selection
    rig: RigFile
    inputs: list[Origin]
    start: str | None
    versions: dict[str, str]
