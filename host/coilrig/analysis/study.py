"""One set of points by one method, from measurements to a result."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from platform import python_version

import numpy as np

from coilrig.analysis.checks import fits as fit_checks
from coilrig.analysis.checks import monte_carlo, plots
from coilrig.analysis.checks.knowledge import check_knowledge, stated_outlets
from coilrig.analysis.checks.points import check_points
from coilrig.analysis.fitting import correlation, duties, fits, wilson
from coilrig.analysis.fitting.comparison import compare
from coilrig.analysis.fitting.overall import fit_overall
from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.operating import OperatingPoints, operating_points
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import evaluate, exchanger_of
from coilrig.analysis.points.selection import point_numbers
from coilrig.analysis.points.series import group_series, name_series
from coilrig.analysis.result import records
from coilrig.analysis.uncertainty.budgets import point_budgets, summarise
from coilrig.analysis.uncertainty.propagation import (
    Propagation,
    Source,
    bias_sources,
    scatter_sources,
)
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import Flag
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
        self.exchanger = exchanger = exchanger_of(rig, options.method)
        operating = operating_points(rig, exchanger, measurements, options)
        if correct:
            operating, self.biases = correct(exchanger, operating)
        else:
            self.biases = bias_sources(rig, operating.means)
        self.operating = operating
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

    def result(self, progress: Progress) -> records.Result:
        rig, points, options = self.rig, self.points, self.options
        scatter = scatter_sources(self.operating.errors)
        budgets = point_budgets(self.errors, Propagation(rig, points, scatter))
        stated = options.wilson_exponent
        exponent = rig.method.wilson_exponent if stated is None else checked_wilson_exponent(stated)
        lines = [wilson.classical(self.errors, one, exponent) for one in self.series]
        both = wilson.two_sided(self.errors, self.rows, exponent)
        used = [line.exponent for line in ([both] if both else lines) if line.exponent]
        pooled, start = fits.describe_all(self.fits, points, self.series), self.measurements.start
        with_film = np.flatnonzero(points.usable)
        result = records.Result(
            service=rig.service,
            method="published" if self.exchanger.service.published else "consistent",
            exchanger=self._exchanger(),
            points=records.PointTable(points, self.operating, self.names, budgets),
            wilson=lines,
            correlation=pooled.correlation,
            joint=pooled.joint,
            annulus_correlation=pooled.annulus_correlation,
            two_sided=both,
            overall=fit_overall(points, self.rows, float(np.median(used)) if used else None),
            solutions=[fits.describe_all(one, points, self.series) for one in self.solutions],
            comparisons=compare(rig, points, with_film),
            duty=duties.simulated_duty(self.groups, points),
            distillate=duties.distillate(self.errors, self.rows),
            uncertainty=summarise(points, budgets),
            monte_carlo=None,
            warnings=self._warnings(lines, both),
            selection=self._selection(),
            rig=records.RigFile(rig.id, rig.name, rig.text),
            inputs=self.measurements.origins,
            start=start.isoformat() if start else None,
            versions=_versions(),
        )
        if options.monte_carlo:
            self._add_monte_carlo(result, scatter, progress)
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
        self, lines: list[wilson.WilsonPlot], both: wilson.TwoSided | None
    ) -> list[Finding]:
        notices = (*self.measurements.notices, *self.operating.notices)
        found = [finding(notice.code, notice.message, level=notice.level) for notice in notices]
        found += check_points(self.operating, self.points)
        for group in self.groups:
            found += fit_checks.check_fits(group, self.points)
        if len(self.groups) > 1:
            message = (
                "The overall fits pool several solutions, which need not share a correlation. "
                "Quote and push the fit of each."
            )
            found.append(finding("mixed-solutions", message, level="note"))
        joint = all(group.joint and group.joint.sound for group in self.groups)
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
