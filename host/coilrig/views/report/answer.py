"""What the page opens with: each correlation, its range and how well it is known."""

from dataclasses import dataclass, replace

import numpy as np

from coilrig.views.figures.films import solved_side
from coilrig.views.figures.labels import counted, extent, fixed, number, percent
from coilrig.views.figures.laws import Law, laws_of
from coilrig.views.figures.point_sets import Entry


@dataclass(frozen=True)
class Answer:
    title: str
    sound: bool
    a: str
    b: str
    c: str
    facts: list[tuple[str, str]]


def answers(result: Entry) -> list[Answer]:
    """The energy-balance fits, as `coilrig push` sends; the joint fit where it alone is sound."""
    chosen: dict[tuple[str | None, str], Law] = {}
    for law in laws_of(result):
        earlier = chosen.get(key := (law.solution, law.side))
        if law.measured and (earlier is None or (law.sound and not earlier.sound)):
            chosen[key] = law
    return [_answer(law, result) for law in chosen.values()]


def assumed_annulus(result: Entry) -> Answer | None:
    """The rig file's annulus correlation over all the points, restated as a power law."""
    fit = result["annulus_correlation"]
    if not fit or (law := Law("annulus", None, fit)).measured:
        return None
    scaled = ", times the joint fit's factor," * (fit["basis"] == "joint")
    title = (
        f"For Re {extent(fit['re_range'], 4)}, the annulus correlation{scaled} is within "
        f"{percent(fit['max_deviation'])} of"
    )
    return replace(_answer(law, result), title=title)


def no_answer(result: Entry) -> str:
    used = sum(point["used"] for point in result["points"])
    if not used:
        return "No point is usable, so there is no correlation. The warnings say why."
    return f"There is no correlation: {counted(used, 'usable point')} cannot give one."


def _answer(law: Law, result: Entry) -> Answer:
    fit = law.fit
    facts = [("Range", f"Re {extent(fit['re_range'], 4)}, Pr {extent(fit['pr_range'])}")]
    if law.sound:
        facts += [
            ("Uncertainty of Nu", _uncertainty(law, result)),
            ("Fit", _quality(fit, "U" if law.kind == "joint" else "Nu")),
            ("Basis", _basis(law, result)),
        ]
    title = f"In the {law.side}{f', for {law.solution}' if law.solution else ''}, "
    if law.kind == "joint":
        title += "by the joint fit"
    else:
        title += "by energy balance" if law.side == solved_side(result) else "from Rohsenow's α"
    a = number(fit["a"]) if fit["a"] else f"exp({number(fit['ln_a'])})"
    return Answer(title, law.sound, a, _exponent(fit["b"]), _exponent(fit["c"]), facts)


def _exponent(value: float) -> str:
    """Four decimals keep Nu within 0.1 % of the unrounded fit's."""
    return fixed(value, 4).rstrip("0").rstrip(".") if abs(value) < 100 else number(value)


def _quality(fit: Entry, observed: str) -> str:
    return (
        f"{counted(len(fit['points']), 'point')}, rms deviation {percent(fit['rms_deviation'])}, "
        f"largest {percent(fit['max_deviation'])}, in {observed}"
    ) + "".join(f"; {name} was held, not fitted" for name in fit["held"])


def _uncertainty(law: Law, result: Entry) -> str:
    re, nu, low, high = law.band()
    if not np.isfinite(high / low).all():
        return "not known"

    def at(index: int) -> str:
        below, above = percent(1 - low[index] / nu[index]), percent(high[index] / nu[index] - 1)
        return f"±{above}" if below == above else f"−{below}/+{above}"

    best, worst = int(np.argmin(high / nu)), int(np.argmax(high / nu))
    text = at(best)
    if at(worst) != text:
        text += f" at Re {number(re[best], 3)}, widening to {at(worst)} at {number(re[worst], 3)}"
    if all(entry["source"] == "scatter" for entry in result["uncertainty"]["sources"]):
        return f"{text} (95 %, from scatter only: the rig file states no limits of error)"
    return f"{text} (95 %, from scatter and the stated limits of error)"


def _basis(law: Law, result: Entry) -> str:
    """Without its definitions, nobody else can use a correlation."""
    published = result["method"] == "published"
    if law.side == "annulus":
        return "Re and Nu on the equivalent diameter, with properties at the mean temperature"
    state = {
        "condenser": "the whole steam flow as saturated vapour",
        "evaporator": "the whole flow as saturated liquid",
        "liquid": "properties at the mean temperature",
    }[result["service"]]
    if published and result["service"] == "evaporator":
        state = "liquid at the mean temperature"
    return f"Re and Nu on the tube's bore, with {state}"
