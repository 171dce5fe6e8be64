"""The Wilson plots, the law of UA and the correlations."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.fitting.described import Correlation
from coilrig.analysis.fitting.fits import AnnulusLaw
from coilrig.analysis.fitting.overall import Overall
from coilrig.analysis.fitting.wilson import TwoSided, WilsonPlot
from coilrig.analysis.result.analysis import Analysis
from coilrig.views import knowledge
from coilrig.views.figures.laws import fits_of, laws_of
from coilrig.views.knowledge import Limits
from coilrig.views.summary.text import Block, interval, number, percent, table

_ANNULUS_BASES = {
    "assumed": "the rig file's correlation as a power law, not measured",
    "joint": "the rig file's correlation times the joint factor, as a power law",
    "fitted": "the joint fit's own annulus film, in terms of Nu",
}


def wilson_plots(analysis: Analysis) -> Iterator[Block]:
    result, limits = analysis.result, Limits.of(analysis.rig, analysis.points)
    if plots := [plot for plot in result.wilson if plot.slope is not None]:
        rows = [_wilson_row(plot, limits) for plot in plots]
        shown = table({header: [row[header] for row in rows] for header in rows[0]}, ["series"])
        title = f"Classical Wilson plots, of 1/{knowledge.overall(analysis.points).symbol}"
        yield Block(title, [shown])
    if result.two_sided:
        yield Block("Two-sided Wilson plot", list(_two_sided(result.two_sided, limits)))


def _wilson_row(plot: WilsonPlot, limits: Limits) -> dict[str, str]:
    row = {
        "series": ", ".join(filter(None, (plot.series, plot.solution))),
        "n": number(plot.exponent, 3),
        "R2": number(plot.r2),
    }
    if plot.sensitivity is None:  # without the wall, the intercept gives no film
        return row | {
            "against": plot.abscissa,
            "intercept": number(plot.intercept),
            "slope": number(plot.slope),
        }
    uncertain = plot.uncertainty.get(f"alpha_{plot.held_side}_w_m2k")
    return row | {
        "film": plot.held_side,
        "alpha": number(plot.alpha),
        "interval" if limits.known else "scatter alone": interval(uncertain),
        "balance": number(plot.alpha_energy_balance_w_m2k),
        "apart": percent(plot.deviation, "+"),
    }


def _resistances(law: TwoSided | Overall) -> str:
    terms = (("flow_tube", law.r_tube), ("flow_annulus", law.r_annulus))
    films = "".join(f" + {number(r)} {flow}^-{number(law.exponent, 3)}" for flow, r in terms if r)
    return f"1/UA = {number(law.r0_k_w)}{films} K/W".replace("+ -", "- ")


def _two_sided(plot: TwoSided, limits: Limits) -> Iterator[str]:
    yield f"{_resistances(plot)}, R2 {number(plot.r2)}"
    text = f"r0: {interval(plot.uncertainty['r0_k_w'])}{' from scatter alone' * (not limits.known)}"
    yield text + (f"; the wall alone is {number(plot.wall_k_w, 3)}" if plot.wall_k_w else "")


def overall_law(analysis: Analysis) -> Iterator[Block]:
    """Where no correlation stands, this is what rates the exchanger."""
    law = analysis.result.overall
    if law and (law.r_tube or law.r_annulus) and not any(x.sound for x in laws_of(analysis.result)):
        ranges = ", ".join(
            f"{flow} {' to '.join(dict.fromkeys(number(end, 3) for end in ends))}"
            for flow, ends in law.ranges.items()
            if flow.startswith("flow_")
        )
        quality = f"For {ranges} kg/s; rms deviation {percent(law.rms_deviation)}"
        doubt = ["Not to be relied on: UA should rise with each flow."] * (not law.physical)
        equation, plot = _resistances(law), analysis.result.two_sided
        if plot and _resistances(plot) == equation:
            equation = "As the two-sided Wilson plot gives it."
        yield Block("UA against the flows", [equation, quality, *doubt])


def correlations(analysis: Analysis) -> Iterator[Block]:
    result, limits = analysis.result, Limits.of(analysis.rig, analysis.points)
    for kind, solution, fit in fits_of(result):
        lines = list(_equation(fit))
        if isinstance(fit, AnnulusLaw):
            lines.append(f"This is {_ANNULUS_BASES[fit.basis]}.")
        else:
            lines += [*_other_constants(fit), *_quality(fit, limits)]
        yield Block(f"{kind.capitalize()} fit{f' of {solution}' if solution else ''}", lines)


def _equation(fit: Correlation | AnnulusLaw) -> Iterator[str]:
    a = number(fit.a)
    if isinstance(fit, Correlation) and not fit.a > 0:
        a = f"exp({number(fit.ln_a)})"
    low, high = map(number, fit.re_range)
    text = f"Nu = {a} Re^{number(fit.b)} Pr^{number(fit.c)}   for Re {low} to {high}"
    if isinstance(fit, Correlation) and fit.apparent:
        yield f"{text}   (apparent)"
        yield f"Apparent: {knowledge.why_apparent(fit)}."
    else:
        yield text


def _other_constants(fit: Correlation) -> Iterator[str]:
    if fit.annulus_factor is not None:
        yield f"annulus_factor = {number(fit.annulus_factor)}"
    if fit.fouling_m2k_w is not None:
        yield f"fouling = {number(fit.fouling_m2k_w, 3)} m2 K/W"
    if fit.annulus_level is not None:
        text = f"alpha_annulus = {number(fit.annulus_level)} W/(m2 K)"
        if flow := fit.annulus_flow_kg_s:
            text += (
                f" at {number(flow, 3)} kg/s, and goes as flow^{number(fit.annulus_exponent, 3)}"
            )
        yield text


def _quality(fit: Correlation, limits: Limits) -> Iterator[str]:
    if not fit.sound:
        yield "Not to be relied on: see the warnings."
        return
    constants = fit.uncertainty
    lead = "Uncertainty unknown. From scatter alone, " * (not limits.known)
    held = [f"{name}: held" for name in fit.held]
    yield lead + "; ".join([*(f"{name}: {interval(x)}" for name, x in constants.items()), *held])
    if constants["a"].monte_carlo and limits.known:
        drawn = (f"{name}: {interval(x.monte_carlo)}" for name, x in constants.items())
        yield f"By Monte Carlo, {'; '.join(drawn)}"
    quality = f"R2 {number(fit.r2)}; rms deviation {percent(fit.rms_deviation)}"
    if left_out := fit.leave_one_series_out:
        quality += f", or {percent(left_out.rms_deviation)} on a series left out"
    yield quality


def lumped(analysis: Analysis) -> Iterator[Block]:
    for whose, fit in knowledge.lumped_fits(analysis.result):
        doubt = ["Not to be relied on."] * (not fit.sound)
        yield Block(f"Consistent fit{whose}, which a device takes", [*_equation(fit), *doubt])


def forms(analysis: Analysis) -> Iterator[Block]:
    for whose, ranked in knowledge.forms_of(analysis.result):
        columns = {
            "rank": [str(form.rank) for form in ranked],
            "rms": [percent(form.rms_deviation) for form in ranked],
            "left out": [percent(form.left_out_rms_deviation) for form in ranked],
            "form": [form.equation.partition(";")[0] for form in ranked],
        }
        title = f"Forms of the energy-balance fit{whose}; the report defines their terms"
        yield Block(title, [table(columns, ["form"])])


def friction(analysis: Analysis) -> Iterator[Block]:
    points, lines = analysis.points, []
    for key, text in (
        ("pressure_drop_kpa", "The pressure falls by {} kPa along the tube."),
        ("t_sat_fall_k", "Tsat falls by {} K."),
        ("friction_multiplier", "By both pressures, friction is {} times what its law gives."),
    ):
        if key in points.results:
            values = points[key][points.usable & np.isfinite(points[key])]
            if len(values):
                ends = dict.fromkeys(number(end, 3) for end in (values.min(), values.max()))
                lines.append(text.format(" to ".join(ends)))
    if law := analysis.result.friction:
        low, high = map(number, law.re_range)
        lines.append(
            f"Darcy's f = {number(law.a)} Re^{number(law.b, 3)}   for Re {low} to {high}; "
            f"rms deviation {percent(law.rms_deviation)}"
        )
    yield Block("Pressure and friction", lines)


def comparisons(analysis: Analysis) -> Iterator[Block]:
    lines = []
    for entry in analysis.result.comparisons:
        count = len(entry.outside_range)
        outside = f" ({count} outside its range: {entry.outside_because})" if count else ""
        lines.append(f"{number(entry.mean_ratio, 3):>8}  {entry.name}{outside}")
    yield Block("Published correlations, over the measured alpha_tube", lines)
