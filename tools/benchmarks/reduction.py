"""The speed of the reduction, beside the plain ways of doing the same."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS97

import coilrig
from coilrig.physics.arrays import Array
from tools.benchmarks.cost import cpu_seconds
from tools.benchmarks.figure import Figure

POINTS = 600_000
SCRIPT_POINTS = 300  # the script's cost for a point does not depend on their number

_D_I, _D_O, _D_H, _AREA, _LENGTH = 6.22e-3, 9.52e-3, 6.23e-3, 1.23647e-4, 3.5
_WALL = _D_O / 2 * np.log(_D_O / _D_I) / 16.3
_KEYS = ("q_w", "u_w_m2k", "re_tube", "pr_tube", "nu_tube", "alpha_tube_w_m2k")

# From a pressure and a temperature or quality, the named properties in SI.
Properties = Callable[[Any, str, Any, str], list[Any]]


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


def run() -> list[Figure]:
    random = np.random.default_rng(0)
    table = _conditions(random.uniform(3.8, 8.9, POINTS), random.uniform(4.0, 6.5, POINTS))
    table["t_annulus_in"] += random.normal(0, 0.05, POINTS)
    rig = coilrig.load_rig("helical-condenser")
    first, _ = cpu_seconds(lambda: coilrig.reduce(rig, table))
    ours, points = cpu_seconds(lambda: coilrig.reduce(rig, table), repeats=3)
    rows = [{key: float(x[row]) for key, x in table.items()} for row in range(SCRIPT_POINTS)]
    script, singles = cpu_seconds(lambda: [_by_hand(row, _iapws) for row in rows], repeats=3)
    arrays, whole = cpu_seconds(lambda: _by_hand(table, _coolprop))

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
