"""The user's inlet conditions, by whatever names and in whatever units, as columns."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from coilrig.analysis.points.tables import numbers, numeric_columns, split_header
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.rig import names
from coilrig.rig.model import Rig
from coilrig.rig.quantities import COUNTERFLOW, MEASURED
from coilrig.rig.units import parse_amount

CONDITIONS = (
    *("p_tube", "t_tube_in", "t_tube_out", "flow_tube"),
    *("p_annulus", "t_annulus_in", "t_annulus_out", "flow_annulus"),
    *("p_ambient", "t_ambient", COUNTERFLOW),
)

_EXAMPLES = {"p": "8.2 kPa", "t": "20 degC", "f": "5 L/min"}  # by a quantity's first letter


def condition_named(rig: Rig, header: object) -> str:
    """The quantity that t_tube_in, t_shell_in, flow_hot or t_steam means on this rig."""
    given = split_header(header)[0]
    if (name := names.quantity_named(given, rig.hot_side)) in CONDITIONS:
        return name
    meaning = names.meaning(re.sub("[^a-z]", "", given.lower()))
    if found := names.resolved(meaning, names.sides_by_word(rig)):
        return found
    if meaning and meaning[0] in ("hot", "cold"):
        raise CoilrigError(
            f"the rig file does not say which side is hot, so {given} means neither; add "
            f'hot = "tube" or "annulus" to it, or name the side, as in {meaning[1].format("tube")}'
        )
    raise CoilrigError(f"{given!r} is not an inlet condition; {suggest(given, CONDITIONS)}")


def columns_of(rig: Rig, kind: type[Inlets], conditions: Any) -> dict[str, Array]:
    """Numbers and arrays in default units, or text with a unit, with the rig's constants."""
    table = _as_table(rig, conditions) if hasattr(conditions, "keys") else conditions
    columns = numeric_columns(rig, table)  # which words the refusal of what is no table
    if COUNTERFLOW in columns:  # it may be all that differs from row to row
        columns[COUNTERFLOW] = numbers(COUNTERFLOW, table[COUNTERFLOW])
        columns = broadcast(columns, COUNTERFLOW)
    # An outlet that the rig file holds constant is no wish for a size.
    unasked = set(kind.targets(columns)) - {split_header(header)[0] for header in table}
    needed = kind.needs(rig.model, columns)
    for name in needed:
        if name not in columns:
            raise CoilrigError(
                f"{name} is not given; {rig.model.service} needs {', '.join(needed)}. "
                f'Add it, as in "{name}={_EXAMPLES[name[0]]}"'
            )
    return {name: columns[name] for name in CONDITIONS if name in columns.keys() - unasked}


def broadcast(columns: Mapping[str, Array], added: str) -> dict[str, Array]:
    if len({len(values) for values in columns.values()} - {1}) > 1:
        raise CoilrigError(f"{added} and the conditions differ in length; give one a point")
    return dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))


def in_si(columns: Mapping[str, Array]) -> dict[str, Array]:
    with np.errstate(over="ignore"):
        return {
            name: values + ZERO_CELSIUS if name[0] == "t" else values * 1e3 ** (name[0] == "p")
            for name, values in columns.items()
            if name != "p_ambient"
        }


def _as_table(rig: Rig, conditions: Any) -> dict[str, Any]:
    table, spellings = {}, dict[str, object]()
    for header in conditions.keys():  # noqa: SIM118 - iterating a pandas row gives its values
        name, unit, value = (
            condition_named(rig, header),
            split_header(header)[1],
            conditions[header],
        )
        if name in spellings:
            raise CoilrigError(f"{spellings[name]} and {header} both give {name}; keep one")
        spellings[name] = header
        if isinstance(value, str) and name in MEASURED:
            metered = rig.channels[name].metered if name in rig.channels else ()
            try:
                amount = parse_amount(value, *MEASURED[name].dimensions, *metered)
            except CoilrigError as error:
                raise CoilrigError(f"{name}: {error}") from error
            unit, value = str(amount.unit), as_array(amount.value)
        table[f"{name} [{unit}]" if unit else name] = value
    return table
