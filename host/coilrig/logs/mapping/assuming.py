"""The rig that is taken for files that come with none."""

import re
from collections.abc import Sequence
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs.mapping.columns import named_quantity
from coilrig.logs.mapping.wording import meaning_of
from coilrig.logs.opening import naming, read_table
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure.headings import Heading
from coilrig.rig.loader import parse_rig
from coilrig.rig.measurements import Notice
from coilrig.rig.model import Rig

_RIG = """\
format = 1
id = "assumed"
name = "Water to water, of unknown size"
service = "liquid"
hot = "tube"
"""
_OTHER_FLUID = re.compile(
    r"steam|vapou?r|condens|evapor|boil|satur|glycol|refrig|brine|ethanol|"
    r"(?<![a-z])(air|oil|gas|tsat|r-?\d{2,4}[a-z]?)(?![a-z])"
)
_SURROUNDINGS = re.compile("ambient|room")


def offer(paths: Sequence[Path], preset: str = "unknown-bench") -> str:
    return (
        f'`coilrig init --from "{paths[0]}" --preset {preset}` drafts a rig file with its '
        "columns; edit that, and give it as --rig"
    )


def assumed_rig(paths: Sequence[Path], options: ReadOptions) -> tuple[Rig, Notice]:
    """Water on both sides, unless the first file's headers give reason to doubt it."""
    with naming(paths[0]):
        headings = [column.heading for column in read_table(paths[0], options).columns]
    if doubt := _doubt(headings):
        raise CoilrigError(
            f"without --rig both streams are taken as liquid water, but {doubt}. "
            f"{offer(paths, _nearest_preset(headings))}"
        )
    message = (
        "With no rig file, both streams were taken as liquid water, in counterflow unless a "
        "column says otherwise. For another arrangement or fluid, the LMTD and UA are wrong. "
        f"To say so, or to get U: {offer(paths)}."
    )
    return parse_rig(_RIG), Notice("assumed-rig", message)


def _nearest_preset(headings: list[Heading]) -> str:
    sides = {found[0] for each in headings if (found := meaning_of(each))}
    if "vapor" not in sides:
        return "unknown-bench"
    return "air-heater" if "air" in sides else "steam-heater"


def _doubt(headings: list[Heading]) -> str | None:
    for heading in headings:
        text = heading.text.lower()
        if _OTHER_FLUID.search(text) and not _SURROUNDINGS.search(text):
            return f"column {heading} speaks of another fluid or phase"
    kinds = [named_quantity(each) or (meaning_of(each) or ("", ""))[1] for each in headings]
    pressures = [kind for kind in kinds if kind in ("p_tube", "p_annulus", "p_{}")]
    if pressures and sum(kind.startswith("flow_") for kind in kinds) < 2:
        return "a pressure and only one flow suggest that a stream condenses or boils"
    return None
