"""What the page opens with: each correlation, or else U, and how well it is known."""

from dataclasses import dataclass, field

import numpy as np

from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.fits import AnnulusLaw
from coilrig.analysis.fitting.overall import Overall
from coilrig.analysis.result.records import Result
from coilrig.physics.arrays import Array
from coilrig.rig.flows import SIDE_OF
from coilrig.views import knowledge
from coilrig.views.figures.labels import FILM_UNIT, counted, extent, fixed, number, percent
from coilrig.views.figures.laws import Law, quoted_laws
from coilrig.views.figures.point_sets import PointSets

Equation = list[tuple[str, str]]  # pieces of text, each with its exponent if it has one


@dataclass(frozen=True)
class Answer:
    title: str
    equation: Equation
    facts: list[tuple[str, str]] = field(default_factory=list)
    sound: bool = True
    apparent: str = ""  # why, if it is


def answers(points: PointSets) -> list[Answer]:
    """U comes first where no correlation stands."""
    laws = quoted_laws(points.result)
    found = [_of_law(law, points) for law in laws]
    if points.reduced.has_u.any() and not any(law.sound for law in laws):
        found.insert(0, _of_overall(points))
    return found


def lumped_remarks(result: Result) -> list[Answer]:
    return [
        Answer(
            f"A device does not march, so it takes the consistent method's fit{whose}:",
            _power_law(fit),
            sound=fit.sound,
            apparent=knowledge.why_apparent(fit) * fit.apparent,
        )
        for whose, fit in knowledge.lumped_fits(result)
    ]


def annulus_remark(result: Result) -> Answer | None:
    """The annulus's film over all the points, restated as a power law."""
    if not isinstance(fit := result.annulus_correlation, AnnulusLaw):
        return None
    title = f"For Re {extent(fit.re_range, 4)}, the annulus film that the joint fit finds is"
    if fit.basis != "fitted":
        scaled = ", times the joint fit's factor," * (fit.basis == "joint")
        title = (
            "The energy-balance fit takes the rig file's annulus correlation as right, and a joint "
            f"fit scales it by a fitted factor. For Re {extent(fit.re_range, 4)}, the annulus "
            f"correlation{scaled} is within {percent(fit.max_deviation)} of"
        )
    return Answer(title, _power_law(fit))


def _power_law(fit: Correlation | AnnulusLaw) -> Equation:
    a = number(fit.a)
    if isinstance(fit, Correlation) and not fit.a > 0:
        a = f"exp({number(fit.ln_a)})"
    return [(f"Nu = {a}", ""), ("Re", _exponent(fit.b)), ("Pr", _exponent(fit.c))]


def _exponent(value: float) -> str:
    """Four decimals keep Nu within 0.1 % of the unrounded fit's."""
    return fixed(value, 4).rstrip("0").rstrip(".") if abs(value) < 100 else number(value)


def _of_law(law: Law, points: PointSets) -> Answer:
    fit, service = law.fit, points.reduced.exchanger.service
    facts = [("Range", f"Re {extent(fit.re_range, 4)}, Pr {extent(fit.pr_range)}")]
    if law.sound:
        basis = f"the tube's bore, with {service.tube_state}"
        if law.side == "annulus":
            basis = "the equivalent diameter, with properties at the mean temperature"
        facts += [
            ("Uncertainty of Nu", _uncertainty(fit, points.limits)),
            ("Fit", _quality(law)),
            ("Basis", f"Re and Nu on {basis}"),  # without it, nobody else can use a correlation
        ]
        if fit.annulus_level is not None:
            facts.append(("Outside the tube", _free_annulus(fit)))
        if fit.fouling_m2k_w is not None:
            facts.append(("Fouling", f"{number(1e3 * fit.fouling_m2k_w, 3)} m² K/kW, fitted"))
    how = "by energy balance" if law.side == service.solves_for else "from Rohsenow's α"
    title = f"In the {law.side}{f', for {law.solution}' if law.solution else ''}, "
    title += "by the joint fit" if law.kind == "joint" else how
    apparent = knowledge.why_apparent(fit) * fit.apparent
    return Answer(title, _power_law(fit), facts, law.sound, apparent)


