"""The whole analysis."""

import numpy as np

from coilrig.analysis.points.options import Options
from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.study import Study
from coilrig.progress import Progress, silent
from coilrig.rig.measurements import Measurements
from coilrig.rig.model import Rig


def study(
    rig: Rig, measurements: Measurements, options: Options, progress: Progress = silent
) -> Analysis:
    with np.errstate(all="ignore"):  # a bad point gives NaN and a flag
        return Analysis(rig, measurements, Study(rig, measurements, options).result(progress))
