"""Short hashes that tell whether two rig files mean the same, whatever their comments."""

import hashlib
from typing import Any

from coilrig.rig.meters import Metering
from coilrig.rig.model import Rig


def wired_signals(rig: Rig) -> dict[str, str]:
    """The kind of signal on each channel that a device reads."""
    return {name: channel.signal for name, channel in rig.channels.items() if channel.source}


def exchanger_hash(rig: Rig) -> str:
    """Of all that a fitted correlation depends on, besides the data."""
    model = rig.model
    size, passes, film = model.surface.dimensions, model.arrangement, model.annulus.film
    pipe = [size.tube_inner_diameter, size.tube_outer_diameter, size.shell_inner_diameter]
    pipe += [size.length, size.wall_conductivity, size.coil_diameter, size.coil_pitch]
    parts = [
        rig.service,
        [*pipe, passes.counterflow],
        film and film.identity,
        model.superheated_inlet,
    ]
    # Each counts only where it is set, or every correlation pushed before would be orphaned.
    later = {
        "area": (size.area, None),
        "tubes": (size.tubes, 1),
        "passes": (passes.corrected and str(passes), False),
        "outside": (model.service.changing == "annulus", False),
        "tube": (model.tube.fluid.identity, "water"),
        "annulus": (model.annulus.fluid.identity, "water"),
        "duty": (model.duty, None),
        "fouling": (model.fouling, 0.0),
        "zone_film": (model.zone_film.identity, "laminar"),
    }
    return _hash(parts + [[key, value] for key, (value, usual) in later.items() if value != usual])


def calibration_hash(rig: Rig) -> str:
    """Of all that turns raw readings into quantities."""
    channels = [
        (name, str(rig.channels[name].unit), rig.channels[name].coefficients, *_metering(rig, name))
        for name in sorted(wired_signals(rig))
    ]
    constants = [(name, str(each.unit), each.value) for name, each in sorted(rig.constants.items())]
    return _hash([channels, constants])


def _metering(rig: Rig, name: str) -> list[str]:
    keys = sorted(rig.channels[name].model_fields_set & Metering.model_fields.keys())
    return [f"{key}={getattr(rig.channels[name], key)}" for key in keys]


def _hash(value: Any) -> str:
    return hashlib.sha256(_text(value).encode()).hexdigest()[:8]


def _text(value: Any) -> str:
    """Floats are rounded, so that the last bit of another platform's arithmetic is no change."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    return f"{value:.9g}" if isinstance(value, float) else str(value)