def _free_annulus(fit: Correlation) -> str:
    text = f"α = {number(fit.annulus_level)} {FILM_UNIT}"
    if flow := fit.annulus_flow_kg_s:
        power = fixed(fit.annulus_exponent, 2) + " (held)" * ("annulus_exponent" in fit.held)
        text += f" at {number(1e3 * flow, 3)} g/s, going as the flow to the power {power}"
    return f"{text}; fitted, as no law gives it"


def _quality(law: Law) -> str:
    fit = law.fit
    return (
        f"{counted(len(fit.points), 'point')}, rms deviation {percent(fit.rms_deviation)}, "
        f"largest {percent(fit.max_deviation)}, in {law.observed}"
    ) + "".join(f"; {name} was held, not fitted" for name in fit.held if "annulus" not in name)


def _uncertainty(fit: Correlation, limits: knowledge.Limits) -> str:
    re, nu, low, high = fit.band.re, fit.band.nu, fit.band.low, fit.band.high
    if not limits.known:
        return f"unknown: {knowledge.UNKNOWN}"
    if not np.isfinite(high / low).all():
        return "unknown"

    def at(index: int) -> str:
        below, above = percent(1 - low[index] / nu[index]), percent(high[index] / nu[index] - 1)
        return f"±{above}" if below == above else f"−{below}/+{above}"

    best, worst = int(np.argmin(high / nu)), int(np.argmax(high / nu))
    text = at(best)
    if at(worst) != text:
        text += f" at Re {number(re[best], 3)}, widening to {at(worst)} at {number(re[worst], 3)}"
    return f"{text} (95 %, from scatter and the stated limits of error{limits.caveat})"


def _of_overall(points: PointSets) -> Answer:
    reduced = points.reduced
    rows, coefficient = reduced.has_u, knowledge.overall(reduced)

    def spanned(values: Array, digits: int = 4) -> str:
        return extent([values[rows].min(), values[rows].max()], digits)

    shares = (points.expanded(coefficient.key) / points[coefficient.key])[rows]
    known = f"unknown: {knowledge.UNKNOWN}"
    if np.isfinite(shares).any():
        ends = " to ".join(dict.fromkeys(map(percent, (np.nanmin(shares), np.nanmax(shares)))))
        known = f"±{ends} (k = 2{points.limits.caveat})"
    facts = [(f"Uncertainty of {coefficient.name}", known)]
    if coefficient.key != "ua_w_k":
        facts.append(("UA", f"{spanned(points['ua_w_k'])} W/K"))
    facts.append(
        ("Duty", f"{spanned(points['q_w'])} W, at an LMTD of {spanned(points['lmtd_k'], 3)} K")
    )
    if np.isfinite(points["effectiveness"][rows]).all():
        ntu = spanned(points["ntu"], 3)
        facts.append(
            ("Effectiveness", f"{spanned(points['effectiveness'], 3)}, at an NTU of {ntu}")
        )
    if (law := points.result.overall) and law.physical and (law.r_tube or law.r_annulus):
        facts.append(("Law of UA", _law_of_ua(law)))
    title = f"The overall coefficient, from {counted(int(rows.sum()), 'point')}"
    value = f"{coefficient.name} = {spanned(points[coefficient.key])}"
    return Answer(title, [(value, ""), (coefficient.unit, "")], facts)


def _law_of_ua(law: Overall) -> str:
    terms = [(x, r) for x, r in (("flow_tube", law.r_tube), ("flow_annulus", law.r_annulus)) if r]
    films = "".join(f" + {number(r)}/({SIDE_OF[flow]} flow)ⁿ" for flow, r in terms)
    ranges = " and ".join(
        f"{extent(ends)} kg/s in the {SIDE_OF[flow]}"
        for flow, ends in law.ranges.items()
        if flow in SIDE_OF and flow.startswith("flow_")
    )
    return (
        f"1/UA = {number(law.r0_k_w)}{films} K/W, with n = {law.exponent:.3g}, for {ranges}; "
        f"rms deviation {percent(law.rms_deviation)}"
    )
