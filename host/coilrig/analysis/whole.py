"""The whole analysis: reconciled if that is asked for, and else with what it would gain."""

import numpy as np

from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.selection import point_numbers
from coilrig.analysis.reconciliation import record, wording
from coilrig.analysis.reconciliation.estimate import Estimate
from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.records import Result
from coilrig.analysis.study import Study
from coilrig.analysis.uncertainty.propagation import Source, bias_sources
from coilrig.physics.exchanger import Exchanger
from coilrig.progress import Progress, silent
from coilrig.rig.measurements import Measurements
from coilrig.rig.model import Rig


class Reconciler:
    """A study's `correct`, which keeps its estimate."""

    estimate: Estimate

    def __init__(self, rig: Rig, options: Options) -> None:
        self._rig, self._options = rig, options

    def __call__(
        self, exchanger: Exchanger, operating: OperatingPoints
    ) -> tuple[OperatingPoints, list[Source]]:
        excluded = [number - 1 for number in point_numbers(self._options.exclude, len(operating))]
        self.estimate = Estimate(self._rig, exchanger, operating, excluded)
        if self.estimate.redundant or self.estimate.misfits:
            return self.estimate.corrected()
        return operating, bias_sources(self._rig, operating.means)


def study(
    rig: Rig, measurements: Measurements, options: Options, progress: Progress = silent
) -> Analysis:
    with np.errstate(all="ignore"):  # a bad point gives NaN and a flag
        if rig.method.reconcile if options.reconcile is None else options.reconcile:
            result = _reconciled(rig, measurements, options, progress)
        else:
            result = Study(rig, measurements, options).result(progress)
            result.reconciliation = record.preview(rig, result)
    return Analysis(rig, measurements, result)


def _reconciled(
    rig: Rig, measurements: Measurements, options: Options, progress: Progress
) -> Result:
    reconciler = Reconciler(rig, options)
    result = Study(rig, measurements, options, correct=reconciler).result(progress)
    found = result.reconciliation = record.applied(reconciler.estimate, result)
    own = list(wording.findings(reconciler.estimate, found))
    # The study's own check sees only what the corrections left of the gap between the duties.
    said = {"heat-loss"} & {each["code"] for each in own}
    warnings = [*own, *(each for each in result.warnings if each["code"] not in said)]
    result.warnings = sorted(warnings, key=lambda entry: entry["level"] == "note")
    return result
