"""Campaigns with a known truth, from forward models on `iapws` that share no code with coilrig."""

from functools import cache
from itertools import product
from math import exp, hypot, log, pi, sqrt

import numpy as np
from iapws import IAPWS97
from scipy.optimize import brentq

from coilrig.rig.loader import parse_rig, preset_text

D_I, D_O, D_SHELL, COIL, PITCH = 6.22e-3, 9.52e-3, 15.75e-3, 0.24, 0.075
D_H, FLOW_AREA = D_SHELL - D_O, pi / 4 * (D_SHELL**2 - D_O**2)
WALL = D_O / 2 * log(D_O / D_I) / 16.3
FLORES = (1.684, 0.6897, 1.5398)
PRESSURES, LITRES = (3.8, 5.7, 6.8, 8.2, 8.9), (4.0, 4.5, 5.0, 5.5, 6.0, 6.5)
CHECK_POINT = {
    "p_tube": 8.2,
    "t_tube_out": 27.5,
    "t_annulus_in": 17.5,
    "t_annulus_out": 24.3,
    "flow_annulus": 0.083224,
}


def edited_rig(preset, *swaps):
    text = preset_text(preset)
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    return parse_rig(text)


def water(celsius, kpa=101.325):
    return IAPWS97(T=celsius + 273.15, P=kpa / 1e3)


def mass_flow(litres, celsius):
    return litres / 6e4 * water(celsius).rho


def log_mean(first, second):
    return (first - second) / log(first / second)


def coil_film(flow, state):
    helical = flow * D_H / FLOW_AREA / state.mu * sqrt(D_H / COIL) / hypot(1, PITCH / pi / COIL)
    x3, x4 = (1 + 1342 / state.Prandt / helical**2) ** 2, 1 + 1.15 / state.Prandt
    return ((4.364 + 4.636 / x3) ** 3 + 1.816 * (helical / x4) ** 1.5) ** (1 / 3) * state.k / D_H


def straight_film(flow, state):
    re, pr = flow * D_H / FLOW_AREA / state.mu, state.Prandt
    f8 = (0.79 * log(re) - 1.64) ** -2 / 8
    return f8 * (re - 1000) * pr / (1 + 12.7 * sqrt(f8) * (pr ** (2 / 3) - 1)) * state.k / D_H


def tube_film(law, flow, state):
    a, b, c = law
    return a * (4 * flow / (pi * D_I * state.mu)) ** b * state.Prandt**c * state.k / D_I


def zone_length(duty, ends, outer, inner):
    return duty / log_mean(*ends) * (1 / outer + WALL + D_O / D_I / inner) / (pi * D_O)


def columns(rows):
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


@cache
def condenser_point(p, litres, law=FLORES, factor=1.0, parallel=False, t_steam=None):
    """Coolant at 17.5 degC, and condensate leaving 60 % of the way from Tsat down to it."""
    vapor, liquid = IAPWS97(P=p / 1e3, x=1), IAPWS97(P=p / 1e3, x=0)
    t_in, t_sat, flow = 17.5, vapor.T - 273.15, mass_flow(litres, 17.5)
    t_drain = t_sat - (0.2 if parallel else 0.6) * (t_sat - t_in)
    h_in, h_out = water(t_steam, p).h if t_steam else vapor.h, water(t_drain, p).h
    drain_film = 3.66 * water((t_sat + t_drain) / 2, p).k / D_I
    row = {"p_tube": p, "t_tube_in": t_steam or t_sat, "t_tube_out": t_drain, "t_annulus_in": t_in}

    def spare_length(t_out):
        coolant = water((t_in + t_out) / 2)
        duty, outer = flow * coolant.cp * 1e3 * (t_out - t_in), factor * coil_film(flow, coolant)
        steam, share = duty / (h_in - h_out) / 1e3, (liquid.h - h_out) / (h_in - h_out)
        first, last = (t_in, t_out) if parallel else (t_out, t_in)
        turn = last + share * (first - last)
        inner = tube_film(law, steam, vapor)
        row.update(t_annulus_out=t_out, true_q=duty, true_alpha=inner, true_steam=steam)
        cooling = zone_length(share * duty, (t_sat - turn, t_drain - last), outer, drain_film)
        ends = t_sat - first, t_sat - turn
        return 3.5 - cooling - zone_length((1 - share) * duty, ends, outer, inner)

    spare_length(
        brentq(spare_length, t_in + 0.5, (t_drain if parallel else t_sat) - 0.1, xtol=1e-9)
    )
    return row | {"flow_annulus": flow}


def condenser(pressures=PRESSURES, litres=LITRES, **truth):
    """The published campaign. Keys that begin with `true_` are not quantities."""
    return columns([condenser_point(*at, **truth) for at in product(pressures, litres)])


