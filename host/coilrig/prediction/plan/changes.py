"""The single changes that an experimenter could make to a rig or its campaign."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.no_heat import THERMOMETERS, thermometers
from coilrig.analysis.reconciliation.balances import wanted
from coilrig.analysis.reconciliation.wording import measuring, step_unit
from coilrig.physics.arrays import Array
from coilrig.prediction.plan.conditions import Settings
from coilrig.prediction.plan.forecast import Marched, Setup, analysed
from coilrig.prediction.plan.pressure import with_pressure_drop
from coilrig.rig import flows
from coilrig.rig.channels import Channel
from coilrig.rig.matched import Matched
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Amount, parse_unit

Truth = Callable[[Sequence[Settings]], dict[str, Array]]

_NEW_LIMITS = {"temperature": "0.2 K", "pressure": "0.5 %", "mass flow": "1 %"}
_MATCH = 0.25  # of their own limit, as `calibrate --match` earns in one bath
_HEADROOM, _OVERSIZED = 1.1, 0.7
_WIDER = 1.4  # at each end of a range of flow


@dataclass(frozen=True)
class Change:
    kind: str
    words: str
    setup: Setup


def changes(setup: Setup, truth: Truth) -> Iterator[Change]:
    """Each is reconciled, since a redundant measurement gains nothing otherwise."""
    if not setup.reconcile:
        setup = replace(setup, reconcile=True)
        yield Change("reconcile", "analyze with --reconcile", setup)
    yield from _measurements(setup)
    yield from _thermometers(setup)
    yield from _instruments(setup)
    yield from _ranges(setup, truth)


def _with(setup: Setup, **sections: Any) -> Setup:
    return replace(setup, rig=setup.rig.model_copy(update=sections))


def _with_channel(setup: Setup, name: str, channel: Channel) -> Setup:
    return _with(setup, channels={**setup.rig.channels, name: channel})


def _measurements(setup: Setup) -> Iterator[Change]:
    rig = setup.rig
    if setup.marched and "p_tube" in rig.channels and "p_tube_out" not in setup.measured:
        tapped = _with_channel(setup, "p_tube_out", rig.channels["p_tube"])
        tapped = replace(tapped, truth=with_pressure_drop(tapped.rig, dict(setup.truth)))
        if "p_tube_out" in tapped.truth and (marched := Marched.of(tapped, analysed(tapped))):
            words = measuring(rig.model, "p_tube_out")
            yield Change("measure", words, replace(tapped, marched=marched))
    for name in wanted(rig, rig.model, setup.measured):
        if name in setup.truth:
            quantity = MEASURED[name]
            limit = _NEW_LIMITS[quantity.dimensions[0]]
            channel = Channel.model_validate({"unit": quantity.default_unit, "limit": limit})
            words = f"{measuring(rig.model, name)} to {limit}"
            yield Change("measure", words, _with_channel(setup, name, channel))


def _thermometers(setup: Setup) -> Iterator[Change]:
    rig = setup.rig
    limits = {
        name: float(np.nanmean(sensors.limit(rig, name, setup.truth)))
        for name in setup.measured
        if name in THERMOMETERS and name[2:].startswith(("tube", "annulus"))
    }
    names = [name for name, limit in limits.items() if limit]
    if len(names) < 2 or any(set(names) <= set(group.channels) for group in rig.matched):
        return
    limit = f"{_MATCH * max(limits.values()):.2g} K"
    group = Matched.model_validate({"channels": names, "limit": limit})
    others = [each for each in rig.matched if set(each.channels).isdisjoint(names)]
    words = f"match {', '.join(names)} in one bath, to {limit} (calibrate --match)"
    yield Change("match", words, _with(setup, matched=(*others, group)))
    if not setup.no_heat and len(set(names) & set(thermometers(rig.model))) > 1:
        words = "start with a no-heat check (campaign.no_heat)"
        yield Change("no-heat", words, replace(setup, no_heat=True))


def _instruments(setup: Setup) -> Iterator[Change]:
    """A limit in the reading's own unit is taken as a share of the span."""
    for name in setup.measured:
        channel = setup.rig.channels.get(name)
        if not (channel and channel.limit) or name in (*THERMOMETERS, "p_ambient"):
            continue
        limit, unit = channel.limit, parse_unit(channel.unit.name)
        scale, words = 0.5, f"calibrate {name}, or use a better instrument"
        update: dict[str, Any] = {}
        if channel.span and not channel.metered and limit.unit.dimension != "fraction":
            needed = _HEADROOM * float(np.nanmax(setup.truth[name] / _one(setup, name, channel)))
            if needed < _OVERSIZED * (span := float(np.ptp(channel.span.value))):
                scale = needed / span
                what = "a smaller flowmeter" if flows.is_flow(name) else "an absolute transducer"
                words = f"read {name} with {what}, of {float(f'{needed:.2g}'):g} {unit}"
                update = {"unit": unit, "span": None}
        better = Amount(float(f"{scale * limit.value:.2g}"), limit.unit)
        changed = _with_channel(setup, name, channel.model_copy(update=update | {"limit": better}))
        yield Change(
            "instrument", f"{words}, good to {better.value:g} {step_unit(better)}", changed
        )


def _one(setup: Setup, name: str, channel: Channel) -> Array:
    """One of the channel's unit, in the default unit."""
    return in_default_unit(setup.rig, name, Amount(1.0, channel.unit), setup.truth, difference=True)


def _ranges(setup: Setup, truth: Truth) -> Iterator[Change]:
    listed = {
        name: list(dict.fromkeys(point[name] for point in setup.settings))
        for name in setup.settings[0]
    }
    for name, amounts in listed.items():
        if flows.is_flow(name) and (wider := _widened(setup.rig, name, amounts)):
            values = listed | {name: wider}
            points: list[Settings] = [
                dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())
            ]
            if np.isfinite((found := truth(points))["q_w"]).all():
                words = f"widen {name} to {wider[0].value:g} - {wider[-1]}"
                yield Change("range", words, replace(setup, settings=points, truth=found))


def _widened(rig: Rig, name: str, amounts: list[Amount]) -> list[Amount]:
    """As far as its meter reaches."""
    unit, channel = amounts[0].unit, rig.channels.get(name)
    if any(each.unit != unit or each.value <= 0 for each in amounts):
        return []
    low, high = min(each.value for each in amounts), max(each.value for each in amounts)
    top = high * _WIDER
    if channel and channel.span and channel.unit.dimension == unit.dimension:
        top = min(
            top, max(high, unit.from_default(channel.unit.to_default(max(channel.span.value))))
        )
    values = np.geomspace(low / _WIDER, top, max(len(amounts), 3))
    return [Amount(float(f"{value:.2g}"), unit) for value in values]
