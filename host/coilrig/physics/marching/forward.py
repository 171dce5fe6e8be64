"""The march run forwards: from inlets and a fitted law to the duty, or to the length for a duty.

Both search for where the film that the march finds is the law's, so a point that was reduced by
marching is rated back to its own readings.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.flags import Flag
from coilrig.physics.marching.model import Model
from coilrig.physics.marching.outer import Flowing, outer_of
from coilrig.physics.marching.routes import BoilingRoute, SinglePhaseRoute, route_of
from coilrig.physics.marching.service import described, model_of
from coilrig.physics.marching.solver import March, march
from coilrig.physics.streams import Streams

_HALVINGS = 24
_LONGEST = 300.0  # times the exchanger's own length, and likewise the shortest
_MISS = 1e-3  # of the whole resistance
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Rated:
    """In SI and kelvin, and NaN where a point has no answer; `balance.flags` then says why.

    `balance` has the point keys of a reduction.
    """

    duty: Array
    length: Array
    flow_tube: Array
    t_tube_out: Array
    t_annulus_out: Array
    p_tube_in: Array
    p_tube_out: Array
    balance: Balance


@dataclass(frozen=True)
class _Trial:
    found: March
    balance: Balance
    spare: Array  # the share of the resistance that is left over beyond the law's

    def flagged(self, flag: Flag) -> Mask:
        return self.balance.flags[flag]


def rate(exchanger: Exchanger, inlets: Streams, law: PowerLaw) -> Rated:
    """The duty and outlets, with `law` for the tube's mean film as a marching result has it.

    `inlets` has each stream's inlet and flow, and the pressure of one that changes phase. A tube
    that condenses has its condensate's temperature in place of a flow. Any other outlet is ignored.
    """
    inlets = _inlets_only(exchanger, inlets)
    with np.errstate(all="ignore"):
        most = _most_duty(exchanger, inlets)

        def too_much(duty: Array) -> Mask:
            trial = _try(exchanger, inlets, law, duty, 1.0)
            return ~(trial.spare > 0) & ~trial.flagged(Flag.NO_BOILING)

        low, high = _bisect(too_much, 0 * most, most)
        trial, beyond = (_try(exchanger, inlets, law, duty, 1.0) for duty in (low, high))
        # Streams that meet at an end leave surface to spare, and the duty is still right.
        reached = (np.abs(trial.spare) < _MISS) | ((trial.spare > 0) & ~beyond.flagged(Flag.CHOKED))
        trial.balance.flag(Flag.CHOKED, ~reached & beyond.flagged(Flag.CHOKED))
        return _rated(exchanger, trial, 1.0, reached)


def size(exchanger: Exchanger, inlets: Streams, law: PowerLaw, duty: Array) -> Rated:
    """The length that passes `duty`, with all else as for `rate`."""
    inlets = _inlets_only(exchanger, inlets)
    with np.errstate(all="ignore"):
        duty = as_array(duty) + 0 * _most_duty(exchanger, inlets)

        def too_long(logarithm: Array) -> Mask:
            trial = _try(exchanger, inlets, law, duty, np.exp(logarithm))
            return ~(trial.spare <= 0) & ~trial.flagged(Flag.ZONE_LENGTH)

        longest = np.full(duty.shape, np.log(_LONGEST))
        stretch = np.exp(_bisect(too_long, -longest, longest)[1])
        trial = _try(exchanger, inlets, law, duty, stretch)
        return _rated(exchanger, trial, stretch, np.abs(trial.spare) < _MISS)


def _inlets_only(exchanger: Exchanger, streams: Streams) -> Streams:
    service, tube, annulus = exchanger.service, streams.tube, streams.annulus
    if service.changing == service.hot == "tube":
        tube = replace(tube, flow=None, outlet_pressure=None)
    else:
        tube = replace(tube, t_out=None, outlet_pressure=None)
    if service.changing != "annulus":
        annulus = replace(annulus, t_out=None)
    return replace(streams, tube=tube, annulus=annulus, wall=None)


def _most_duty(exchanger: Exchanger, inlets: Streams) -> Array:
    """More than the streams could exchange over any length."""
    outer = outer_of(exchanger, inlets, Model())
    route = route_of(exchanger, inlets, Model(), outer.t_in, rated=True)
    if isinstance(route, SinglePhaseRoute):
        tube = route.tube
        span, rate = np.abs(outer.t_in - tube.t_in), tube.flow * tube.cp
        if isinstance(outer, Flowing):
            rate = np.minimum(rate, outer.stream.flow * outer.stream.cp)
        return as_array(2 * span * rate)
    assert isinstance(outer, Flowing)
    line = exchanger.volatile.saturation(route.reading)
    if isinstance(route, BoilingRoute):
        assert inlets.tube.t_in is not None
        heat = line.latent_heat + line.liquid.cp * np.abs(outer.t_in - inlets.tube.t_in)
        return as_array(1.5 * route.metered * heat + 0 * outer.stream.flow)
    # With the tap at the outlet, Tsat upstream is higher than its reading.
    span = np.abs(line.temperature - outer.t_in) + 20.0 * np.isnan(route.inlet)
    return as_array(2 * span * outer.stream.flow * outer.stream.cp)


def _bisect(beyond: Callable[[Array], Mask], low: Array, high: Array) -> tuple[Array, Array]:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        over = beyond(middle)
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return low, high


def _try(
    exchanger: Exchanger, inlets: Streams, law: PowerLaw, duty: Array, stretch: Array | float
) -> _Trial:
    model = replace(model_of(exchanger) or Model(), tolerance=_TOLERANCE)
    found, converged = march(exchanger, inlets, model, duty, stretch)
    balance = described(exchanger, inlets, found, converged)
    values, network = balance.values, balance.network
    assert network is not None and network.conduction is not None
    alpha = law.nusselt(values["re_tube"], values["pr_tube"]) * network.conduction
    needed = (
        1 / values["alpha_annulus_w_m2k"] + network.wall.resistance + network.wall.ratio / alpha
    )
    return _Trial(found, balance, 1 - needed * values["u_w_m2k"])


def _rated(exchanger: Exchanger, trial: _Trial, stretch: Array | float, reached: Mask) -> Rated:
    found, balance, known = trial.found, trial.balance, np.where(reached, 1.0, np.nan)
    causes = Flag.CHOKED, Flag.NO_BOILING, Flag.TEMPERATURE_CROSS, Flag.ZONE_LENGTH
    explained = np.any([trial.flagged(flag) for flag in causes], axis=0)
    balance.flag(Flag.NOT_CONVERGED, ~reached & ~explained)
    balance.values = {key: known * values for key, values in balance.values.items()}
    first, second = found.outer.beside
    return Rated(
        known * found.duty,
        known * stretch * (exchanger.surface.length or np.nan),
        known * found.flow,
        known * found.temperature[-1],
        known * (first + second - found.outer.t_in),
        known * found.pressure[0],
        known * found.pressure[-1],
        balance,
    )
