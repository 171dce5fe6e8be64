"""What marching costs, what its check adds to a lumped analysis, and the error of its cells."""

import csv
from pathlib import Path

import numpy as np

import coilrig
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import evaluate
from coilrig.analysis.points.tables import as_measurements, numeric_columns
from coilrig.analysis.study import Study
from coilrig.physics.arrays import Array
from coilrig.physics.marching.model import Model
from coilrig.physics.marching.service import marching
from coilrig.rig.model import Rig
from tools.benchmarks.cost import cpu_seconds
from tools.benchmarks.figure import Figure

CASES = Path(__file__).parents[2] / "tests" / "cases" / "distributed"
CONDENSER, EVAPORATOR = "wide-bore-two-taps", "evaporator-two-taps"
MARCH_S, CHECK_S, CELLS = 5.0, 1.0, 0.005


def run() -> list[Figure]:
    with np.errstate(all="ignore"):
        checks = (CONDENSER, 30), ("narrow-bore", 30), (EVAPORATOR, 30), (CONDENSER, 2000)
        return [
            *(_marching(name) for name in (CONDENSER, EVAPORATOR)),
            *(_check(*each) for each in checks),
            *(_cells(name) for name in ("wide-range", EVAPORATOR, "transition")),
        ]


def _case(name: str, size: int) -> tuple[Rig, dict[str, Array]]:
    with (CASES / name / "data.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns = zip(header, np.array(rows, float).T, strict=True)
    table = {key: np.resize(values, size) for key, values in columns}
    return coilrig.load_rig(CASES / name / "rig.toml"), table


def _marching(name: str) -> Figure:
    rig, table = _case(name, 30)
    lumped, _ = cpu_seconds(lambda: coilrig.analyze(rig, table, method="consistent"), 2)
    ours, _ = cpu_seconds(lambda: coilrig.analyze(rig, table, method="marching"))
    return Figure(
        f"march 30 points with uncertainties, {name} (CPU time)",
        f"{ours:.2f} s",
        f"{lumped:.2f} s by the consistent method",
        f"under {MARCH_S:g} s",
        ours < MARCH_S,
    )


def _check(name: str, size: int) -> Figure:
    rig, table = _case(name, size)
    points, options = as_measurements(rig, table), Options(method="consistent")
    rest, study = cpu_seconds(lambda: Study(rig, points, options))
    rest += cpu_seconds(lambda: study.budgets)[0]
    ours, _ = cpu_seconds(study.verdict)
    return Figure(
        f"check {size} lumped points, {name} (CPU time)",
        f"{ours:.2f} s",
        f"{rest:.2f} s to reduce and fit them",
        f"under {CHECK_S:g} s",
        ours < CHECK_S,
    )


def _cells(name: str) -> Figure:
    rig, table = _case(name, 20)
    columns, usual = numeric_columns(rig, table), Model().cells
    half, ours, double = (
        evaluate(rig, marching(rig.model, Model(cells=cells)), columns)["alpha_tube_w_m2k"]
        for cells in (usual // 2, usual, 2 * usual)
    )
    moved = float(np.nanmax(np.abs(double / ours - 1)))
    return Figure(
        f"the film's largest move with twice the cells, {name}",
        f"{100 * moved:.2f} %",
        f"{100 * np.nanmax(np.abs(ours / half - 1)):.2f} % from half the cells",
        f"under {100 * CELLS:g} %",
        moved < CELLS,
    )
