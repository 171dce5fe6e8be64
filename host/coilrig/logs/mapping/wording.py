"""Columns that say what they hold in a lab's own words: "Hot in", "Steam pressure", "parallel"."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.logs.structure.cells import NUMBER, TEXT
from coilrig.logs.structure.headings import Heading, fold
from coilrig.logs.structure.table import Column, Table, either
from coilrig.physics.arrays import Array, as_array
from coilrig.rig import names
from coilrig.rig.model import Rig
from coilrig.rig.quantities import COUNTERFLOW, MEASURED

_PATTERN = re.compile("(counter|contra)|parallel|paralelo|cocurrent|concurrent|coflow")
_TAG = re.compile(r"(?<![a-z])[tfp][tci]?-?\d{1,3}(?![a-z\d])")  # a sensor's, as in "Hot in T1"


def meaning_of(heading: Heading) -> names.Meaning | None:
    """None too where the unit belies the name, as for a heat flow called "Q hot"."""
    found = names.meaning(heading.key) or names.meaning(heading.alias)
    if not found and (tag := _TAG.search(heading.text.lower())):
        found = names.meaning(heading.key.replace(fold(tag[0]), "", 1))
    if found and heading.unit:
        return (
            found
            if heading.unit.dimension in MEASURED[found[1].format("tube")].dimensions
            else None
        )
    return found


def worded_columns(
    columns: Sequence[Column], rig: Rig, settled: Collection[str]
) -> dict[str, Column]:
    """The quantities, other than those `settled`, that these columns' headers name."""
    words = names.sides_by_word(rig)
    candidates: dict[str, list[Column]] = {}
    for column in (column for column in columns if column.kind == NUMBER):
        found = meaning_of(column.heading)
        if found and found[0] in ("hot", "cold") and "hot" not in words:
            raise CoilrigError(
                f"column {column} is named by hot and cold, and the rig file does not say which "
                'side is hot. Add hot = "tube" or hot = "annulus" near its top'
            )
        if (name := names.resolved(found, words)) and name not in settled:
            candidates.setdefault(name, []).append(column)
    for name, found_columns in candidates.items():
        if len(found_columns) > 1:
            raise CoilrigError(
                f"{name} could be {either(found_columns)}; choose with --column {name}=HEADER"
            )
    return {name: found_columns[0] for name, found_columns in candidates.items()}


def arrangements(table: Table, rig: Rig) -> Mapping[str, Array]:
    """Each row's arrangement, if a column gives any that is not the rig file's."""
    for column in table.columns:
        if column.kind == NUMBER and column.heading.text == COUNTERFLOW:
            return {COUNTERFLOW: as_array(column.values)}
        if column.kind != TEXT or rig.model.arrangement.corrected:
            continue
        first = next((text for text in column.values if text), "")
        if not _PATTERN.search(fold(first)):
            continue
        matches = {text: _PATTERN.search(fold(text)) for text in set(column.values) if text}
        said = {text: float(bool(match[1])) for text, match in matches.items() if match}
        if len(said) < len(matches) or set(said.values()) == {
            float(rig.model.arrangement.counterflow)
        }:
            continue
        values = as_array([said.get(text, np.nan) for text in column.values])
        # A label on a block's first row, or a merged cell, holds for the rows below it.
        latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
        message = f"column {column} gives each row's arrangement, in place of the rig file's."
        table.note("stated-arrangement", message, "note")
        return {COUNTERFLOW: values[latest]}
    return {}
