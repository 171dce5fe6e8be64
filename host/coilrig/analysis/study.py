"""One set of points by one method, from measurements to a result."""

from collections.abc import Callable
from copy import copy
from functools import cache
from importlib.metadata import version
from platform import python_version

import numpy as np

from coilrig.analysis.checks import fits as fit_checks
from coilrig.analysis.checks import monte_carlo, plots
from coilrig.analysis.checks.assumptions import Verdict, judge
from coilrig.analysis.checks.knowledge import check_knowledge, stated_outlets
from coilrig.analysis.checks.points import check_points
from coilrig.analysis.fitting import correlation, duties, fits, wilson
from coilrig.analysis.fitting.comparison import compare
from coilrig.analysis.fitting.friction import fit_friction
from coilrig.analysis.fitting.overall import fit_overall
from coilrig.analysis.fitting.unmodelled import lacks_form
from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.marched import along_the_tube
from coilrig.analysis.points.operating import OperatingPoints, operating_points
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import evaluate, exchanger_of
from coilrig.analysis.points.selection import point_numbers
from coilrig.analysis.points.series import group_series, name_series
from coilrig.analysis.result import records
from coilrig.analysis.uncertainty.budgets import MANY_POINTS, Budgets, point_budgets, summarise
from coilrig.analysis.uncertainty.model_error import model_sources
from coilrig.analysis.uncertainty.propagation import (
    Propagation,
    Source,
    bias_sources,
    scatter_sources,
)
from coilrig.errors import CoilrigError
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import Flag
from coilrig.physics.marching.service import model_of
from coilrig.physics.streams import SIDES
from coilrig.progress import Progress
from coilrig.rig.measurements import Measurements
from coilrig.rig.method import checked_wilson_exponent
from coilrig.rig.model import Rig
from coilrig_core import VERSION

# Corrects the points' means, and gives the sources of error that then remain.
Correction = Callable[[Exchanger, OperatingPoints], tuple[OperatingPoints, list[Source]]]


