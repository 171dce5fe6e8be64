"""During a campaign: what the points so far say, and which planned point would add most."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coilrig.analysis.checks import fits as fit_checks
from coilrig.analysis.checks.points import check_points
from coilrig.analysis.fitting import fits
from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.points.findings import Finding
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.tables import as_measurements
from coilrig.analysis.study import Study
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount

_ANNULUS_TRENDS = {
    "flow_annulus": 1.0
}  # of its ln Re with each setting, until the points show better
_TRUST = 0.05  # a setting must have moved about this much before the points overrule the trend
_KELVIN = 40.0  # warms water enough to move its Re as much as a factor e in flow
_VAGUE = 1e-3  # information assumed before any point, so that every direction has some


@dataclass(frozen=True)
class Candidate:
    """A planned condition. `index` is its place in the list given.

    `narrowing` is the share by which it should shrink the part of b's interval that comes from
    scatter, or None while there is no fit. `gain` is the factor by which it should shrink the
    joint confidence region of a, b and annulus_factor.
    """

    index: int
    settings: Mapping[str, Amount]
    gain: float
    narrowing: float | None


@dataclass(frozen=True)
class Outlook:
    """The best candidate is first."""

    correlation: Correlation | None
    joint: Correlation | None
    warnings: list[Finding]
    candidates: list[Candidate]


def outlook(rig: Rig, taken: Any, remaining: Sequence[Mapping[str, Amount]] = ()) -> Outlook:
    """`taken` is what `analyze` takes in memory: the points' means, or a log with its windows."""
    measurements = as_measurements(rig, taken) if len(taken) else None
    unranked = [Candidate(index, one, 1.0, None) for index, one in enumerate(remaining)]
    if not measurements:
        return Outlook(None, None, [], unranked)
    with np.errstate(all="ignore"):
        work = Study(rig, measurements, Options())
        found = fits.describe_all(work.fits, work.points, [])
        warnings = [*check_points(work.operating, work.points)]
        warnings += fit_checks.check_fits(work.fits, work.points)
        has_b = work.fits.tube is not None and work.fits.tube.is_free("b")
        ranked = _ranked(rig, work.points, remaining, has_b) if len(work.rows) and remaining else []
    return Outlook(found.correlation, found.joint, warnings, ranked or unranked)


def _ranked(
    rig: Rig, points: Points, remaining: Sequence[Mapping[str, Amount]], has_b: bool
) -> list[Candidate]:
    """By D-optimality in (1, ln Re_tube, ln Re_annulus), where the joint fit is nearly linear."""
    used = {name: as_array(values[points.has_u]) for name, values in points.inputs.items()}
    typical = {name: as_array(np.nanmean(values)) for name, values in used.items()}
    names = [name for name in used if any(name in settings for settings in remaining)]
    if not names:
        return []

    def moves(columns: Mapping[str, Any]) -> Array:
        found = [_level(rig, name, columns) - _level(rig, name, typical) for name in names]
        return np.nan_to_num(found, posinf=0.0, neginf=0.0).T

    planned = np.array(
        [
            moves(
                typical | {name: in_default_unit(rig, name, x, typical) for name, x in one.items()}
            )
            for one in remaining
        ]
    )
    known, ahead = [np.ones(points.has_u.sum())], [np.ones(len(remaining))]
    for key, trends in (("re_tube", rig.model.service.trends), ("re_annulus", _ANNULUS_TRENDS)):
        flow = key.replace("re_", "flow_")
        stand_in = (
            points.quantity(flow) if flow in rig.model.service.held else np.ones(len(points.mask))
        )
        logs = np.nan_to_num(np.log(points.results.get(key, stand_in)[points.has_u]))
        known.append(logs - logs.mean())
        prior = as_array([trends.get(name, 0.0) for name in names])
        centre = moves(used).mean(axis=0)
        ahead.append((planned - centre) @ _slopes(moves(used) - centre, known[-1], prior))

    design, rows = np.column_stack(known), np.column_stack(ahead)
    covariance = np.linalg.inv(design.T @ design + _VAGUE * np.eye(3))
    gains = np.sqrt(1 + np.einsum("ij,jk,ik->i", rows, covariance, rows))
    count, spread = len(design), known[1] @ known[1]
    narrowings = 1 - np.sqrt(spread / (spread + count / (count + 1) * ahead[1] ** 2))
    return [
        Candidate(i, remaining[i], float(gains[i]), float(narrowings[i]) if has_b else None)
        for i in np.argsort(-gains, kind="stable").tolist()
    ]


def _level(rig: Rig, name: str, columns: Mapping[str, Array]) -> Array:
    """A setting on the scale on which ln Re follows it most nearly in a straight line."""
    service = rig.model.service
    if name == "p_tube" and service.changing == service.hot == "tube":
        t_sat = rig.model.volatile.saturation(columns[name] * 1e3).temperature - ZERO_CELSIUS
        return np.log(t_sat - columns["t_annulus_in"])
    return columns[name] / _KELVIN if name.startswith("t_") else np.log(columns[name])


def _slopes(moves: Array, response: Array, prior: Array) -> Array:
    """Least squares, drawn towards `prior` in the directions that have not been explored."""
    ridge = _TRUST**2 * np.eye(len(prior))
    return as_array(np.linalg.solve(moves.T @ moves + ridge, moves.T @ response + ridge @ prior))
