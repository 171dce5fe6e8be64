"""The whole analysis, from measurements to the document that result.json holds."""

from typing import Any

import numpy as np

from coilrig.analysis.checks import fits as fit_checks
from coilrig.analysis.checks import monte_carlo
from coilrig.analysis.checks.points import check_points
from coilrig.analysis.fitting import correlation, duties, fits, wilson
from coilrig.analysis.fitting.comparison import compare
from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.operating import operating_points
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import evaluate, model_of
from coilrig.analysis.points.selection import point_numbers
from coilrig.analysis.points.series import group_series, name_series
from coilrig.analysis.result import document
from coilrig.analysis.result.analysis import FORMAT, Analysis
from coilrig.analysis.uncertainty import propagation as uncertainty
from coilrig.analysis.uncertainty.propagation import Propagation
from coilrig.physics.flags import Flag
from coilrig.progress import Progress, silent
from coilrig.rig.measurements import Measurements
from coilrig.rig.method import checked_wilson_exponent
from coilrig.rig.model import Rig
from coilrig.text import plain


def study(
    rig: Rig, measurements: Measurements, options: Options, progress: Progress = silent
) -> Analysis:
    with np.errstate(all="ignore"):  # a bad point gives NaN and a flag
        work = Study(rig, measurements, options)
        result = work.document(progress)
    return Analysis(rig, measurements, work.operating.windows, work.points, result)


class Study:
    """The points, reduced and flagged, with their correlations fitted."""

    def __init__(self, rig: Rig, measurements: Measurements, options: Options) -> None:
        self.rig, self.measurements, self.options = rig, measurements, options
        self.model = model = model_of(rig, options.method)
        self.operating = operating = operating_points(rig, measurements, options)
        self.points = points = evaluate(rig, model, operating.means)
        self.excluded = point_numbers(options.exclude, len(operating))
        self._flag(Flag.EXCLUDED, [number - 1 for number in self.excluded])
        self._flag(Flag.UNSTEADY, list(operating.unsteady))

        self.biases = uncertainty.bias_sources(rig, points.inputs)
        self.errors = Propagation(rig, model, points, self.biases)
        self.rows = rows = np.flatnonzero(points.usable)
        self.names = name_series(rig, points.inputs, operating.labels["series"])
        self.series = group_series(self.names, operating.labels["solution"], rows)

        exponents = fits.chosen_exponents(rig, options, points, published=model.published)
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

    def document(self, progress: Progress) -> dict[str, Any]:
        rig, points, published = self.rig, self.points, self.model.published
        scatter = uncertainty.scatter_sources(self.operating.errors)
        budgets = uncertainty.point_budgets(
            self.errors, Propagation(rig, self.model, points, scatter)
        )
        stated = self.options.wilson_exponent
        exponent = rig.method.wilson_exponent if stated is None else checked_wilson_exponent(stated)
        plots = [wilson.classical(self.errors, one, exponent) for one in self.series]
        both = (
            wilson.two_sided(self.errors, self.rows, exponent) if rig.service == "liquid" else None
        )
        rest = {
            "wilson": plots,
            **fits.describe(self.fits, points, self.series),
            "two_sided": both,
            "solutions": [
                {"solution": one.solution, **fits.describe(one, points, self.series)}
                for one in self.solutions
            ],
            "comparisons": compare(rig, points, self.rows, published=published),
            "duty": duties.simulated_duty(self.groups, points),
            "distillate": duties.distillate(self.errors, self.rows),
            "uncertainty": document.uncertainty_summary(points, budgets),
            "monte_carlo": None,
            "warnings": self._warnings(plots, both),
            "selection": document.selection(self.operating, self.options, self.excluded),
            **document.provenance(rig, self.measurements),
        }
        result = {
            "format": FORMAT,
            "service": rig.service,
            "method": "published" if published else "consistent",
            "points": document.point_entries(self.operating, points, self.names, budgets),
            **plain(rest),
        }
        if self.options.monte_carlo:
            self._add_monte_carlo(result, scatter, progress)
        return result

    def _warnings(self, plots: list[dict[str, Any]], both: dict[str, Any] | None) -> list[Finding]:
        notices = (*self.measurements.notices, *self.operating.notices)
        found = [finding(notice.code, notice.message) for notice in notices]
        found += check_points(self.rig, self.operating, self.points)
        for group in self.groups:
            found += fit_checks.check_fits(group)
        if len(self.groups) > 1:
            message = (
                "The overall fits pool several solutions, which need not share a correlation. "
                "Quote and push the fit of each."
            )
            found.append(finding("mixed-solutions", message, level="note"))
        joint = all(group.joint and group.joint.sound for group in self.groups)
        found += fit_checks.check_wilson(plots, self.points, joint=joint)
        if self.rig.service == "liquid":
            found += fit_checks.check_two_sided(both)
        found += fit_checks.check_method(self.rig, published=self.model.published)
        return sorted(found, key=lambda entry: entry["level"] == "note")

    def _add_monte_carlo(
        self, result: dict[str, Any], scatter: list[uncertainty.Source], progress: Progress
    ) -> None:
        draws, seed = self.options.monte_carlo, self.options.seed
        case, sources = (self.model, self.points.inputs), (self.biases, scatter)
        sound = {key: fit for key, fit in self.fits.by_key().items() if fit.sound}
        spread = monte_carlo.simulate(self.rig, case, sources, sound, draws, seed, progress)
        for key, summaries in spread.points.items():
            for point, summary in zip(result["points"], summaries, strict=True):
                if point[key] is not None and key in point["uncertainty"]:
                    point["uncertainty"][key]["monte_carlo"] = plain(summary)
        for key, constants in spread.fits.items():
            for name, summary in constants.items():
                result[key]["uncertainty"][name]["monte_carlo"] = plain(summary)
        result["monte_carlo"] = {"draws": draws, "seed": seed}
