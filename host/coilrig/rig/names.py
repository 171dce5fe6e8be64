"""The quantity that a name of the user's own means: by hot and cold, by fluid, or by shell."""

import re
from collections.abc import Collection, Mapping
from functools import cache
from itertools import permutations

from coilrig.physics.streams import SIDES, SideName, other
from coilrig.rig.model import Rig
from coilrig.rig.quantities import canonical

Meaning = tuple[str, str]  # a word for a side, and a quantity with {} for that side

_SIDES = {
    "tube": "tube tubes inner",
    "annulus": "annulus annular shell outer jacket",
    "hot": "hot h warm heating",
    "cold": "cold c cool cooling coolant",
    "vapor": "steam vapor vapour",
    "condensate": "condensate",
    "condenser": "condenser condensing",
    "evaporator": "evaporator evaporating evaporation",
    "fluid": "water air oil glycol brine refrigerant",
}
# The thermometer that is meant where a header names no end, as in "Steam temperature".
_ONLY_END = {"vapor": "in", "condensate": "out", "condensing": "in"}
_ONLY_END |= {"evaporating": "out", "evaporation": "out"}
_ENDS = {"in": "in inlet i entering supply", "out": "out outlet o exit leaving return"}
_TEMPERATURE = "t temp temperature"
_FLOW = "flow flowrate massflow massflowrate volumeflow volumeflowrate volumetricflowrate"
_FLOW += " rate m mdot v vdot q f"
_PRESSURE = "p pressure press"
_FILLERS = re.compile("water|fluid|stream|side|liquid|air|oil|glycol")


@cache
def _meanings() -> dict[str, Meaning]:
    found: dict[str, Meaning] = {}

    def add(meaning: Meaning, *words: str) -> None:
        found.update(dict.fromkeys(map("".join, permutations(words)), meaning))

    for kind, words in _SIDES.items():
        for word in words.split():
            side = word if kind == "fluid" else kind
            for pressure in _PRESSURE.split():
                if pressure + word not in ("ph", "pc"):
                    add((side, "p_{}"), word, pressure)
            if only := _ONLY_END.get(kind) or _ONLY_END.get(word):
                for name in _TEMPERATURE.split():
                    add((side, f"t_{{}}_{only}"), word, name)
            if kind in ("condenser", "evaporator"):
                continue  # "Condenser inlet" could be either stream's
            for flow in _FLOW.split():
                add((side, "flow_{}"), word, flow)
            for name in _TEMPERATURE.split():
                for end, spellings in _ENDS.items():
                    for spelling in spellings.split():
                        if len(word + spelling) > 2:
                            add((side, f"t_{{}}_{end}"), word, spelling)
                        orders = permutations((word, name, spelling))
                        for order in (
                            orders if len(name + word + spelling) > 3 else [(name, word, spelling)]
                        ):
                            found["".join(order)] = side, f"t_{{}}_{end}"
    return found


def meaning(key: str) -> Meaning | None:
    """Of a header without its unit, in lower case and letters alone: "hotwaterin", "tcoldout"."""
    if found := _plainly(key):
        return found
    # A name and then its symbol, as in "Hot water flow Fhot".
    halves = ((_plainly(key[:-size]), _plainly(key[-size:])) for size in range(2, 9))
    return next((name for name, symbol in halves if name and name == symbol), None)


def _plainly(key: str) -> Meaning | None:
    return _meanings().get(key) or _meanings().get(_FILLERS.sub("", key))


def sides_by_word(rig: Rig) -> dict[str, SideName]:
    """The side that each word means on this rig, where it means one."""
    model, words = rig.model, _sides(rig.hot_side)
    changing = model.service.changing
    if changing and changing == model.service.hot:
        words |= {"vapor": changing, "condensate": changing}
    for side in (side for side in ("tube", "annulus") if side not in words.get("vapor", "")):
        own, opposite = (model.side(each).fluid.name.lower() for each in (side, other(side)))
        for fluid in _SIDES["fluid"].split():
            if fluid in own and (fluid not in opposite or "vapor" in words):
                words[fluid] = side
    if changing:
        words[model.service.name] = changing
        if model.volatile.name != "water":
            words["refrigerant"] = changing
    # A trade name, such as T66 or MEG, does not say what a lab calls it.
    taken = {words.get(word) for word in _SIDES["fluid"].split()} | {changing}
    unnamed = [x for x in SIDES if x not in taken and model.side(x).fluid.name != "water"]
    if len(unnamed) == 1:
        words = dict.fromkeys(("oil", "glycol", "brine"), unnamed[0]) | words
    return words


def _sides(hot: SideName | None) -> dict[str, SideName]:
    words: dict[str, SideName] = {"tube": "tube", "annulus": "annulus"}
    return words | {"hot": hot, "cold": other(hot)} if hot else words


def resolved(found: Meaning | None, words: Mapping[str, SideName]) -> str | None:
    return found[1].format(words[found[0]]) if found and found[0] in words else None


def quantity_named(name: str, hot: SideName | None) -> str:
    """For a name that the user chose for a quantity, such as t_shell_in or flow_hot."""
    for word, side in _sides(hot).items():
        name = re.sub(f"(?<=_){word}(?=_|$)", side, canonical(name))
    return name


def stated_advice(missing: Collection[str], how: str) -> str:
    """A constant may stand for what was held, but an outlet is what the exchanger makes of it."""
    held = [name for name in missing if not name.endswith("_out")]
    advice = f", or if {' or '.join(held)} was held at a known value, state {how}" if held else ""
    if len(held) < len(missing):
        advice += (
            ". An outlet temperature changes from point to point, so no constant can stand for "
            "it; one outlet can be done without where both flows are measured"
        )
    return advice
