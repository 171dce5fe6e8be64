"""What a rating and a simulation both start from: a rig, a correlation and inlet conditions."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.reduction import exchanger_of
from coilrig.analysis.points.tables import numeric_columns, split_header
from coilrig.analysis.result.pushable import fitted_rig
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.physics.solve import rating
from coilrig.physics.solve.outlets import Inlets
from coilrig.physics.solve.rating import Rated
from coilrig.physics.surfaces.arrangement import Pattern
from coilrig.physics.surfaces.catalogue import surface_of
from coilrig.prediction.rating.correlation import (
    Correlation,
    CorrelationLike,
    correlation_of,
    loaded,
)
from coilrig.rig.loader import PRESETS, load_rig
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import parse_amount

RigLike = Rig | str | os.PathLike[str] | None

CONDITIONS = (
    *("p_tube", "t_tube_in", "t_tube_out", "flow_tube"),
    *("p_annulus", "t_annulus_in", "t_annulus_out", "flow_annulus"),
    "p_ambient",
)

_CHUNK = 16384
_PR_SLACK = 1.05  # a fit holds a little beyond the Prandtl numbers that it saw
_EXAMPLES = {"p": "8.2 kPa", "t": "20 degC", "f": "5 L/min"}  # by a quantity's first letter


@dataclass(frozen=True)
class Case:
    """`model` holds the geometry to rate, which may differ from the rig file's."""

    rig: Rig
    correlation: Correlation
    model: Exchanger
    fitted_on: Rig | None = None

    @property
    def needed(self) -> tuple[str, ...]:
        """The inlets without which nothing can be rated."""
        return tuple(name for name in self.rig.required if not name.endswith("_out"))

    @cached_property
    def warnings(self) -> list[Finding]:
        found = [
            finding("doubtful-fit", f"The fit is used although {doubt}.")
            for doubt in self.correlation.doubts
        ]
        geometry = self.model.surface
        if self.fitted_on and self.fitted_on.exchanger.tube != geometry.tube:
            message = "The correlation was fitted on another bore or coil; confirm it on this one."
            found.append(finding("other-geometry", message))
        return found

    def columns(self, conditions: Any) -> dict[str, Array]:
        """Numbers and arrays in default units, or text with a unit, with the rig's constants."""
        columns = numeric_columns(self.rig, _as_table(conditions))
        for name in self.needed:
            if name not in columns:
                raise CoilrigError(
                    f"{name} is not given; {self.rig.service} service needs "
                    f'{", ".join(self.needed)}. Add it, as in "{name}={_EXAMPLES[name[0]]}"'
                )
        return {name: columns[name] for name in CONDITIONS if name in columns}

    def inlets(self, columns: Mapping[str, Array]) -> Inlets:
        """`columns` must hold only what is imposed."""
        si = {
            name: values + ZERO_CELSIUS if name[0] == "t" else values
            for name, values in columns.items()
            if name[0] != "p"
        }
        for name in ("p_tube", "p_annulus"):
            with np.errstate(over="ignore"):
                si[name] = columns.get(name, np.full_like(si["flow_annulus"], np.nan)) * 1e3
            if name not in self.needed:  # a liquid's, which hardly matters
                si[name] = np.where(np.isnan(si[name]), P_STANDARD, si[name])
        return Inlets(self.rig.service, **si)

    def rate(self, inlets: Inlets, duty: Array | None = None) -> Rated:
        """The rating, or with `duty` the sizing, of any number of rows."""
        law, parts = self.correlation.law, []
        for start in range(0, max(len(inlets.p_tube), 1), _CHUNK):
            rows = slice(start, start + _CHUNK)
            parts.append(
                rating.rate(self.model, law, inlets.take(rows))
                if duty is None
                else rating.size(self.model, law, inlets.take(rows), duty[rows])
            )
        rated = Rated(
            {key: np.concatenate([part.values[key] for part in parts]) for key in parts[0].values},
            {key: np.concatenate([part.flags[key] for part in parts]) for key in parts[0].flags},
        )
        if self.correlation.pr_range:
            (low, high), pr = self.correlation.pr_range, rated.values["pr_tube"]
            outside = (pr < low / _PR_SLACK) | (pr > high * _PR_SLACK)
            rated.flags["out-of-range"] |= outside & ~rated.flags.get("no-boiling", np.False_)
        return rated


def case_of(
    rig: RigLike,
    correlation: CorrelationLike,
    *,
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
    length: float | str | None = None,
    arrangement: str | None = None,
) -> Case:
    given = loaded(correlation)
    fitted_on = fitted_rig(given)
    chosen_rig = fitted_on if rig is None else load_rig(rig)
    if chosen_rig is None:
        raise CoilrigError(
            f"give --rig with a rig file or a preset ({', '.join(PRESETS)}), "
            "or --correlation with a result.json, which holds its own"
        )
    chosen = correlation_of(chosen_rig, given, fit, solution, force)
    model = exchanger_of(chosen_rig, chosen.method).with_annulus_factor(chosen.annulus_factor)
    if length is not None:
        metres, size = one_amount("the length", length, "length"), model.surface.dimensions
        if not (size.shell_inner_diameter or 0.0) < metres <= 1e5:
            raise CoilrigError(
                f"a length of {metres:g} m is no exchanger's; it must exceed the shell's "
                "bore and be under 100 km. Check its unit"
            )
        model = replace(model, surface=surface_of(replace(size, length=metres)))
    if arrangement is not None:
        if arrangement not in (choices := ("counter", "parallel")):
            raise CoilrigError(
                f"there is no arrangement {arrangement!r}; {suggest(arrangement, choices)}"
            )
        pattern: Pattern = "counter" if arrangement == "counter" else "parallel"
        model = replace(model, arrangement=replace(model.arrangement, pattern=pattern))
    return Case(chosen_rig, chosen, model, fitted_on)


def one_amount(what: str, given: float | str, dimension: str) -> float:
    """A number in the dimension's default unit, or text with its own."""
    try:
        return parse_amount(given, dimension).default if isinstance(given, str) else float(given)
    except (TypeError, ValueError) as error:
        raise CoilrigError(f"{what}: {error}") from error


def in_default_units(values: Mapping[str, Array]) -> dict[str, Array]:
    """Results with their temperatures in degC, under the keys that a reduction uses."""
    return {
        "t_sat_c" if key == "t_sat" else key: column - ZERO_CELSIUS if key[:2] == "t_" else column
        for key, column in values.items()
    }


def _as_table(conditions: Any) -> Any:
    if not hasattr(conditions, "keys"):
        return conditions  # numeric_columns words the refusal
    table = {}
    for header in conditions.keys():  # noqa: SIM118 - iterating a pandas row gives its values
        (name, _), value = split_header(header), conditions[header]
        if name not in CONDITIONS:
            raise CoilrigError(f"{name!r} is not an inlet condition; {suggest(name, CONDITIONS)}")
        if isinstance(value, str):
            try:
                amount = parse_amount(value, *MEASURED[name].dimensions)
            except CoilrigError as error:
                raise CoilrigError(f"{name}: {error}") from error
            header, value = f"{name} [{amount.unit}]", as_array(amount.value)
        table[header] = value
    return table