@cache
def liquid_point(tube_litres, litres, law, factor, parallel, t_tube, t_annulus, film):
    """By effectiveness and NTU, so no LMTD is involved."""
    flows = mass_flow(tube_litres, t_tube), mass_flow(litres, t_annulus)
    outlets = t_tube, t_annulus
    for _ in range(9):
        tube, annulus = water((t_tube + outlets[0]) / 2), water((t_annulus + outlets[1]) / 2)
        inner, outer = tube_film(law, flows[0], tube), factor * film(flows[1], annulus)
        rates = flows[0] * tube.cp * 1e3, flows[1] * annulus.cp * 1e3
        ua = pi * D_O * 3.5 / (1 / outer + WALL + D_O / D_I / inner)
        ntu, ratio = ua / min(rates), min(rates) / max(rates)
        if parallel:
            effectiveness = (1 - exp(-ntu * (1 + ratio))) / (1 + ratio)
        else:
            effectiveness = (1 - exp(-ntu * (1 - ratio))) / (1 - ratio * exp(-ntu * (1 - ratio)))
        duty = effectiveness * min(rates) * (t_tube - t_annulus)
        outlets = t_tube - duty / rates[0], t_annulus + duty / rates[1]
    names = "t_tube_in t_annulus_in t_tube_out t_annulus_out flow_tube flow_annulus"
    row = dict(zip(names.split(), (t_tube, t_annulus, *outlets, *flows), strict=True))
    return row | {"true_ua": ua, "true_alpha": inner}


def liquid(
    law=(0.023, 0.8, 0.3),
    factor=1.0,
    parallel=False,
    inlets=(60.0, 17.5),
    film=straight_film,
    tube_litres=(1.5, 2.2, 3.2, 4.5),
    litres=(5.0, 6.5, 8.5, 11.0, 14.0),
):
    plan = product(tube_litres, litres)
    return columns([liquid_point(*at, law, factor, parallel, *inlets, film) for at in plan])


@cache
def evaporator_point(grams, litres, law, factor):
    """Feed at 31 degC and 21.5 kPa, leaving wet, against water at 70 degC in counterflow."""
    p, t_feed, t_in, feed = 21.5, 31.0, 70.0, grams / 1e3
    saturated, flow = IAPWS97(P=p / 1e3, x=0), mass_flow(litres, t_in)
    t_sat, inner = saturated.T - 273.15, tube_film(law, feed, saturated)
    preheat = feed * (saturated.h - water(t_feed, p).h) * 1e3
    feed_film = 3.66 * water((t_feed + t_sat) / 2, p).k / D_I
    row = {"p_tube": p, "t_tube_in": t_feed, "t_tube_out": t_sat, "t_annulus_in": t_in}

    def spare_length(t_out):
        heater = water((t_in + t_out) / 2)
        rate, outer = flow * heater.cp * 1e3, factor * coil_film(flow, heater)
        start, duty = t_out + preheat / rate, rate * (t_in - t_out)
        row.update(t_annulus_out=t_out, true_q=duty, true_alpha=inner)
        warming = zone_length(preheat, (t_out - t_feed, start - t_sat), outer, feed_film)
        ends = start - t_sat, t_in - t_sat
        return 3.0 - warming - zone_length(duty - preheat, ends, outer, inner)

    spare_length(brentq(spare_length, t_sat, t_in - preheat / flow / 4000, xtol=1e-9))
    return row | {"flow_annulus": flow, "flow_tube": feed}


def evaporator(law=(0.5, 0.8, 1 / 3), factor=1.0):
    plan = product((0.4, 0.5, 0.6, 0.7), (1.5, 1.9, 2.3, 2.7))
    return columns([evaporator_point(*at, law, factor) for at in plan])


def noisy(table, random, kelvin=0.02, share=0.005, kpa=0.0):
    """Independent errors for each point."""
    table = dict(table)
    for key, values in table.items():
        size = {"t": kelvin, "flow": share * values, "p": kpa}.get(key.split("_")[0], 0.0)
        table[key] = values + size * random.standard_normal(len(values))
    return table


def logged(table, random, dwell=900.0, interval=10.0, lag=40.0):
    """The points one after another, each reached with a first-order lag, with sensor noise."""
    time = np.arange(0.0, dwell * len(table["flow_annulus"]), interval)
    point, since = (time // dwell).astype(int), time % dwell
    log_ = {}
    for key, values in table.items():
        if not key.startswith("true_"):
            before = values[np.maximum(point - 1, 0)]
            left = np.exp(-since / (2.0 if key.startswith("flow") else lag))
            log_[key] = values[point] + (before - values[point]) * left
    return {"time": time, **noisy(log_, random, kelvin=0.03, kpa=0.02)}
