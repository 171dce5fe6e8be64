"""The time that `coilrig plan` takes, and what the line on reconciling adds to an analysis."""

import numpy as np

import coilrig
from coilrig.analysis.reconciliation.record import preview
from coilrig.rig.quantities import MEASURED
from tools.benchmarks.cost import cpu_seconds, fresh_python
from tools.benchmarks.figure import Figure

PRESET = "helical-condenser"
TARGET_S = 5.0
CAMPAIGNS = 200  # that a simulation would analyse for each change, to know its coverage as well
MOST_ADDED = 0.5


def run() -> list[Figure]:
    rig = coilrig.load_rig(PRESET)
    planned = coilrig.plan(rig)
    table = {
        name: x for name, x in planned.points.items() if name in MEASURED.keys() & rig.channels
    }
    whole, analysis = cpu_seconds(lambda: coilrig.analyze(rig, table), repeats=5)
    with np.errstate(all="ignore"):
        line, _ = cpu_seconds(lambda: preview(rig, analysis.result), repeats=5)
    cost = fresh_python("-m", "coilrig", "plan", "--rig", PRESET, "--target", "10 %")
    setups = len(planned.improvements) + 1
    return [
        Figure(
            f"plan with a target, {PRESET} (start-up included)",
            str(cost),
            f"{whole * CAMPAIGNS * setups:.0f} s to analyse {CAMPAIGNS} simulated campaigns for "
            f"each of {setups} setups, scaled from one",
            f"under {TARGET_S:g} s",
            cost.seconds < TARGET_S,
        ),
        Figure(
            "the line on what reconciling would gain, 30 points (CPU time)",
            f"{1e3 * line:.0f} ms",
            f"{1e3 * (whole - line):.0f} ms for the rest of the analysis",
            f"under {100 * MOST_ADDED:.0f} % of that",
            line < MOST_ADDED * (whole - line),
        ),
    ]