class Study:
    """The points, reduced and flagged, with their correlations fitted."""

    def __init__(
        self,
        rig: Rig,
        measurements: Measurements,
        options: Options,
        correct: Correction | None = None,
    ) -> None:
        self.rig, self.measurements, self.options = rig, measurements, options
        exchanger = exchanger_of(rig, options.method)
        operating = operating_points(rig, exchanger, measurements, options)
        if model_of(exchanger) and len(operating) > MANY_POINTS:
            raise CoilrigError(
                f"marching {len(operating):,} points with their uncertainties would take minutes; "
                f"give at most {MANY_POINTS:,}, or use the method consistent or coilrig.reduce"
            )
        if correct:
            operating, self._stated = correct(exchanger, operating)
        else:
            self._stated = bias_sources(rig, operating.means)
        self.operating = operating
        self._reduce(exchanger)

    def _reduce(self, exchanger: Exchanger) -> None:
        rig, operating, options = self.rig, self.operating, self.options
        self.exchanger, self.biases = exchanger, [*self._stated, *model_sources(exchanger)]
        self._budgets: Budgets | None = None
        self._verdict: Verdict | None = None
        self.points = points = evaluate(rig, exchanger, operating.means)
        self.excluded = point_numbers(options.exclude, len(operating))
        self._flag(Flag.EXCLUDED, [number - 1 for number in self.excluded])
        self._flag(Flag.UNSTEADY, list(operating.unsteady))
        points.add_flag(Flag.STATED_OUTLET, stated_outlets(rig, points, options.constants))

        self.errors = Propagation(rig, points, self.biases)
        self.rows = rows = np.flatnonzero(points.has_u)
        self.names = name_series(rig, points, operating.labels["series"])
        self.series = group_series(self.names, operating.labels["solution"], rows)

        exponents = fits.chosen_exponents(rig, options, points)
        self.fits = fits.fit_all(self.errors, rows, exponents)
        labels = np.array(operating.labels["solution"], object)
        self.solutions = [
            fits.fit_all(self.errors, rows[labels[rows] == name], exponents, name)
            for name in dict.fromkeys(labels[rows])
            if name
        ]
        # Points of different solutions need not lie on one line, so each is judged by its own.
        self.groups = self.solutions if len(self.solutions) > 1 else [self.fits]
        for group in self.groups:
            # U scatters more evenly than the Nu left after subtracting the annulus.
            if fit := group.joint if group.joint and group.joint.sound else group.tube:
                self._flag(Flag.OUTLIER, correlation.outliers(fit, self.errors))

    def _flag(self, flag: Flag, rows: list[int]) -> None:
        self.points.add_flag(flag, np.isin(np.arange(len(self.operating)), rows))

    @property
    def budgets(self) -> Budgets:
        if self._budgets is None:
            scatter = Propagation(self.rig, self.points, scatter_sources(self.operating.errors))
            self._budgets = point_budgets(self.errors, scatter)
        return self._budgets

    def verdict(self) -> Verdict:
        """Whether the method's assumptions hold here. It marches along up to 40 of the points."""
        if self._verdict is None:
            with np.errstate(all="ignore"):
                self._verdict = judge(self.rig, self.errors, self.budgets, self.groups)
        return self._verdict

    def lumped(self) -> "Study":
        """The same points, corrected alike, by the consistent method."""
        other = copy(self)
        other._reduce(exchanger_of(self.rig, "consistent"))
        return other

    def correlations(self) -> tuple[fits.Correlations, list[fits.Correlations]]:
        """The fits of all points and of each solution, marked where they are apparent ones."""

        def described(group: fits.Fits) -> fits.Correlations:
            found = fits.describe_all(group, self.points, self.series)
            for fit in filter(None, (found.correlation, found.joint)):
                rows = group.rows if group.solution and len(self.groups) > 1 else None
                fit.apparent_because = self.verdict().against(rows, joint=fit is found.joint)
                if self.exchanger.service.published:
                    fit.apparent_because = ["published-method"]
                fit.apparent = bool(fit.apparent_because)
            return found

        return described(self.fits), [described(one) for one in self.solutions]

    def _consistent(self) -> records.Consistent:
        other = self.lumped()
        pooled, solutions = other.correlations()
        own = pooled.correlation, pooled.joint, pooled.annulus_correlation
        return records.Consistent(*own, solutions, other.verdict().findings)

    def result(self, progress: Progress) -> records.Result:
        rig, points, options = self.rig, self.points, self.options
        budgets, marched = self.budgets, model_of(self.exchanger) is not None
        stated = options.wilson_exponent
        exponent = rig.method.wilson_exponent if stated is None else checked_wilson_exponent(stated)
        lines = [wilson.classical(self.errors, one, exponent) for one in self.series]
        both = wilson.two_sided(self.errors, self.rows, exponent)
        used = [line.exponent for line in ([both] if both else lines) if line.exponent]
        (pooled, solutions), start = self.correlations(), self.measurements.start
        with_film = np.flatnonzero(points.usable)
        result = records.Result(
            service=rig.service,
            method=options.method or rig.method.name,
            exchanger=self._exchanger(),
            points=records.PointTable(points, self.operating, self.names, budgets),
            wilson=lines,
            correlation=pooled.correlation,
            joint=pooled.joint,
            annulus_correlation=pooled.annulus_correlation,
            two_sided=both,
            overall=fit_overall(points, self.rows, float(np.median(used)) if used else None),
            solutions=solutions,
            forms=pooled.forms,
            friction=fit_friction(self.errors, self.rows),
            profiles=along_the_tube(rig, points),
            consistent=self._consistent() if marched else None,
            comparisons=compare(rig, points, with_film),
            duty=duties.simulated_duty(self.groups, points),
            distillate=duties.distillate(self.errors, self.rows),
            uncertainty=summarise(points, budgets),
            monte_carlo=None,
            warnings=self._warnings(lines, both, solutions if len(solutions) > 1 else [pooled]),
            selection=self._selection(),
            rig=records.RigFile(rig.id, rig.name, rig.text),
            inputs=self.measurements.origins,
            start=start.isoformat() if start else None,
            versions=_versions(),
        )
        if options.monte_carlo:
            self._add_monte_carlo(result, scatter_sources(self.operating.errors), progress)
        return result

    def _exchanger(self) -> records.ExchangerSummary:
        exchanger, film = self.exchanger, self.exchanger.annulus.film
        return records.ExchangerSummary(
            exchanger.service.changing,
            {side: exchanger.side(side).fluid.name for side in SIDES},
            str(exchanger.arrangement),
            exchanger.surface.area,
            film.name if film else None,
            exchanger.service.tube_state,
        )

    def _selection(self) -> records.Selection:
        options = self.options
        return records.Selection(
            self.operating.basis,
            self.excluded,
            list(options.windows),
            list(options.per_window),
            options.hold,
            dict(options.exponents),
            options.wilson_exponent,
        )

    def _warnings(
        self,
        lines: list[wilson.WilsonPlot],
        both: wilson.TwoSided | None,
        fitted: list[fits.Correlations],
    ) -> list[Finding]:
        notices = (*self.measurements.notices, *self.operating.notices)
        found = [finding(notice.code, notice.message, level=notice.level) for notice in notices]
        found += self.verdict().findings
        found += check_points(self.operating, self.points)
        for group in self.groups:
            found += fit_checks.check_fits(group, self.points)
        for each in fitted:
            found += fit_checks.check_forms(each.forms, each.solution)
        if len(self.groups) > 1:
            message = (
                "The overall fits pool several solutions, which need not share a correlation. "
                "Quote and push the fit of each."
            )
            found.append(finding("mixed-solutions", message, level="note"))
        joint = all(group.joint and group.joint.sound for group in self.groups)
        joint = joint and not lacks_form(self.exchanger)
        found += plots.check_wilson(lines, self.points, joint=joint)
        if len(self.exchanger.service.held) > 1:
            found += plots.check_two_sided(both)
        found += check_knowledge(self.rig, self.points)
        return sorted(found, key=lambda entry: entry["level"] == "note")

    def _add_monte_carlo(
        self, result: records.Result, scatter: list[Source], progress: Progress
    ) -> None:
        draws, seed = self.options.monte_carlo, self.options.seed
        case, sources = (self.exchanger, self.points.inputs), (self.biases, scatter)
        sound = {key: fit for key, fit in self.fits.by_key().items() if fit.sound}
        spread = monte_carlo.simulate(self.rig, case, sources, sound, draws, seed, progress)
        result.points.drawn.update(spread.points)
        for key, constants in spread.fits.items():
            for name, drawn in constants.items():
                getattr(result, key).uncertainty[name].monte_carlo = drawn
        result.monte_carlo = records.MonteCarlo(draws, seed)


@cache
def _versions() -> dict[str, str]:
    libraries = ("iapws", "CoolProp", "ht", "fluids", "numpy", "scipy")
    versions = {name: version(name) for name in libraries}
    return {"coilrig": VERSION, "python": python_version(), **versions}
