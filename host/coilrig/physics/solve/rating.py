"""Rating and sizing: the services' balances, solved for the duty or for the length.

A duty fixes both outlets, and the balance that reduces measurements then gives each zone's
Q/LMTD. The correlation turns those into lengths. Sizing adds them up; rating finds the duty at
which they fill the tube.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_root

from coilrig.physics.arrays import Array, Mask, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.films.single_phase import NU_LAMINAR
from coilrig.physics.flags import Flag
from coilrig.physics.fluids.water import WATER
from coilrig.physics.network import Zone
from coilrig.physics.services.single_phase import SinglePhase
from coilrig.physics.solve.outlets import Inlets, duty_ceiling, streams_at
from coilrig.physics.streams import Streams

# The codes of a row that has no result.
FAILURES = ("missing-input", "no-duty", "temperature-cross", "property-range", "no-solution")

_LAMINAR = PowerLaw(NU_LAMINAR, 0.0, 0.0)
_ENDLESS = 1e12  # metres; a balance over this length never runs out of tube
_DEEPEST = 16.0  # duty = ceiling (1 - exp(-depth)), in which the length is nearly linear
_FILLED = 1e-5  # how closely the zones must match the tube's length
_LEVEL_K = 1e-5  # liquids that enter closer than this exchange nothing
_KEPT = ("lmtd_k", "ua_w_k", "re_annulus", "pr_annulus", "nu_annulus", "alpha_annulus_w_m2k")


@dataclass
class Rated:
    """Arrays by point key (temperatures in kelvin), and where each flag's code applies."""

    values: dict[str, Array]
    flags: dict[str, Mask]

    @property
    def failed(self) -> Mask:
        return np.asarray(np.logical_or.reduce([self.flags[code] for code in FAILURES]))


def rate(model: Exchanger, law: PowerLaw, inlets: Inlets) -> Rated:
    """The steady state of the exchanger. A row without one is NaN and flagged.

    Where the streams meet before the tube ends, the duty is the most that they can exchange,
    the zones are shorter than the tube, and the flag is `pinch`.
    """
    with np.errstate(all="ignore"):
        level = np.zeros(len(inlets.p_tube), bool)
        t_tube_in = inlets.t_tube_start
        if inlets.service == "liquid":  # the films exist even where no heat passes
            level = np.abs(t_tube_in - inlets.t_annulus_in) < _LEVEL_K
            apart = np.where(level, inlets.t_annulus_in + 1000 * _LEVEL_K, t_tube_in)
            inlets = replace(inlets, t_tube_in=apart)
        duty, beyond = _search(model, law, inlets, _length(model))
        rated = _trial(model, law, inlets, duty)
        short = ~(np.abs(rated.values["length_m"] / _length(model) - 1) < _FILLED)
        rated.flags["pinch"] = np.zeros_like(short)
        if short.any():
            _explain(rated, short, _trial(model, law, inlets, beyond))
        rated.values["length_m"] = np.full(len(duty), _length(model))
        _complete(rated, model, inlets)
        level &= ~rated.failed
        rated.values["q_w"][level] = 0.0
        rated.values["lmtd_k"][level] = 0.0
        rated.values["t_tube_out"][level] = t_tube_in[level]
        rated.values["t_annulus_out"][level] = inlets.t_annulus_in[level]
    return rated


def size(model: Exchanger, law: PowerLaw, inlets: Inlets, duty: Array) -> Rated:
    """The exchanger that passes `duty`; its length is `length_m`."""
    with np.errstate(all="ignore"):
        rated = _trial(model, law, inlets, positive(duty))
        rated.flags["temperature-cross"] |= duty >= duty_ceiling(inlets)
        rated.flags["no-duty"] = duty <= 0
        _complete(rated, model, inlets)
    return rated


def greatest_duty(model: Exchanger, law: PowerLaw, inlets: Inlets) -> Array:
    """What no length can exceed, as the streams meet or a liquid would boil."""
    with np.errstate(all="ignore"):
        return _search(model, law, inlets, _ENDLESS)[0]


