"""Rating and sizing by the marching method, in the terms of the lumped rating."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from coilrig.physics.arrays import Array, as_array, positive
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import Flag
from coilrig.physics.marching import forward
from coilrig.physics.marching.model import Model, doubts
from coilrig.physics.marching.service import described, marching
from coilrig.physics.marching.solver import march
from coilrig.physics.solve.conductance import FAILURES, AnnulusFactor, Films, Rated, log_slopes
from coilrig.physics.solve.inlets.base import KEPT, Inlets
from coilrig.physics.solve.rating import complete
from coilrig.physics.streams import Streams
from coilrig.physics.surfaces.catalogue import surface_of

_OWN = (
    *("u_w_m2k", "ua_w_k", "nu_annulus", "alpha_annulus_w_m2k", "l_subcool_m", "l_superheat_m"),
    *("pressure_drop_kpa", "t_sat_fall_k", "q_loss_w"),
)
_FILLED = 5e-3  # how closely the law must need the whole tube
_MET_K = 0.05
_LEAN = 1e-3


def solve(law: Films, inlets: Inlets, duty: Array | None, margin: Array | float = 1.0) -> Rated:
    """The rating, or with `duty` the sizing. `margin` divides both films."""
    with np.errstate(all="ignore"):
        exchanger = _exchanger(law, inlets).with_annulus_factor(1 / margin)
        tube = replace(law.tube, a=law.tube.a / margin)  # type: ignore[arg-type]
        if duty is None:
            found = forward.rate(exchanger, _streams(inlets, np.zeros(len(inlets))), tube)
        else:
            found = forward.size(exchanger, _streams(inlets, positive(duty)), tube, positive(duty))
        rated = _translated(Films(tube, pr_range=law.pr_range), inlets, exchanger, found)
        if duty is not None:
            rated.flags["no-duty"] = duty <= 0
        complete(rated, inlets)
    return rated


def slopes(law: Films, names: Iterable[str], inlets: Inlets, rated: Rated) -> Array:
    """The ln(margin) that a unit change of each constant amounts to, a row a point.

    A name may also be that of a doubt of the model, whose unit is one standard error.
    """
    exchanger, duty, bare = _exchanger(law, inlets), rated.values["q_w"], Films(law.tube)
    streams, leanings = _streams(inlets, duty), doubts(exchanger)

    def fill_by(model: Model) -> Callable[[Films], Array]:
        found = described(exchanger, streams, *march(exchanger, streams, model, duty, rated.fill))
        return lambda films: films.needs(exchanger, found.network, found.values).fill

    def slope(name: str) -> Array:
        if name not in leanings:
            return log_slopes(fill, bare, [name])[:, 0]
        leant = fill_by(Model().leaning(name, _LEAN * leanings[name]))
        return as_array(np.log(leant(bare) / fill(bare)) / _LEAN)

    fill = fill_by(Model())
    return np.column_stack([slope(name) / -(slope("a") + slope("annulus")) for name in names])


def _exchanger(law: Films, inlets: Inlets) -> Exchanger:
    """With all of `law` but the tube's film built in."""
    model, size = inlets.model, inlets.model.surface.dimensions
    assert isinstance(law.annulus, AnnulusFactor)
    if inlets.by_temperature and model.service.changing == "tube":  # where the tube holds vapour
        model = replace(model, pressure_tap="inlet" if model.service.hot == "tube" else "outlet")
    model = replace(
        model,
        surface=surface_of(replace(size, fouling=size.fouling + law.fouling)),
        duty=None,
        superheated_inlet="t_tube_in" in inlets.given and not inlets.by_temperature,
    )
    return marching(model.with_annulus_factor(law.annulus.factor))


def _streams(inlets: Inlets, duty: Array) -> Streams:
    """Without the outlets that the march finds."""
    streams, ambient = inlets.streams(duty), inlets.given.get("t_ambient")
    tube, annulus = streams.tube, streams.annulus
    tube = replace(tube, flow=None) if inlets.film_follows_duty else replace(tube, t_out=None)
    if inlets.model.service.changing != "annulus":
        annulus = replace(annulus, t_out=None)
    return replace(streams, tube=tube, annulus=annulus, ambient=ambient)


def _translated(law: Films, inlets: Inlets, exchanger: Exchanger, found: forward.Rated) -> Rated:
    balance, nowhere = found.balance, np.zeros(len(inlets), bool)
    needed = law.needs(exchanger, balance.network, balance.values)
    fill, values = found.length / (exchanger.surface.length or np.nan), needed.values
    values |= {key: balance.values[key] for key in (*KEPT, *_OWN) if key in balance.values}
    values |= {"q_w": found.duty, "t_tube_out": found.t_tube_out}
    if exchanger.service.changing != "annulus":
        values["t_annulus_out"] = found.t_annulus_out
    if inlets.line:
        values["t_sat"] = inlets.line.temperature
    if exchanger.service.changing == "tube" or "p_tube" in inlets.given:
        values |= {"p_tube_in": found.p_tube_in / 1e3, "p_tube_out": found.p_tube_out / 1e3}

    flags = {code: nowhere.copy() for code in FAILURES} | needed.flags
    for flag in (Flag.CHOKED, Flag.TEMPERATURE_CROSS):
        flags[flag.code] = balance.flags[flag] & np.isnan(fill)
    flags["annulus-out-of-range"] = balance.flags.get(Flag.OUT_OF_RANGE, nowhere)
    idle = needed.fill < fill * (1 - _FILLED)
    flags["pinch"], astray = nowhere, np.isnan(fill) & np.isfinite(inlets.ceiling)
    if idle.any():  # which is right only where the streams have met
        last = march(exchanger, _streams(inlets, found.duty), Model(), found.duty, fill)[0]
        met = np.abs(last.annulus - last.temperature).min(axis=0) < _MET_K
        flags["pinch"], astray = idle & met, astray | (idle & ~met)
    if "flow_tube" in inlets.given:  # a march condenses all that enters
        astray |= np.abs(found.flow_tube / inlets.given["flow_tube"] - 1) > _FILLED
    for side in inlets.carriers:
        t_out = values[f"t_{side.side}_out"]
        flags["property-range"] |= np.isfinite(t_out) & ~side.holds(t_out)
    flags["no-march"] = astray & ~flags["property-range"]
    return Rated(values, flags, fill)
