"""The check that a campaign can start with: no heat flows, so the thermometers must agree."""

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.no_heat import thermometers
from coilrig.analysis.points.steady import MIN_SAMPLES, trends, watched_limits
from coilrig.live.recent import Recent
from coilrig.live.settling import Prompt
from coilrig.live.wording import clock, label
from coilrig.rig.identity import wired_signals
from coilrig.rig.model import Rig

_USUAL_LIMIT_K = 0.5  # of a thermometer that states none


def checked_thermometers(rig: Rig) -> list[str]:
    """Those that the check compares; none if the device reads fewer than two of them."""
    names = [name for name in thermometers(rig.model) if name in wired_signals(rig)]
    return names if len(names) > 1 else []


def first_row(recent: Recent, floor: int, last: int) -> int:
    """Of the check that would end at row `last`."""
    return max(floor, recent.row_at(recent.time[last] - _duration(recent) + recent.interval / 2))


def judge(recent: Recent, floor: int, last: int) -> Prompt | None:
    """What still keeps the check that ends at row `last` from being taken."""
    rig, names = recent.rig, checked_thermometers(recent.rig)
    how = "no-heat check: shut off the heat, and keep the flow going"
    if last - floor + 1 < MIN_SAMPLES:
        return Prompt("set", how)
    now, first = recent.means(last - MIN_SAMPLES + 1, last), first_row(recent, floor, last)
    if lacking := [name for name in names if np.isnan(now[name])]:
        return Prompt("fault", f"no-heat check: {label(lacking[0])} has no reading")
    conditions = {name: np.asarray(value) for name, value in now.items()}
    limits = {name: float(sensors.limit(rig, name, conditions)) for name in now}
    # Still water settles in layers, which would pass for biases.
    for flow in dict.fromkeys(f"flow_{name.split('_')[1]}" for name in names):
        if flow in now and not now[flow] > limits[flow]:
            return Prompt("set", f"{how} (there is no {label(flow)})")
    apart = float(np.ptp([now[name] for name in names]))
    if apart > sum(sorted(limits[name] or _USUAL_LIMIT_K for name in names)[-2:]):
        return Prompt("set", f"{how} (the thermometers are {apart:.2g} K apart)")
    held, needed = recent.time[last] - recent.time[first] + recent.interval, _duration(recent)
    if held < needed - recent.interval / 2:
        return Prompt("steady", f"no-heat check, {clock(held)} of {clock(needed)}", held / needed)
    for name, limit in watched_limits(rig, recent.columns).items():
        if name in names:
            ends = np.array([first]), np.array([last])
            drift, scatter = trends(recent.time, recent.columns[name], *ends, limit)
            if not (abs(drift[0]) <= limit.drift and scatter[0] <= limit.scatter):
                return Prompt("settling", f"no-heat check: {label(name)} is still settling")
    return None


def _duration(recent: Recent) -> float:
    """No longer than `recent` reaches back."""
    rig = recent.rig
    stated = rig.campaign.no_heat if rig.campaign else None
    return min(stated or rig.steady.hold, recent.dwell + rig.steady.hold)
