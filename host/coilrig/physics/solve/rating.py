"""Rating and sizing: the services' balances, solved for the duty or for the size.

A duty fixes both outlets, and the balance that reduces measurements then gives each zone's
Q/LMTD. The law turns those into areas. Sizing adds them up; rating finds the duty at which they
fill the exchanger. A `margin` above 1 makes every zone need that much more than the law says.
"""

from collections.abc import Iterable

import numpy as np
from scipy.optimize.elementwise import find_root

from coilrig.physics.arrays import Array, Mask, positive
from coilrig.physics.solve.conductance import FAILURES, Films, Law, Rated, log_slopes
from coilrig.physics.solve.inlets.base import Inlets

_ENDLESS = 1e12  # times the exchanger's size
_DEEPEST = 16.0  # duty = ceiling (1 - exp(-depth)), in which the size is nearly linear
_FILLED = 1e-5  # how closely the zones must match the exchanger's size
_LEVEL_K = 1e-5  # streams that enter closer than this exchange nothing


def rate(law: Law, inlets: Inlets, margin: Array | float = 1.0) -> Rated:
    """The steady state of the exchanger. A row without one is NaN and flagged.

    Where the streams meet before the tube ends, the duty is the most that they can exchange,
    the zones are shorter than the tube, and the flag is `pinch`.
    """
    with np.errstate(all="ignore"):
        t_tube, t_annulus = inlets.tube.t_start, inlets.annulus.t_start
        level = (np.abs(t_tube - t_annulus) < _LEVEL_K) & (inlets.line is None)
        if level.any():  # the films exist even where no heat passes
            apart = np.where(level, t_annulus + 1000 * _LEVEL_K, t_tube)
            inlets = type(inlets)(inlets.model, {**inlets.given, "t_tube_in": apart})
        room = np.ones(len(inlets)) / margin
        duty, beyond = _search(law, inlets, room)
        rated = inlets.at(law, duty)
        short = ~(np.abs(rated.fill / room - 1) < _FILLED)
        rated.flags["pinch"] = np.zeros_like(short)
        if short.any():
            _explain(rated, short, inlets.at(law, beyond))
        rated.fill = np.ones(len(inlets))
        complete(rated, inlets)
        if (level := level & ~rated.failed).any():
            rated.values["q_w"][level] = rated.values["lmtd_k"][level] = 0.0
            rated.values["t_tube_out"][level] = t_tube[level]
            rated.values["t_annulus_out"][level] = t_annulus[level]
    return rated


def size(law: Law, inlets: Inlets, duty: Array, margin: Array | float = 1.0) -> Rated:
    """The exchanger that passes `duty`: its `length_m`, `area_m2` or `ua_total_w_k`."""
    with np.errstate(all="ignore"):
        rated = inlets.at(law, positive(duty))
        if inlets.film_follows_size:
            rated = _at_its_own_size(law, inlets, rated, margin)
        rated.fill = rated.fill * margin
        rated.flags["temperature-cross"] |= duty >= inlets.ceiling
        rated.flags["no-duty"] = duty <= 0
        complete(rated, inlets)
    return rated


def slopes(law: Law, names: Iterable[str], inlets: Inlets, rated: Rated) -> Array:
    """The ln(margin) that a unit change of each constant amounts to, a row a point."""
    duty = rated.values["q_w"]
    found = log_slopes(lambda nudged: inlets.at(nudged, duty, rated.fill).fill, law, names)
    return np.where(duty[:, np.newaxis] == 0, 0.0, found)


def greatest_duty(law: Law, inlets: Inlets) -> Array:
    """What no size can exceed, as the streams meet or a fluid leaves its range."""
    with np.errstate(all="ignore"):
        return _search(law, inlets, np.full(len(inlets), _ENDLESS))[0]


