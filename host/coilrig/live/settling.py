"""Whether the rig is steady, and if not why, in words."""

import math
from dataclasses import dataclass
from typing import Literal

from coilrig.analysis.points.steady import Steadiness
from coilrig.live.recent import Recent
from coilrig.live.wording import clock, figures, from_default, label, unit_text

Phase = Literal["waiting", "fault", "set", "settling", "steady", "done"]


@dataclass(frozen=True)
class Prompt:
    phase: Phase
    text: str
    fraction: float = 0.0  # of the dwell time


def settling(recent: Recent) -> Prompt:
    if not len(recent):
        return Prompt("waiting", "waiting for the first sample")
    if math.isfinite(began := recent.steady_from[-1]):
        # Only so much of the past is kept.
        long = recent.time[-1] - began > recent.dwell
        held = f"over {clock(recent.dwell)}" if long else clock(recent.time[-1] - began)
        return Prompt("steady", f"steady for {held}")
    judged = {name: one for name, one in recent.steadiness.items() if excess(one) > 1}
    hold, watched = recent.rig.steady.hold, recent.time[-1] - recent.time[0]
    if judged and _telling(recent):
        name = max(judged, key=lambda name: excess(judged[name]))
        return Prompt("settling", f"settling: {label(name)} {movement(recent, name)}")
    if watched < hold:
        return Prompt("settling", f"settling: watched for {clock(watched)} of {clock(hold)}")
    return Prompt("settling", f"settling: readings are missing from the last {clock(hold)}")


def excess(judged: Steadiness) -> float:
    """Above 1, the quantity is outside a limit. NaN with too few readings."""
    return max(abs(judged.drift) / judged.limits.drift, judged.scatter / judged.limits.scatter)


def movement(recent: Recent, name: str) -> str:
    """As in "drifting 0.12 K/min", or the scatter where that alone is over its limit."""
    judged, channel = recent.steadiness.get(name), recent.rig.channels.get(name)
    if judged is None or channel is None or math.isnan(judged.drift) or not _telling(recent):
        return ""
    if excess(judged) <= 1:
        return "within limits"
    noisy = abs(judged.drift) <= judged.limits.drift
    size = judged.scatter if noisy else judged.drift
    number = figures(
        from_default(recent.rig, name, size, channel.unit, recent.present(), difference=True), 2
    )
    unit = unit_text(channel.unit, difference=True)
    if noisy:
        return f"scattering {number} {unit}"
    return f"drifting {number} {unit}{' per ' if '/' in unit else '/'}min"


def _telling(recent: Recent) -> bool:
    """A few samples say little about a drift."""
    return bool(recent.time[-1] - recent.time[0] >= recent.rig.steady.hold / 4)
