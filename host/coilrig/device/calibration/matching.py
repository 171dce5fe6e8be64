"""What a match earns: a limit for the channels' differences, and its place in the rig file."""

import json
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, hypot, log10
from typing import Any

import numpy as np

from coilrig.device.calibration.fit import Correction
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig
from coilrig.rig.quantities import canonical

# Of a sensor's own limit: how far a match is trusted away from the conditions it was made at.
_AT_ONE_POINT, _ALONG_A_LINE = 0.25, 0.1
_USUAL_LIMIT_K, _USUAL_LIMIT_SHARE = 0.5, 0.02  # where the channels state none
_HEADER = re.compile(r"\s*\[\[?\s*[\"']?(\w+)[^,\]]*\]\]?\s*(#.*)?")


@dataclass(frozen=True)
class Match:
    channels: list[str]
    limit: str


def earned(rig: Rig, corrections: Sequence[Correction], degree: int) -> Match:
    """The worst disagreement left and twice its standard error, or else what a match carries."""
    left = np.ptp([each.errors_after for each in corrections], axis=0).max()
    errors = sorted(max(x or 0.0 for x in each.standard_errors) for each in corrections)
    count = len(corrections)  # each error is of a difference from the mean of them all
    seen = float(left) + 2 * hypot(*errors[-2:]) * (count / (count - 1)) ** 0.5
    unit = rig.channels[corrections[0].quantity].unit
    own = max(_own_limit(rig, each) for each in corrections)
    size = max(seen, own * (_ALONG_A_LINE if degree else _AT_ONE_POINT), 1e-9)
    step = 10.0 ** (floor(log10(size)) - 1)
    limit = f"{ceil(round(size / step, 6)) * step:.2g} {unit.name.replace('degC', 'K')}"
    return Match([each.quantity for each in corrections], limit)


def _own_limit(rig: Rig, correction: Correction) -> float:
    """In the channel's unit."""
    channel, level = rig.channels[correction.quantity], max(map(abs, correction.references))
    limit, unit = channel.limit, channel.unit
    if limit and limit.unit.dimension == unit.dimension:
        return limit.difference / abs(unit.scale)
    if unit.dimension == "temperature":
        return _USUAL_LIMIT_K / unit.scale
    stated = limit and limit.unit.dimension == "fraction"
    return level * (limit.difference if limit and stated else _USUAL_LIMIT_SHARE)


def with_match(text: str, changed: Sequence[str], match: Match | None) -> str:
    """Channels that are `changed` leave their old groups, whose match no longer holds for them."""
    document = tomllib.loads(text)
    stated = document.get("matched", [])
    groups: list[dict[str, Any]] = stated if isinstance(stated, list) else [stated]
    left = [[x for x in group["channels"] if canonical(x) not in changed] for group in groups]
    stale = [
        place
        for place, group in enumerate(groups)
        if left[place] != group["channels"] or (match and groups is not stated)
    ]
    added = [Match(left[place], groups[place]["limit"]) for place in stale if len(left[place]) > 1]
    added += [match] if match else []
    if not stale and not added:
        return text
    edited = _without_groups(text, stale).rstrip("\n") + "\n" + "".join(map(_written, added))
    kept = [group for place, group in enumerate(groups) if place not in stale]
    try:
        found = tomllib.loads(edited)
    except tomllib.TOMLDecodeError:
        found = {}
    if {"matched": []} | found != document | {"matched": kept + [vars(each) for each in added]}:
        raise CoilrigError(
            "cannot edit `matched` as the rig file lays it out; write each group as its own "
            "[[matched]] section, or use --dry-run and enter the changes yourself"
        )
    return edited


def _written(match: Match) -> str:
    channels, limit = json.dumps(match.channels), json.dumps(match.limit, ensure_ascii=False)
    return f"\n[[matched]]\nchannels = {channels}\nlimit = {limit}\n"


def _without_groups(text: str, places: Sequence[int]) -> str:
    """Their owner's comments stay."""
    lines, place, inside = [], -1, False
    for line in text.split("\n"):
        if header := _HEADER.fullmatch(line):
            place += header[1] == "matched"
            inside = header[1] == "matched" and place in places
        if not inside or not line.strip():
            lines.append(line)
        elif "#" in line:
            lines.append(line[line.index("#") :])
    return "\n".join(lines)