def _search(model: Exchanger, law: PowerLaw, inlets: Inlets, length: float) -> tuple[Array, Array]:
    """The greatest duty whose zones fit into `length`, and one just beyond it."""
    ceiling = duty_ceiling(inlets)

    def overrun(depth: Array, rows: Array) -> Array:
        """From -1 for no duty, through 0, to 1 for a duty that no length can pass."""
        index = rows.astype(np.intp)
        duty = -ceiling[index] * np.expm1(-depth)
        needed = _trial(model, law, inlets.take(index), duty).values["length_m"]
        excess = np.nan_to_num((needed - length) / (needed + length), nan=1.0)
        return np.where(depth > 0, excess, -1.0)

    fits, beyond = np.full((2, len(ceiling)), np.nan)
    rows = np.flatnonzero(np.isfinite(ceiling))
    if len(rows):
        low, high = np.zeros(len(rows)), np.full(len(rows), _DEEPEST)
        if inlets.service == "condenser" and law.b > 0.95:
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
    found = np.isfinite(rated.values["length_m"])
    crossed, possible = beyond.flags["temperature-cross"], np.isfinite(beyond.values["length_m"])
    rated.flags["pinch"] = short & found & (crossed | possible)
    rated.flags["temperature-cross"] = short & ~found & crossed
    rated.flags["no-solution"] = short & ~found & possible
    rated.flags["property-range"] = short & ~crossed & ~possible


def _trial(model: Exchanger, law: PowerLaw, inlets: Inlets, duty: Array) -> Rated:
    """The outlets and zones at one duty. `length_m` is NaN where it cannot be had."""
    streams = streams_at(inlets, duty, model.arrangement.counterflow)
    model = replace(
        model,
        surface=replace(model.surface, length=_ENDLESS, area=_ENDLESS * _perimeter(model)),
        duty=None,
        superheated_inlet=inlets.t_tube_in is not None,
    )
    rated = _zones(model, model.balance(streams), law)
    values, liquid_ends = rated.values, _stays_liquid(streams, tube=inlets.service == "liquid")
    if inlets.service == "evaporator":
        _only_preheating(rated, model, inlets, streams)
    values["length_m"] = np.where(liquid_ends, positive(values["length_m"]), np.nan)
    values |= {
        "t_tube_out": _read(streams.tube.t_out).copy(),
        "t_annulus_out": _read(streams.annulus.t_out),
    }
    rated.values = {"q_w": duty, **values}
    return rated


def _read(value: Array | None) -> Array:
    assert value is not None
    return value


def _length(model: Exchanger) -> float:
    return model.surface.length or np.nan


def _perimeter(model: Exchanger) -> float:
    return (model.surface.area or np.nan) / _length(model)


def _zones(model: Exchanger, balance: Balance, law: PowerLaw) -> Rated:
    """The balance's zones, with the correlation's film in place of the one it inferred."""
    network, known = balance.network, balance.values
    assert network is not None
    if "t_sat_c" in balance.temperatures:
        known = known | {"t_sat": balance.temperatures["t_sat_c"]}
    nu = law.nusselt(known["re_tube"], known["pr_tube"])
    alpha = nu * known["alpha_tube_w_m2k"] / known["nu_tube"]
    main = Zone(network.ua, alpha * network.wall.ratio / network.tube_ratio)
    outer = _read(network.alpha_annulus)
    lengths = [
        zone.area(network.wall, outer) / _perimeter(model) for zone in (main, *network.sides)
    ]
    two_phase = ("t_sat", "m_vapor_kg_s", "quality_out", "mach_inlet")
    values = {
        "length_m": sum(lengths[1:], lengths[0]),
        **dict(zip(("l_subcool_m", "l_superheat_m"), lengths[1:], strict=False)),
        **{key: known[key] for key in (*two_phase, *_KEPT, "re_tube", "pr_tube") if key in known},
        "nu_tube": nu,
        "alpha_tube_w_m2k": alpha,
        "u_w_m2k": network.ua / (_perimeter(model) * lengths[0]),
        "ua_total_w_k": sum((side.ua for side in network.sides), network.ua),
    }
    low, high = law.re_range
    nowhere = np.zeros(len(nu), bool)
    flags = dict.fromkeys(FAILURES, nowhere) | {
        "temperature-cross": balance.flags[Flag.TEMPERATURE_CROSS],
        "out-of-range": (known["re_tube"] < low) | (known["re_tube"] > high),
        "annulus-out-of-range": balance.flags[Flag.OUT_OF_RANGE],
    }
    return Rated(values, flags)


