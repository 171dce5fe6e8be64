"""Grouping operating points into series by what was held constant."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import SATURATION
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig

_SHARE = 0.03  # settings closer than this, or than the campaign's tolerance, are the same
_INFERRED_SHARE = 0.15  # for a flow that rests on a temperature difference
_KELVIN = 3.0
_WIDTH = 3.0  # tolerances; a chain of close settings that is wider is not one setting
_LOOSER = 4.0  # times the tolerances, where they leave no series to plot
_PLOTTABLE = (3, 1.3)  # points, and the largest flow over the smallest
_UNITS = {"t": ("degC", 1.0), "p": ("kPa", 1.0), "f": ("g/s", 1e3)}  # by a name's first letter


@dataclass(frozen=True)
class Series:
    name: str
    solution: str
    rows: Index


@dataclass(frozen=True)
class _Setting:
    name: str
    values: Array
    tolerance: Array


def name_series(rig: Rig, points: Points, labels: list[str]) -> list[str]:
    """The user's labels, with those left empty filled in as, say, "8.2 kPa"."""
    rows = np.flatnonzero([not label for label in labels])
    choices = [
        (flow, [setting for name in held if (setting := _setting(rig, points, name))])
        for flow, held in points.exchanger.service.held.items()
    ]
    flow, held, groups = _grouped(choices, rows, 1.0)
    slack = 1.0
    if not _plottable(points.quantity(flow), groups):
        looser = _grouped(choices, rows, _LOOSER)
        if _plottable(points.quantity(looser[0]), looser[2]):
            (flow, held, groups), slack = looser, _LOOSER
    telling = [one for one in held if len(_split([one], rows, slack)) > 1] or held[:1]
    names = list(labels)
    for group in groups:
        title = _title(telling, group)
        for row in group:
            names[row] = title
    return names


def group_series(names: list[str], solutions: list[str], rows: Index) -> list[Series]:
    """The series among these rows, in order of first appearance."""
    members: dict[tuple[str, str], list[int]] = {}
    for row in rows.tolist():
        members.setdefault((names[row], solutions[row]), []).append(row)
    return [Series(name, solution, np.array(found)) for (name, solution), found in members.items()]


def _setting(rig: Rig, points: Points, name: str) -> _Setting | None:
    means: Mapping[str, Array] = points.inputs
    if name == SATURATION:
        name = f"p_{points.exchanger.service.changing}"
        if name not in means:
            return _Setting("t_sat_c", points["t_sat_c"], np.full(len(points.mask), _KELVIN))
    if name not in points.needed:
        values = means.get(name, points.results.get(f"inferred_{name}"))
        if values is None or not np.isfinite(values).any():
            return None
        values = np.where(np.isfinite(values), values, np.nanmedian(values))
        return _Setting(name, values, _INFERRED_SHARE * np.abs(values))
    values = means[name]
    tolerance = np.full(len(values), _KELVIN) if name.startswith("t_") else _SHARE * np.abs(values)
    if rig.campaign and name in rig.campaign.tolerance:
        stated = in_default_unit(rig, name, rig.campaign.tolerance[name], means, difference=True)
        tolerance = np.fmax(tolerance, stated)
    return _Setting(name, values, tolerance)


def _grouped(
    choices: list[tuple[str, list[_Setting]]], rows: Index, slack: float
) -> tuple[str, list[_Setting], list[Index]]:
    """By the usual choice, unless hardly a setting of it repeats and another gives fewer groups."""
    found = [(flow, held, _split(held, rows, slack)) for flow, held in choices]
    if 2 * len(found[0][2]) <= len(rows):
        return found[0]
    return min(found, key=lambda choice: len(choice[2]))


def _plottable(flow: Array, groups: list[Index]) -> bool:
    count, span = _PLOTTABLE
    return any(
        len(rows) >= count and flow[rows].max() >= span * flow[rows].min() for rows in groups
    )


def _split(held: list[_Setting], rows: Index, slack: float) -> list[Index]:
    rows = rows[np.all([np.isfinite(one.values[rows]) for one in held], axis=0)]
    groups = [rows] if len(rows) else []
    for one in held:
        tolerance = slack * one.tolerance
        groups = [part for group in groups for part in _clusters(one.values, tolerance, group)]
    return groups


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


def _title(held: list[_Setting], rows: Index) -> str:
    def amount(setting: _Setting) -> str:
        unit, scale = _UNITS[setting.name[0]]
        return f"{float(f'{scale * setting.values[rows].mean():.3g}'):g} {unit}"

    return ", ".join(map(amount, held))