def _at_its_own_size(law: Law, inlets: Inlets, rated: Rated, margin: Array | float) -> Rated:
    """The secant method on ln(size), as the size needed is nearly a power of the size taken."""
    taken, slope = np.zeros(len(inlets)), np.zeros(len(inlets))
    for _ in range(30):
        needed = np.log(rated.fill * margin)
        step = (needed - taken) / (1 - slope)
        if not (np.abs(step) > 1e-9).any():
            break
        taken = taken + step
        rated = inlets.at(law, rated.values["q_w"], np.exp(taken))
        slope = np.clip(np.nan_to_num((np.log(rated.fill * margin) - needed) / step), -0.8, 0.8)
    return rated


def _search(law: Law, inlets: Inlets, room: Array) -> tuple[Array, Array]:
    """The greatest duty that needs no more than `room` times the size, and one just beyond it."""
    ceiling = inlets.ceiling

    def overrun(depth: Array, rows: Array) -> Array:
        """From -1 for no duty, through 0, to 1 for a duty that no size can pass."""
        index = rows.astype(np.intp)
        needed = inlets.take(index).at(law, -ceiling[index] * np.expm1(-depth)).fill
        excess = np.nan_to_num((needed - room[index]) / (needed + room[index]), nan=1.0)
        return np.where(depth > 0, excess, -1.0)

    fits, beyond = np.full((2, len(ceiling)), np.nan)
    rows = np.flatnonzero(np.isfinite(ceiling * room))
    if len(rows):
        low, high = np.zeros(len(rows)), np.full(len(rows), _DEEPEST)
        if inlets.film_follows_duty and isinstance(law, Films) and law.tube.b > 0.95:
            # Such a film fades faster than the steam flow, so a small duty needs more length too.
            for depth in np.geomspace(1e-4, _DEEPEST / 2, 60):
                low[overrun(np.full(len(rows), depth), rows.astype(float)) < 0] = depth
        tolerances = {"xatol": 1e-13, "xrtol": 1e-10, "fatol": 1e-9}
        found = find_root(
            overrun, (low, high), args=(rows.astype(float),), tolerances=tolerances, maxiter=150
        )
        (low, high), (_, at_high) = found.bracket, found.f_bracket
        fits[rows], beyond[rows] = np.where(at_high < _FILLED / 4, high, low), high
    return positive(-ceiling * np.expm1(-fits)), -ceiling * np.expm1(-beyond)


def _explain(rated: Rated, short: Mask, beyond: Rated) -> None:
    """Say why the zones do not fill the tube, from what a slightly greater duty runs into."""
    found, possible = np.isfinite(rated.fill), np.isfinite(beyond.fill)
    crossed = beyond.flags["temperature-cross"]
    rated.flags["pinch"] = short & found & (crossed | possible)
    rated.flags["correction-range"] = short & beyond.flags["correction-range"]
    rated.flags["temperature-cross"] = short & ~found & crossed
    rated.flags["no-solution"] = short & ~found & possible
    rated.flags["property-range"] = short & ~crossed & ~possible


def complete(rated: Rated, inlets: Inlets) -> None:
    """Add the size and what describes the outlet; leave a failed row one reason and no numbers."""
    surface = inlets.model.surface
    sizes = {"length_m": surface.length, "area_m2": surface.area}
    sized = {key: own * rated.fill for key, own in sizes.items() if own}
    rated.values = {"q_w": rated.values["q_w"], **sized, **rated.values}
    inlets.describe(rated)
    values, flags, given = rated.values, rated.flags, inlets.essential
    flows = [column for name, column in given.items() if name.startswith("flow")]
    backwards = inlets.direction * (inlets.tube.t_start - inlets.annulus.t_start) <= 0
    flags["missing-input"] = np.asarray(np.isnan([*given.values()]).any(axis=0))
    flags["no-duty"] = flags["no-duty"] | backwards | (np.min(flows, axis=0) <= 0)
    flags["property-range"] |= ~np.isfinite([rated.fill, *values.values()]).all(axis=0)
    failed: Mask = np.zeros(len(inlets), np.bool_)
    reasons = {}
    for code in FAILURES:
        reasons[code], failed = flags[code] & ~failed, failed | flags[code]
    rated.flags = {code: where & ~failed for code, where in flags.items()} | reasons
    rated.values = {key: np.where(failed, np.nan, column) for key, column in values.items()}
    rated.fill = np.where(failed, np.nan, rated.fill)
