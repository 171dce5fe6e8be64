"""The speed of the reduction and of the whole job, beside the plain ways of doing the same."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS97

import coilrig
from coilrig.physics.arrays import Array
from tools.benchmarks.figure import Figure

POINTS = 600_000
SCRIPT_POINTS = 300  # the script's cost for a point does not depend on their number
WEEK = 604_800
DWELL = 900  # seconds at each operating point

_D_I, _D_O, _D_H, _AREA, _LENGTH = 6.22e-3, 9.52e-3, 6.23e-3, 1.23647e-4, 3.5
_WALL = _D_O / 2 * np.log(_D_O / _D_I) / 16.3
_KEYS = ("q_w", "u_w_m2k", "re_tube", "pr_tube", "nu_tube", "alpha_tube_w_m2k")

# From a pressure and a temperature or quality, the named properties in SI.
Properties = Callable[[Any, str, Any, str], list[Any]]


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_reduction(), *_jobs(Path(folder))]


def _conditions(pressure: Array, litres: Array) -> dict[str, Array]:
    """Plausible readings of the helical condenser, from a rough model of it."""
    t_sat = PropsSI("T", "P", pressure * 1e3, "Q", 0, "IF97::Water") - 273.15
    return {
        "p_tube": pressure,
        "t_tube_in": t_sat,
        "t_tube_out": t_sat - 0.6 * (t_sat - 17.5),
        "t_annulus_in": np.full(len(pressure), 17.5),
        "t_annulus_out": 17.5 + 0.125 * (t_sat - 17.5) ** 1.25 * (litres / 5) ** -0.64,
        "flow_annulus": litres / 60,
    }


def _iapws(pressure: float, given: str, value: float, names: str) -> list[Any]:
    state = IAPWS97(P=pressure / 1e6, **{"T" if given == "T" else "x": value})
    known = {"T": state.T, "H": state.h * 1e3, "C": state.cp * 1e3, "V": state.mu, "L": state.k}
    return [known[name] for name in names]


def _coolprop(pressure: Any, given: str, value: Any, names: str) -> list[Any]:
    return [PropsSI(name, "P", pressure, given, value, "IF97::Water") for name in names]


def _by_hand(row: Mapping[str, Any], look_up: Properties) -> dict[str, Any]:
    """The two-zone condenser as a researcher's script would have it."""
    p, flow = row["p_tube"] * 1e3, row["flow_annulus"]
    t_in, t_out, t_drain = (
        row[k] + 273.15 for k in ("t_annulus_in", "t_annulus_out", "t_tube_out")
    )
    cp, mu, k = look_up(101325.0, "T", (t_in + t_out) / 2, "CVL")
    t_sat, h_v, cp_v, mu_v, k_v = look_up(p, "Q", 1, "THCVL")
    (h_l,), (h_drain,) = look_up(p, "Q", 0, "H"), look_up(p, "T", t_drain, "H")
    (k_l,) = look_up(p, "T", (t_sat + t_drain) / 2, "L")

    def lmtd(first: Any, second: Any) -> Any:
        return (first - second) / np.log(first / second)

    duty = flow * cp * (t_out - t_in)
    steam = duty / (h_v - h_drain)
    cooling = steam * (h_l - h_drain)
    turn, pr = t_in + cooling / (flow * cp), cp * mu / k
    he = flow * _D_H / _AREA / mu * np.sqrt(_D_H / 0.24 / (1 + (0.075 / np.pi / 0.24) ** 2))
    developed = 4.364 + 4.636 / (1 + 1342 / (pr * he**2)) ** 2
    outer = _D_H / k / np.cbrt(developed**3 + 1.816 * (he / (1 + 1.15 / pr)) ** 1.5) + _WALL
    taken = cooling * (outer + _D_O / 3.66 / k_l) / lmtd(t_sat - turn, t_drain - t_in)
    u = (duty - cooling) / lmtd(t_sat - t_out, t_sat - turn) / (np.pi * _D_O * _LENGTH - taken)
    alpha = _D_O / _D_I / (1 / u - outer)
    re = 4 * steam / (np.pi * _D_I * mu_v)
    return dict(
        zip(_KEYS, (duty, u, re, cp_v * mu_v / k_v, alpha * _D_I / k_v, alpha), strict=True)
    )


