"""A fluid by its name."""

import difflib
import re

from coilrig.errors import CoilrigError
from coilrig.physics.fluids.base import Fluid
from coilrig.physics.fluids.water import WATER

OWN: dict[str, Fluid] = dict.fromkeys(("water", "steam", "h2o", "r718", "heos::water"), WATER)


def named(name: str) -> Fluid:
    """One of our own, or else any of CoolProp's. Case does not matter."""
    if own := OWN.get(name.strip().lower()):
        return own
    from coilrig.physics.fluids import coolprop

    spelled = coolprop.spelling(name) or coolprop.spelling(re.sub("[ -]", "", name))
    if spelled is None and "glycol" in name.lower():
        kind = "PG" if "prop" in name.lower() else "EG"
        share = match[0] if (match := re.search(r"\d+", name)) else "30"
        raise CoilrigError(
            f'there is no fluid {name!r}; for {share} % of this glycol in water, write "INCOMP::M'
            f'{kind}-{share}%" if that is by mass, or "INCOMP::A{kind}-{share}%" if by volume'
        )
    if spelled is None:
        choices = {each.lower(): each for each in coolprop.names()}
        typed = (name.lower(), f"incomp::{name.lower()}")
        near = [
            found for each in typed for found in difflib.get_close_matches(each, choices, 1, 0.8)
        ]
        raise CoilrigError(
            f"there is no fluid {name!r}; {f'did you mean {choices[near[0]]}? ' if near else ''}"
            'Give a CoolProp name, such as "air", "R134a" or "INCOMP::MEG-30%" (ethylene glycol), '
            'or its properties: { density = "860 kg/m3", heat_capacity = "2000 J/(kg K)" }'
        )
    try:
        fluid = coolprop.fluid(spelled)
    except (ValueError, IndexError) as error:
        raise CoilrigError(f"CoolProp cannot give {spelled} ({error}); choose another") from error
    if "cp" not in fluid.known:
        raise CoilrigError(f"CoolProp has no properties for {spelled}; check its concentration")
    return fluid