def _only_preheating(rated: Rated, model: Exchanger, inlets: Inlets, streams: Streams) -> None:
    """Where the feed never boils, the preheating zone is the whole tube."""
    values = rated.values
    cold = rated.flags["no-boiling"] = _read(streams.tube.t_out) < values["t_sat"]
    if not cold.any():
        return
    feed = replace(streams, tube=replace(streams.tube, t_in=inlets.t_tube_start))
    whole = _zones(model, SinglePhase().balance(model, feed), _LAMINAR)
    whole.values |= {"l_subcool_m": whole.values["length_m"], "t_sat": values["t_sat"]}
    for key in values:
        values[key] = np.where(cold, whole.values.get(key, 0.0), values[key])
    for code, where in whole.flags.items():
        rated.flags[code] = np.where(cold, where, rated.flags[code])


def _stays_liquid(streams: Streams, *, tube: bool) -> Mask:
    sides = (streams.annulus, streams.tube)[: 1 + tube]
    ends = [(_read(t), side.stated_pressure) for side in sides for t in (side.t_in, side.t_out)]
    return np.asarray(np.isfinite(sum(WATER.liquid(*end).density for end in ends)))


def _complete(rated: Rated, model: Exchanger, inlets: Inlets) -> None:
    """Add what describes the outlet, and leave each failed row one reason and no numbers."""
    values, flags = rated.values, rated.flags
    if inlets.service == "liquid":
        t_tube, t_annulus = inlets.t_tube_start, inlets.t_annulus_in
        changes = np.abs([values["t_tube_out"] - t_tube, values["t_annulus_out"] - t_annulus])
        values["effectiveness"] = changes.max(axis=0) / np.abs(t_tube - t_annulus)
    else:
        _describe_steam(rated, model, inlets)
    finite = np.isfinite([*values.values()]).all(axis=0)
    flows = [flow for flow in (inlets.flow_annulus, inlets.flow_tube) if flow is not None]
    backwards = inlets.direction * (inlets.t_tube_start - inlets.t_annulus_in) <= 0
    reasons = {
        "missing-input": np.isnan([*inlets.arrays().values()]).any(axis=0),
        "no-duty": flags["no-duty"] | backwards | (np.min(flows, axis=0) <= 0),
        "temperature-cross": flags["temperature-cross"],
        "no-solution": flags["no-solution"],
        "property-range": flags["property-range"] | ~finite,
    }
    failed: Mask = np.zeros(len(inlets.p_tube), np.bool_)
    for code, where in reasons.items():
        reasons[code], failed = where & ~failed, failed | where
    rated.flags = {code: where & ~failed for code, where in flags.items()} | reasons
    rated.values = {key: np.where(failed, np.nan, column) for key, column in values.items()}


def _describe_steam(rated: Rated, model: Exchanger, inlets: Inlets) -> None:
    values, flags, line = rated.values, rated.flags, WATER.saturation(inlets.p_tube)
    steam, t_sat = values["m_vapor_kg_s"], line.temperature
    if inlets.service == "evaporator":
        assert inlets.t_tube_in is not None
        assert model.surface.tube is not None
        speed = steam / (line.vapor.density * model.surface.tube.flow_area)
        values["mach_outlet"] = speed / line.vapor.sound_speed
        values["superheat_k"] = np.maximum(values["t_tube_out"] - t_sat, 0.0)
        flags["sonic-outlet"] = values["mach_outlet"] >= 1
        flags["wet-outlet"] = values["t_tube_out"] == t_sat
        flags["no-subcooling"] = inlets.t_tube_in > t_sat
        return
    flow = values["flow_tube"] = steam if inlets.flow_tube is None else inlets.flow_tube
    flags["no-subcooling"] = values["t_tube_out"] > t_sat
    values["t_tube_out"] = np.minimum(values["t_tube_out"], t_sat)
    uncondensed = np.where(values["t_tube_out"] < t_sat, 0.0, np.maximum(1 - steam / flow, 0.0))
    values["quality_out"] = uncondensed
    values["mach_inlet"] = values["mach_inlet"] * flow / steam
    flags["wet-outlet"] = uncondensed > 0
    flags["sonic-inlet"] = values["mach_inlet"] >= 1
