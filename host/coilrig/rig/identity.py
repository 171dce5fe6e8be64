"""Short hashes that tell whether two rig files mean the same, whatever their comments."""

import hashlib
from dataclasses import astuple, is_dataclass
from typing import Any

from coilrig.rig.model import Rig


def wired_signals(rig: Rig) -> dict[str, str]:
    """The kind of signal on each channel that a device reads."""
    return {name: channel.signal for name, channel in rig.channels.items() if channel.source}


def exchanger_hash(rig: Rig) -> str:
    """Of all that a fitted correlation depends on, besides the data."""
    return _hash([rig.service, rig.exchanger, rig.annulus_film, rig.method.superheated_inlet])


def calibration_hash(rig: Rig) -> str:
    """Of all that turns raw readings into quantities."""
    channels = [
        (name, str(rig.channels[name].unit), rig.channels[name].coefficients)
        for name in sorted(wired_signals(rig))
    ]
    constants = [(name, str(each.unit), each.value) for name, each in sorted(rig.constants.items())]
    return _hash([channels, constants])


def _hash(value: Any) -> str:
    return hashlib.sha256(_text(value).encode()).hexdigest()[:8]


def _text(value: Any) -> str:
    """Floats are rounded, so that the last bit of another platform's arithmetic is no change."""
    if is_dataclass(value) and not isinstance(value, type):
        value = astuple(value)
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    return f"{value:.9g}" if isinstance(value, float) else str(value)
