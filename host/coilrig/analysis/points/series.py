"""Grouping operating points into series by what was held constant."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import parse_unit

_HELD = {
    "condenser": ("p_tube",),
    "evaporator": ("p_tube", "flow_tube"),
    "liquid": ("flow_tube", "t_tube_in"),
}
_SHARE = 0.03  # settings closer than this, or than the campaign's tolerance, are the same
_KELVIN = 3.0
_WIDTH = 3.0  # tolerances; a chain of close settings that is wider is not one setting


@dataclass(frozen=True)
class Series:
    name: str
    solution: str
    rows: Index


def name_series(rig: Rig, means: Mapping[str, Array], labels: list[str]) -> list[str]:
    """The user's labels, with those left empty filled in as, say, "8.2 kPa"."""
    rows = np.flatnonzero([not label for label in labels])
    held = _HELD[rig.service]
    groups = _split(rig, means, rows, held)
    if rig.service == "liquid" and 2 * len(groups) > len(rows):
        # Hardly a tube flow repeats, so it may be the annulus flow that was held.
        other = ("flow_annulus", "t_annulus_in")
        if len(other_groups := _split(rig, means, rows, other)) < len(groups):
            held, groups = other, other_groups
    telling = [name for name in held if len(_split(rig, means, rows, (name,))) > 1] or held[:1]
    names = list(labels)
    for group in groups:
        title = _title(means, group, list(telling))
        for row in group:
            names[row] = title
    return names


def group_series(names: list[str], solutions: list[str], rows: Index) -> list[Series]:
    """The series among these rows, in order of first appearance."""
    members: dict[tuple[str, str], list[int]] = {}
    for row in rows.tolist():
        members.setdefault((names[row], solutions[row]), []).append(row)
    return [Series(name, solution, np.array(found)) for (name, solution), found in members.items()]


def _split(rig: Rig, means: Mapping[str, Array], rows: Index, held: tuple[str, ...]) -> list[Index]:
    rows = rows[np.all([np.isfinite(means[name][rows]) for name in held], axis=0)]
    groups = [rows] if len(rows) else []
    for name in held:
        tolerance = _tolerance(rig, name, means)
        groups = [part for group in groups for part in _clusters(means[name], tolerance, group)]
    return groups


def _tolerance(rig: Rig, name: str, means: Mapping[str, Array]) -> Array:
    values = means[name]
    tolerance = np.full(len(values), _KELVIN) if name.startswith("t_") else _SHARE * np.abs(values)
    if rig.campaign and name in rig.campaign.tolerance:
        stated = in_default_unit(name, rig.campaign.tolerance[name], means, difference=True)
        return np.fmax(tolerance, stated)
    return tolerance


def _clusters(values: Array, tolerance: Array, rows: Index) -> list[Index]:
    """Cut at every gap over the tolerance, then at the widest gaps of what is still too wide."""
    done, pending = [], [rows[np.argsort(values[rows], kind="stable")]]
    while pending:
        group = pending.pop()
        gaps = np.diff(values[group]) / np.maximum(tolerance[group[1:]], 1e-300)
        if (gaps > 1).any():
            pending += np.split(group, np.flatnonzero(gaps > 1) + 1)
        elif gaps.sum() > _WIDTH:
            margin = len(gaps) // 4  # or an even spread would be peeled a point at a time
            pending += np.split(group, [margin + gaps[margin : len(gaps) - margin].argmax() + 1])
        else:
            done.append(np.sort(group))
    return done


def _title(means: Mapping[str, Array], rows: Index, held: list[str]) -> str:
    units = [parse_unit(MEASURED[name].default_unit.replace("kg/s", "g/s")) for name in held]
    return ", ".join(
        f"{float(f'{unit.from_default(means[name][rows].mean()):.3g}'):g} {unit}"
        for name, unit in zip(held, units, strict=True)
    )
