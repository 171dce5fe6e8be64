"""What `analyze` would state, from analysing the readings that the rig should give."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import hypot, sqrt
from zlib import crc32

import numpy as np

from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.fits import describe_all
from coilrig.analysis.points.no_heat import thermometers
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.steady import Index, watched_limits
from coilrig.analysis.reconciliation.balances import condensate
from coilrig.analysis.study import Study
from coilrig.analysis.uncertainty.budgets import standard, stated_rows, summarise
from coilrig.analysis.uncertainty.model_error import model_sources
from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.analysis.whole import Reconciler
from coilrig.physics.arrays import Array, as_array
from coilrig.prediction.plan.conditions import Settings
from coilrig.prediction.plan.records import ExpectedFit, Forecast
from coilrig.rig.measurements import Measurements
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED

_QUIET = 0.2  # of its steadiness limit: how far a sample usually scatters
_WEIGHING = 0.002  # the scatter of a condensate's flow, as a share
_AS_SHARES = ("a", "annulus_factor", "annulus_level")


@dataclass(frozen=True)
class Setup:
    """A rig and its campaign. `truth` has an entry for each of `settings`."""

    rig: Rig
    settings: list[Settings]
    truth: Mapping[str, Array]
    reconcile: bool
    no_heat: bool
    marched: "Marched | None" = None

    def only(self, rows: Index) -> "Setup":
        truth = {name: values[rows] for name, values in self.truth.items()}
        return replace(self, settings=[self.settings[row] for row in rows], truth=truth)

    @property
    def measured(self) -> list[str]:
        names = dict.fromkeys((*self.rig.required, *self.rig.channels, *self.rig.constants))
        return [name for name in names if name in self.truth and name in MEASURED]

    @property
    def hours(self) -> float:
        """Each point takes a hold time to settle, and then its dwell time."""
        rig = self.rig
        assert rig.campaign is not None
        check = rig.steady.hold + (rig.campaign.no_heat or rig.steady.hold)
        points = len(self.settings) * (rig.steady.hold + rig.campaign.dwell)
        return (points + check * self.no_heat) / 3600


def analysed(setup: Setup, method: str | None = None) -> Study:
    rig, readings, checks = setup.rig, _readings(setup), []
    if setup.no_heat and setup.reconcile:
        names = [name for name in thermometers(rig.model) if name in readings]
        level = min((float(np.nanmean(readings[name])) for name in names), default=0.0)
        checks = [Measurements({name: as_array([level]) for name in names})] * (len(names) > 1)
    options = Options(method, no_heat_data=checks)
    correct = Reconciler(rig, options) if setup.reconcile else None
    return Study(rig, Measurements(readings), options, correct)


def forecast_of(study: Study, reconciled: bool) -> Forecast:
    points, summary = study.points, summarise(study.points, study.budgets)
    values = np.where(stated_rows(points), points[summary.key], np.nan)
    shares = COVERAGE * standard(study.budgets[summary.key], values) / values
    known, found = np.isfinite(shares).any(), describe_all(study.fits, points, [])
    return Forecast(
        reconciled,
        float(np.nanmedian(shares)) if known else None,
        shares,
        {each.source: each.share for each in summary.sources},
        _expected(found.correlation) if known else None,
        _expected(found.joint) if known else None,
    )


def forecast(setup: Setup) -> Forecast:
    if setup.marched is None:
        return forecast_of(analysed(setup), setup.reconcile)
    return setup.marched.applied(forecast_of(analysed(setup, "consistent"), setup.reconcile))


@dataclass(frozen=True)
class Marched:
    """A march takes seconds, so other setups are analysed as lumped and then carried over to it.

    `gain` is on what the sensors give, and `doubts` is what the march's own laws add.
    """

    gain: float
    doubts: Forecast

    @classmethod
    def of(cls, setup: Setup, study: Study) -> "Marched | None":
        """From the `study` of `setup`; None if that was no march."""
        laws, found = model_sources(study.exchanger), forecast_of(study, setup.reconcile)
        if not laws or not found.typical:
            return None
        lumped = forecast_of(analysed(setup, "consistent"), setup.reconcile)
        share = min(sum(found.sources.get(each.name, 0.0) for each in laws), 1.0)
        gain = found.typical * sqrt(1 - share) / lumped.typical if lumped.typical else 1.0
        return cls(
            gain, _combined(found, lumped, lambda x, y: sqrt(max(x**2 - (gain * y) ** 2, 0)))
        )

    def applied(self, lumped: Forecast) -> Forecast:
        found = _combined(lumped, self.doubts, lambda x, y: hypot(self.gain * x, y))
        return replace(found, points=np.hypot(self.gain * lumped.points, self.doubts.typical or 0))


def _combined(first: Forecast, second: Forecast, rule: Callable[[float, float], float]) -> Forecast:
    """A fit that either lacks is lacking."""

    def fit(one: ExpectedFit | None, other: ExpectedFit | None) -> ExpectedFit | None:
        if one is None or other is None:
            return None
        widths = {name: rule(x, other.constants.get(name, 0)) for name, x in one.constants.items()}
        return ExpectedFit(rule(one.band, other.band), widths, one.held)

    return replace(
        first,
        typical=first.typical and rule(first.typical, second.typical or 0.0),
        correlation=fit(first.correlation, second.correlation),
        joint=fit(first.joint, second.joint),
    )


def _readings(setup: Setup) -> dict[str, Array]:
    """With the scatter of a dwell time's mean, drawn alike for every setup so that they compare."""
    rig, exact = setup.rig, {name: setup.truth[name] for name in setup.measured}
    assert rig.campaign is not None
    samples = max(1.0, rig.campaign.dwell / rig.device.interval)
    errors: dict[str, Array | float] = {
        name: _QUIET * limit.scatter / sqrt(samples)
        for name, limit in watched_limits(rig, exact).items()
        if name not in rig.constants
    }
    if (weighed := condensate(rig.model)) in exact and weighed is not None:
        errors[weighed] = _WEIGHING * exact[weighed]
    size = len(setup.settings)
    draws = {x: np.random.default_rng(crc32(x.encode())).standard_normal(size) for x in errors}
    return exact | {name: exact[name] + error * draws[name] for name, error in errors.items()}


def _expected(fit: Correlation | None) -> ExpectedFit | None:
    if fit is None or not fit.sound:
        return None
    widths = {}
    for name, each in fit.uncertainty.items():
        low, high = np.log(each.interval) if name in _AS_SHARES else each.interval
        widths[name] = float(high - low) / 2
    return ExpectedFit(float(np.median(np.log(fit.band.high / fit.band.low))) / 2, widths, fit.held)
