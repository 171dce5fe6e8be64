"""What reconciliation solves for. Each is a source of error, in its own standard uncertainties."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import pi

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.reconciliation.balances import Balance, Columns
from coilrig.analysis.uncertainty.propagation import SLOPE, Source, reading_source
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.rig.flows import ROOM_C
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED

HEAT_LOSS, ROOM, AIR = "heat_loss", "room", "air"
REACH_K = 50.0  # over which a thermometer's error may change by its whole limit

_IN, _OUT = "t_annulus_in", "t_annulus_out"
_LEAST_TILT = 0.02  # a smaller one is not worth two more reductions
_BARE = 10.0  # W/(m2 K) from a bare shell to still air, radiation included
_SHELL_OVER_BORE, _SHELL_OVER_TUBES = 1.2, 2.0  # the shell's outside, where it is not stated
_STATED, _INSULATED = 0.25, 0.1  # a stated loss is good to this share of it, or of a bare shell's
_ROOM_K = 5.0  # the standard uncertainty of a room that is not measured
_USUAL_U = 1000.0  # W/(m2 K), to guess the area of an exchanger of unknown size


def slopes(
    rig: Rig, columns: Columns, biases: Sequence[Source], balances: Sequence[Balance]
) -> Iterator[Source]:
    """A limit in K, L/min or kPa allows a wrong gain as well as an offset.

    Without these, the points would seem to tell one sensor from another by a shape of error that
    nothing vouches for.
    """
    held = {name for balance in balances for name in balance.sensors}
    for bias in biases:
        if held.isdisjoint(bias.shares):
            continue
        centre = np.nanmean([columns[name] for name in bias.shares])
        tilts = {x: (columns[x] - centre) / _reach(rig, x, columns) for x in bias.shares}
        if np.nanmax(np.abs([*tilts.values()])) > _LEAST_TILT:
            tilted = {name: np.nan_to_num(bias.moves[name] * tilt) for name, tilt in tilts.items()}
            yield reading_source(bias.name + SLOPE, tilted, bias.distribution)


def _reach(rig: Rig, name: str, columns: Columns) -> float:
    """The change of reading over which a sensor's error may change by its whole limit."""
    channel, values = rig.channels[name], columns[name]
    if "temperature" in MEASURED[name].dimensions:
        return REACH_K
    if channel.limit and channel.limit.unit.dimension == "fraction":
        return np.inf  # that is a gain already
    if name in sensors.gauge_channels(rig, columns):
        values = values - columns["p_ambient"]
    largest = float(np.nanmax(np.abs(values)))
    if channel.span and channel.unit.dimension == "pressure" and not channel.metered:
        return max(largest, float(np.ptp(channel.span.value)) * abs(channel.unit.scale) / 2)
    return largest


def causes(names: Sequence[str], columns: Columns) -> dict[str, Array]:
    """What could be grossly wrong, each as a mix of the unknowns.

    A flowmeter's slope is about its mean reading, so a wrong gain takes its offset along.
    """
    found = dict(zip(names, np.eye(len(names)), strict=True))
    for flow in ("flow_tube", "flow_annulus"):
        if flow + SLOPE in found:
            mean = np.nanmean(columns[flow]) / np.nanmax(columns[flow])
            found[flow + SLOPE] = found[flow + SLOPE] + mean * found[flow]
    return found


@dataclass(frozen=True)
class Loss:
    """W/K from the annulus to the room: what the rig file states, and its standard uncertainty."""

    stated: float | None
    standard: float


def expected_loss(rig: Rig, points: Points) -> Loss:
    bare = _bare_conductance(points)
    if "heat_loss" not in rig.geometry.model_fields_set or not rig.geometry.length:
        return Loss(None, bare)
    stated = rig.geometry.heat_loss * rig.geometry.length
    return Loss(stated, max(_STATED * stated, _INSULATED * bare))


def _bare_conductance(points: Points) -> float:
    """W/K from the annulus to the room, if the shell has no insulation."""
    surface = points.exchanger.surface
    if (bore := surface.dimensions.shell_inner_diameter) and surface.length:
        return _BARE * pi * _SHELL_OVER_BORE * bore * surface.length
    area = surface.area or float(np.nan_to_num(np.nanmedian(points["ua_w_k"]))) / _USUAL_U
    return _BARE * _SHELL_OVER_TUBES * area


def losses(points: Points, loss: Loss) -> Iterator[Source]:
    """Of the conductance; and of the room, where its temperature is not known."""
    yield _lost(HEAT_LOSS, points, loss.standard * over_room(points))
    if (unknown := np.isnan(points.inputs.get("t_ambient", np.nan))).any():
        yield _lost(ROOM, points, max(loss.stated or 0, loss.standard) * _ROOM_K * unknown)


def over_room(points: Points) -> Array:
    """How much warmer the annulus is."""
    columns, changes = points.inputs, points.exchanger.service.changing == "annulus"
    shell = points["t_sat_c"] if changes else (columns[_IN] + points.quantity(_OUT)) / 2
    return as_array(shell - np.nan_to_num(columns.get("t_ambient", np.nan), nan=ROOM_C))


def _lost(source: str, points: Points, watts: Array) -> Source:
    """What the annulus would read if it did not lose that to the room."""
    columns, service, share = points.inputs, points.exchanger.service, watts / points["q_annulus_w"]
    if service.changing == "annulus":
        name, sign = "flow_annulus", -1 if service.hot == "annulus" else 1
        move = sign * share * columns[name]
    else:
        name, move = _OUT, share * np.abs(columns[_OUT] - columns[_IN])
    return reading_source(source, {name: np.where(np.isfinite(move), move, 0.0)}, "normal")


def air(points: Points, saturation: Balance) -> Source:
    """Where the vapour is colder than Tsat, it may be the thermometer that gives its pressure."""
    thermometer, pressure = saturation.sides
    line = points.exchanger.volatile.saturation_at_temperature(
        points.inputs[thermometer] + ZERO_CELSIUS
    )
    short = np.fmin(line.pressure / 1e3 - points.inputs[pressure], 0.0)
    return reading_source(AIR, {pressure: np.where(saturation.rows, short, 0.0)}, "normal")


def moves(unknowns: Sequence[Source], sizes: Array) -> dict[str, Array]:
    """What these sizes of the unknowns, together, add to each reading."""
    total: dict[str, Array] = {}
    for source, size in zip(unknowns, sizes, strict=True):
        for name, move in source.moves.items():
            total[name] = total.get(name, 0.0) + size * move
    return total


def moved(columns: Columns, unknowns: Sequence[Source], sizes: Array) -> dict[str, Array]:
    return {**columns, **{name: columns[name] + x for name, x in moves(unknowns, sizes).items()}}