def _timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least processor time of the runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def _reduction() -> list[Figure]:
    random = np.random.default_rng(0)
    table = _conditions(random.uniform(3.8, 8.9, POINTS), random.uniform(4.0, 6.5, POINTS))
    table["t_annulus_in"] += random.normal(0, 0.05, POINTS)
    rig = coilrig.load_rig("helical-condenser")
    first, _ = _timed(lambda: coilrig.reduce(rig, table))
    ours, points = _timed(lambda: coilrig.reduce(rig, table), repeats=3)
    rows = [{key: float(x[row]) for key, x in table.items()} for row in range(SCRIPT_POINTS)]
    script, singles = _timed(lambda: [_by_hand(row, _iapws) for row in rows], repeats=3)
    arrays, whole = _timed(lambda: _by_hand(table, _coolprop))

    def figure(name: str, seconds: float, results: Any, target: int) -> Figure:
        gap = max(np.abs(points[k][: len(results[k])] / results[k] - 1).max() for k in _KEYS)
        return Figure(
            f"Reduce {POINTS:,} points, against {name}",
            f"{ours:.2f} s ({first:.2f} s the first time): {seconds / ours:,.0f} times as fast, "
            f"results within {gap:.0e}",
            f"{seconds:,.1f} s",
            f"{target:,} times, within 0.1 %",
            bool(seconds / ours >= target and gap <= 1e-3),
        )

    scaled = script * POINTS / SCRIPT_POINTS
    return [
        figure(
            f"an iapws script (scaled from {SCRIPT_POINTS})", scaled, pd.DataFrame(singles), 1000
        ),
        figure("CoolProp's IF97 arrays", arrays, whole, 15),
    ]


def _write_log(path: Path, rows: int, interval: int) -> None:
    """The published campaign over and over, with sensor noise."""
    plan = np.array(list(product((3.8, 5.7, 6.8, 8.2, 8.9), np.arange(4.0, 6.6, 0.5))))
    seconds, random = np.arange(rows) * interval, np.random.default_rng(1)
    log: dict[str, Any] = {"time": seconds}
    for key, values in _conditions(plan[:, 0].copy(), plan[:, 1].copy()).items():
        noise = random.normal(0, 4e-4 if key == "flow_annulus" else 0.02, rows)
        log[key] = (values[seconds // DWELL % len(plan)] + noise).round(5)
    pd.DataFrame(log).to_csv(path, index=False)


def _process(*arguments: str) -> tuple[float, float]:
    """The wall time in seconds, and the peak memory in MB, of a fresh Python process."""
    start, peak = time.perf_counter(), 0
    child = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    while child.poll() is None:
        try:
            peak = max(peak, child.memory_info().rss)
        except psutil.Error:
            continue
        time.sleep(0.01)
    if child.returncode:
        raise RuntimeError(f"python {' '.join(arguments)} failed")
    return time.perf_counter() - start, peak / 1e6


def _job(folder: Path, rows: int, interval: int = 1) -> tuple[float, float, str]:
    log, out = folder / f"{rows}.csv", folder / f"{rows}-results"
    _write_log(log, rows, interval)
    job = "-m", "coilrig", "analyze", str(log), "--rig", "helical-condenser", "--out", str(out)
    seconds, megabytes = min(_process(*job) for _ in range(2))
    found, planned = len(pd.read_csv(out / "points.csv")), rows * interval // DWELL
    if found != planned or not (out / "report.html").exists():
        raise RuntimeError(f"{log.name}: {found} points of {planned}, or no report")
    reading = _process("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", str(log))
    return seconds, megabytes, f"{reading[0]:.1f} s, {reading[1]:.0f} MB for pandas to read it"


def _jobs(folder: Path) -> list[Figure]:
    small, _, small_baseline = _job(folder, 30 * DWELL // 10, interval=10)
    tenth, tenth_memory, _ = _job(folder, WEEK // 10 // DWELL * DWELL)
    week, memory, baseline = _job(folder, WEEK)
    return [
        Figure("30 points, CSV to report", f"{small:.1f} s", small_baseline, "5 s", small < 5),
        Figure(
            f"A week at 1 Hz ({WEEK // DWELL} points), CSV to report",
            f"{week:.1f} s, {memory:.0f} MB",
            baseline,
            "15 s, 1 GB",
            week < 15 and memory < 1000,
        ),
        Figure(
            "Ten times the rows",
            f"{week / tenth:.1f} times the time, {memory / tenth_memory:.1f} times the memory",
            f"{tenth:.1f} s, {tenth_memory:.0f} MB for a tenth of the week",
            "12 times",
            max(week / tenth, memory / tenth_memory) <= 12,
        ),
    ]
