"""Times Tsat and the latent heat at a pressure: from the tables, and from IF97 itself."""
# mypy: ignore-errors

import gc
import json
import time
from math import log, sqrt

from coilrig_core.bundle import Bundle

_R = 461.526
# IAPWS-IF97, table 34.
_N = (
    1167.0521452767, -724213.16703206, -17.073846940092, 12020.82470247, -3232555.0322333,
    14.91510861353, -4823.2657361591, 405113.40542057, -0.23855557567849, 650.17534844798,
)  # fmt: skip


def _t_sat(mpa: float) -> float:
    beta = sqrt(sqrt(mpa))
    e = (beta + _N[2]) * beta + _N[5]
    f = (_N[0] * beta + _N[3]) * beta + _N[6]
    g = (_N[1] * beta + _N[4]) * beta + _N[7]
    d = 2 * g / (-f - sqrt(f * f - 4 * e * g))
    return (_N[9] + d - sqrt((_N[9] + d) ** 2 - 4 * (_N[8] + _N[9] * d))) / 2


def _by_tau(terms: list, pi: float, tau: float) -> float:
    total = 0.0
    for n, i, j in terms:
        total += n * pi**i * j * tau ** (j - 1)
    return total


def run() -> dict:
    gc.collect()
    result = {"heap_free": gc.mem_free()}
    with open("if97.json") as file:
        liquid, ideal, residual = json.load(file)
    with open("bundle.bin", "rb") as file:
        bundle = Bundle(file)
    saturation, line = bundle.curves("saturation", "t_sat"), bundle.curves("tube", "latent_heat")

    def tables(kpa: float) -> tuple:
        t_sat = saturation.at(log(kpa))[0]
        return t_sat, line.at(t_sat)[0]

    def equations(kpa: float) -> tuple:
        mpa = kpa / 1000
        kelvin = _t_sat(mpa)
        water = 1386 * _by_tau(liquid, 7.1 - mpa / 16.53, 1386 / kelvin - 1.222)
        tau = 540 / kelvin
        steam = 540 * (_by_tau(ideal, 1.0, tau) + _by_tau(residual, mpa, tau - 0.5))
        return kelvin - 273.15, _R * (steam - water)

    # So far apart that every look-up enters a new cell, which is its slowest case.
    pressures = (4.0, 8.0, 20.0, 50.0, 100.0)
    for name, way in (("tables", tables), ("equations", equations)):
        gc.collect()
        start = time.ticks_us()
        values = [way(kpa) for kpa in pressures]
        result[name] = time.ticks_diff(time.ticks_us(), start) / len(pressures), values
    return result
