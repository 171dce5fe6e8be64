"""A heat balance that is off as a loss to the room would make it."""

from collections.abc import Iterator
from math import pi

import numpy as np

from coilrig.analysis.checks.causes import MATTERS, Cause
from coilrig.analysis.points.findings import Finding, extent, finding
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.uncertainty.propagation import COVERAGE, Propagation
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.flags import Flag
from coilrig.physics.marching.service import model_of

ROOM_C = 25.0  # where the rig gives no t_ambient

_BARE, _DRAUGHTY = 10.0, 50.0  # W/(m2 K) from a shell to a room, radiation included
_LEAST_EXCESS_K = {True: 1.0, False: 8.0}  # over a room that is measured, and one that is assumed
_LEAST_SHARE = 0.02  # of the duty
_EXPLAINED = 0.5  # of the misfit, as a root mean square, may be left by the loss


def check_heat_loss(errors: Propagation) -> Iterator[Cause | Finding]:
    points = errors.points
    exchanger, length = points.exchanger, points.exchanger.surface.length
    shell = exchanger.surface.dimensions.shell_inner_diameter
    if not length:
        return
    excess = _excess(points)
    rows = np.flatnonzero(
        points.has_u & np.isfinite(points.results.get("heat_balance", np.nan) + excess)
    )
    if not len(rows):
        yield from _unchecked(points, pi * (shell or 0.0) * length * excess)
        return
    duty, missing = points["q_w"][rows], _missing(points)[rows]
    share, pattern = missing / duty, length * excess[rows] / duty
    loss = float(pattern @ share / (pattern @ pattern))
    left = _rms(share - loss * pattern)
    changes = errors.changes(lambda nudged: _missing(nudged)[rows], rows).values()
    doubt = COVERAGE * np.sqrt(sum((change / duty) ** 2 for change in changes) + 0 * duty)
    least = np.fmin(_LEAST_SHARE, 2 * MATTERS * _film_share(points)[rows])  # a mean duty takes half
    beyond = (np.abs(share) > np.maximum(doubt, least)) | points.flagged(Flag.HEAT_BALANCE)[rows]
    total = loss + exchanger.heat_loss * bool(model_of(exchanger))
    if not (
        beyond.mean() >= 1 / 3
        and np.abs(excess[rows]).max() >= _LEAST_EXCESS_K["t_ambient" in points.inputs]
        and 0 < total <= (_DRAUGHTY * pi * shell if shell else np.inf)
        and left <= _EXPLAINED * _rms(share)
        and left <= 1.5 * share.std() + 0.002  # or a flow meter's error explains it better
    ):
        return
    measured = "t_ambient" in points.inputs
    message = (
        f"The two duties differ by {extent(np.abs(missing), '.3g')} W, or "
        f"{extent(100 * np.abs(share), '.0f')} %, as an exchange with the room would make them: "
        f'heat_loss = "{total:.2g} W/(m K)" closes the balance'
        f"{f' with a room at {ROOM_C:g} degC' * (not measured)}. Insulate the shell, or state that "
        f"under [geometry]{', give t_ambient,' * (not measured)} and analyze with --method "
        "marching."
    )
    if exchanger.duty == "tube" or (exchanger.service.changing == "annulus" and not exchanger.duty):
        yield finding("heat-loss", f"{message} The duty used is the tube's own.", rows, "note")
    else:
        yield Cause(finding("heat-loss", message, rows))


def _excess(points: Points) -> Array:
    """Of the annulus's mean temperature over the room's."""
    room = points.inputs.get("t_ambient", ROOM_C)
    if points.exchanger.service.changing == "annulus":
        return as_array(points["t_sat_c"] - room)
    return as_array((points["t_annulus_in"] + points.quantity("t_annulus_out")) / 2 - room)


def _film_share(points: Points) -> Array:
    """Of the whole resistance, or NaN. The smaller it is, the more an error of duty moves it."""
    wall, film = points.exchanger.surface.wall, points.results.get("alpha_tube_w_m2k")
    if wall is None or film is None:
        return np.full(len(points.mask), np.nan)
    return as_array(wall.ratio * points["u_w_m2k"] / film)


def _missing(points: Points) -> Array:
    """The heat that leaves the annulus and does not reach the tube, in W."""
    hot = points.exchanger.service.hot
    heats = hot == "annulus" if hot else points["t_annulus_in"] > points["t_tube_in"]
    return as_array(np.where(heats, 1, -1) * (points["q_annulus_w"] - points["q_tube_w"]))


def _unchecked(points: Points, conductance_kelvin: Array) -> Iterator[Finding]:
    """With one duty a loss cannot be seen, so say where a bare shell's would matter."""
    exchanger = points.exchanger
    from_annulus = exchanger.service.changing != "annulus" and "flow_annulus" in points.needed
    share = np.abs(_BARE * conductance_kelvin / points["q_w"])
    rows = np.flatnonzero(points.has_u & (share > MATTERS))
    if len(rows) and from_annulus and not exchanger.heat_loss:
        message = (
            "The duty is the annulus's, as if none of it were exchanged with the room. A bare "
            f"shell would exchange {extent(100 * share[rows], '.0f')} % of it. If it is bare, "
            "insulate it, or give geometry.heat_loss and t_ambient and use --method marching."
        )
        yield finding("assumed", message, rows, "note")


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
